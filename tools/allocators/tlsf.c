// SPDX-License-Identifier: GPL-2.0
/*
 * Two-level segregated fit (TLSF), after Masmano, Ripoll, Crespo and Real (2004).
 *
 * Free blocks are kept in lists by size. The first level of the index is the size's power of two,
 * and the second level divides that range into 32. A bitmap for each level says which lists are
 * not empty. A request is rounded up to a list in which every block fits, so no list is ever
 * searched.
 *
 * A block in use has only one word of overhead, its size. A free block also holds its list links,
 * and its size again in its last word, so that the next block can find it in order to merge.
 * A word has 32 bits on every platform. A link is an offset from the start of the heap, or 0.
 */
#include <z88mem/allocator.h>

/* What malloc() must give on this platform. The build may choose 8 or 16 instead. */
#ifndef ALIGNMENT
#define ALIGNMENT	(2 * sizeof(void *))
#endif

#define SECOND_BITS	5
#define SECOND_LISTS	(1 << SECOND_BITS)
#define LINEAR_BITS	8	/* sizes below 2^8 have a list for every 8 bytes */
#define FIRST_LISTS	16	/* enough first-level ranges for a block of 4 MiB */

/* Flags in the low bits of block.word: this block is free; the block just before it is free. */
#define FREE		1U
#define LEFT_FREE	2U

#define WORD		sizeof(unsigned int)
#define MIN_BLOCK	(sizeof(struct block) + WORD)

struct block {
	unsigned int word;	/* the block's size, including this word, and the two flags */
	unsigned int next;
	unsigned int prev;
};

struct heap {
	unsigned int first_map;
	unsigned int second_maps[FIRST_LISTS];
	unsigned int lists[FIRST_LISTS][SECOND_LISTS];
};

static size_t size_of(const struct block *block)
{
	return block->word & ~(FREE | LEFT_FREE);
}

static struct block *block_at(void *start, size_t offset)
{
	return (struct block *)((char *)start + offset);
}

/* Return the number of the highest set bit of @size, but at least LINEAR_BITS. */
static unsigned int top_bit(size_t size)
{
	return 31 - __builtin_clz((unsigned int)size | 1 << LINEAR_BITS);
}

/* Compute the first-level and second-level indexes of the list for free blocks of @size. */
static void list_of(size_t size, unsigned int *first, unsigned int *second)
{
	*first = size >> LINEAR_BITS ? top_bit(size) - LINEAR_BITS + 1 : 0;
	*second = (size >> (top_bit(size) - SECOND_BITS)) % SECOND_LISTS;
}

/*
 * Make the @size bytes at @block a free block, and add it to its list. This does not merge, so
 * the block just before it must be in use.
 */
static void add_free(struct heap *heap, struct block *block, size_t size)
{
	const unsigned int link = (char *)block - (char *)heap;
	unsigned int first, second;

	list_of(size, &first, &second);
	*block = (struct block) { size | FREE, heap->lists[first][second], 0 };
	if (block->next)
		block_at(heap, block->next)->prev = link;
	heap->lists[first][second] = link;
	heap->second_maps[first] |= 1U << second;
	heap->first_map |= 1U << first;

	((unsigned int *)block_at(block, size))[-1] = size;
	block_at(block, size)->word |= LEFT_FREE;
}

static void remove_free(struct heap *heap, struct block *block)
{
	unsigned int first, second;

	list_of(size_of(block), &first, &second);
	if (block->prev)
		block_at(heap, block->prev)->next = block->next;
	else
		heap->lists[first][second] = block->next;
	if (block->next)
		block_at(heap, block->next)->prev = block->prev;
	if (!heap->lists[first][second])
		heap->second_maps[first] &= ~(1U << second);
	if (!heap->second_maps[first])
		heap->first_map &= ~(1U << first);
}

/*
 * Put the struct heap at the start of the zeroed @memory, and make the rest one free block. The
 * last word is left over to act as an empty block in use, so that merging stops there. Return the
 * heap, or NULL if @size is too small.
 */
