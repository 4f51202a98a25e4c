// SPDX-License-Identifier: GPL-2.0
/*
 * Two-level segregated fit, after Masmano, Ripoll, Crespo and Real (2004).
 *
 * Free blocks are in lists by size: the first level is the power of two, and the second cuts
 * that into 32. A bitmap for each level says which lists are not empty. A request is rounded
 * up to a list whose every block fits, so no list is ever searched.
 *
 * A block in use has only its size word. A free one also has its links, and in its last word
 * its own address, by which the block after it finds it.
 */
#include <z88mem/allocator.h>

#define ALIGNMENT	8
#define SECOND_BITS	5
#define SECOND_LISTS	(1 << SECOND_BITS)
#define LINEAR_BITS	8	/* below 2^8 the lists are ALIGNMENT apart */
#define FIRST_LISTS	16	/* up to 4 MiB */

/* In the low bits of a size word. */
#define FREE		1
#define LEFT_FREE	2

#define WORD		sizeof(size_t)
#define MIN_BLOCK	(sizeof(struct block) + WORD)

struct block {
	size_t word;		/* the size, this word included */
	struct block *next;
	struct block *prev;
};

struct heap {
	unsigned int first_map;
	unsigned int second_maps[FIRST_LISTS];
	struct block *lists[FIRST_LISTS][SECOND_LISTS];
};

static size_t size_of(const struct block *block)
{
	return block->word & ~(size_t)(FREE | LEFT_FREE);
}

static struct block *block_at(void *start, size_t offset)
{
	return (struct block *)((char *)start + offset);
}

/* The power of two that the list for @size lies in, where all the small ones count as one. */
static unsigned int top_bit(size_t size)
{
	return 31 - __builtin_clz((unsigned int)size | 1 << LINEAR_BITS);
}

static void list_of(size_t size, unsigned int *first, unsigned int *second)
{
	*first = size >> LINEAR_BITS ? top_bit(size) - LINEAR_BITS + 1 : 0;
	*second = (size >> (top_bit(size) - SECOND_BITS)) % SECOND_LISTS;
}

/* Its neighbour on the left must be in use. */
static void add_free(struct heap *heap, struct block *block, size_t size)
{
	unsigned int first, second;

	list_of(size, &first, &second);
	*block = (struct block) { size | FREE, heap->lists[first][second], NULL };
	if (block->next)
		block->next->prev = block;
	heap->lists[first][second] = block;
	heap->second_maps[first] |= 1U << second;
	heap->first_map |= 1U << first;

	((struct block **)block_at(block, size))[-1] = block;
	block_at(block, size)->word |= LEFT_FREE;
}

static void remove_free(struct heap *heap, struct block *block)
{
	unsigned int first, second;

	list_of(size_of(block), &first, &second);
	*(block->prev ? &block->prev->next : &heap->lists[first][second]) = block->next;
	if (block->next)
		block->next->prev = block->prev;
	if (!heap->lists[first][second])
		heap->second_maps[first] &= ~(1U << second);
	if (!heap->second_maps[first])
		heap->first_map &= ~(1U << first);
}

/* The region ends with the size word of an empty block that is in use. */
static void *tlsf_init(void *memory, size_t size)
{
	const size_t start = (sizeof(struct heap) + WORD + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT -
			     WORD;

	if (size < start + MIN_BLOCK + ALIGNMENT + WORD)
		return NULL;
	add_free(memory, block_at(memory, start), (size - start - WORD) / ALIGNMENT * ALIGNMENT);
	return memory;
}

static struct block *find_free(const struct heap *heap, size_t size)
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
	return heap->lists[first][__builtin_ctz(map)];
}

static size_t block_size(size_t request)
{
	const size_t size = (request + WORD + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;

	return size < MIN_BLOCK ? MIN_BLOCK : size;
}

/* Use @size of the @room bytes at @block, which are in no list, and free the rest. */
static void *use(struct heap *heap, struct block *block, size_t room, size_t size)
{
	if (room - size >= MIN_BLOCK) {
		add_free(heap, block_at(block, size), room - size);
	} else {
		size = room;
		block_at(block, size)->word &= ~(size_t)LEFT_FREE;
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

/* What lies before the aligned block must be nothing, or enough for a free block. */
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
		block = ((struct block **)block)[-1];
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