static void *tlsf_init(void *memory, size_t size)
{
	const size_t start = ((sizeof(struct heap) + WORD + ALIGNMENT - 1) & -ALIGNMENT) - WORD;

	if (size < start + MIN_BLOCK + ALIGNMENT + WORD)
		return NULL;
	add_free(memory, block_at(memory, start), (size - start - WORD) & -ALIGNMENT);
	return memory;
}

/* Return a free block from the first non-empty list whose blocks all have @size bytes, or NULL. */
static struct block *find_free(struct heap *heap, size_t size)
{
	unsigned int first, second, map;

	list_of(size + ((size_t)1 << (top_bit(size) - SECOND_BITS)) - 1, &first, &second);
	if (first >= FIRST_LISTS)
		return NULL;
	map = heap->second_maps[first] & ~0U << second;
	if (!map) {
		map = heap->first_map & ~1U << first;
		if (!map)
			return NULL;
		first = __builtin_ctz(map);
		map = heap->second_maps[first];
	}
	return block_at(heap, heap->lists[first][__builtin_ctz(map)]);
}

static size_t block_size(size_t request)
{
	const size_t size = (request + WORD + ALIGNMENT - 1) & -ALIGNMENT;

	return size < MIN_BLOCK ? MIN_BLOCK : size;
}

/*
 * Allocate the first @size of the @room bytes at @block, which must be in no free list. The rest
 * becomes a free block if it is large enough for one. Return the user's pointer.
 */
static void *use(struct heap *heap, struct block *block, size_t room, size_t size)
{
	if (room - size >= MIN_BLOCK) {
		add_free(heap, block_at(block, size), room - size);
	} else {
		size = room;
		block_at(block, size)->word &= ~LEFT_FREE;
	}
	block->word = size | (block->word & LEFT_FREE);
	return block_at(block, WORD);
}

static void *tlsf_alloc(void *heap, size_t request)
{
	struct block *block = find_free(heap, block_size(request));

	if (!block)
		return NULL;
	remove_free(heap, block);
	return use(heap, block, size_of(block), block_size(request));
}

/*
 * Allocate @request bytes at a multiple of @alignment. The bytes that are skipped to reach that
 * address become a free block, so there must be either none or at least MIN_BLOCK of them.
 */
static void *tlsf_memalign(void *heap, size_t alignment, size_t request)
{
	struct block *block = find_free(heap, block_size(request) + alignment + MIN_BLOCK);
	size_t room, gap;

	if (!block)
		return NULL;
	remove_free(heap, block);
	room = size_of(block);
	for (gap = -((size_t)block + WORD) % alignment; gap && gap < MIN_BLOCK;)
		gap += alignment;
	if (gap)
		add_free(heap, block, gap);
	return use(heap, block_at(block, gap), room - gap, block_size(request));
}

static void tlsf_free(void *heap, void *memory)
{
	struct block *block = (struct block *)((char *)memory - WORD);
	struct block *right = block_at(block, size_of(block));
	size_t size = size_of(block);

	if (right->word & FREE) {
		remove_free(heap, right);
		size += size_of(right);
	}
	if (block->word & LEFT_FREE) {
		block = (struct block *)((char *)block - ((unsigned int *)block)[-1]);
		remove_free(heap, block);
		size += size_of(block);
	}
	add_free(heap, block, size);
}

static void *tlsf_realloc(void *heap, void *memory, size_t request)
{
	struct block *block = (struct block *)((char *)memory - WORD);
	struct block *right = block_at(block, size_of(block));
	const size_t room = size_of(block) + (right->word & FREE ? size_of(right) : 0);
	void *moved;

	if (block_size(request) <= room) {
		if (right->word & FREE)
			remove_free(heap, right);
		return use(heap, block, room, block_size(request));
	}
	moved = tlsf_alloc(heap, request);
	if (moved) {
		__builtin_memcpy(moved, memory, size_of(block) - WORD);
		tlsf_free(heap, memory);
	}
	return moved;
}

Z88_ALLOCATOR(tlsf, .summary = "textbook: two-level segregated fit, in constant time",
	      .init = tlsf_init, .alloc = tlsf_alloc, .free = tlsf_free, .realloc = tlsf_realloc,
	      .memalign = tlsf_memalign);
