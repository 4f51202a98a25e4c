/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A heap with Knuth's boundary tags. First fit, next fit, best fit and worst fit all use it, and
 * differ only in which free block they choose.
 *
 * A block starts and ends with a tag: its size, plus USED if it is in use. So a block that is
 * freed finds both neighbours at once, and merges with those that are free. Free blocks are in a
 * circular list, the "ring", whose links lie where the user's bytes would be:
 *
 *	| tag | user's bytes ...... | tag || tag | next | prev | ...... | tag |
 *
 * Tags and links have 32 bits on every platform. A link is an offset from the start of the heap.
 */
#ifndef BOUNDARY_TAGS_H
#define BOUNDARY_TAGS_H

#include <z88mem/allocator.h>

/* What malloc() must give on this platform. The build may choose 8 or 16 instead. */
#ifndef ALIGNMENT
#define ALIGNMENT	(2 * sizeof(void *))
#endif

#define USED		1
#define TAG		sizeof(unsigned int)
/* Any smaller remainder would seldom fit a request, and would only lengthen the free list. */
#define MIN_BLOCK	(2 * (size_t)ALIGNMENT)

struct block {
	unsigned int tag;
	unsigned int next, prev;
};

struct heap {
	struct block ring;	/* the free list's head; its size is 0, so no request fits it */
	unsigned int rover;	/* the free block at which next fit resumes its search */
	int by_address;		/* whether the free list is kept in address order */
};

static inline struct block *block_at(void *start, ptrdiff_t offset)
{
	return (struct block *)((char *)start + offset);
}

static inline unsigned int link_to(const struct heap *heap, const struct block *block)
{
	return (const char *)block - (const char *)heap;
}

static inline struct block *next_free(struct heap *heap, const struct block *block)
{
	return block_at(heap, block->next);
}

static inline void set_tags(struct block *block, size_t size, unsigned int used)
{
	block->tag = size + used;
	*(unsigned int *)block_at(block, size - TAG) = size + used;
}

static inline void link_after(struct heap *heap, struct block *before, struct block *block)
{
	block->prev = link_to(heap, before);
	block->next = before->next;
	next_free(heap, block)->prev = link_to(heap, block);
	before->next = link_to(heap, block);
}

static inline void unlink_block(struct heap *heap, struct block *block)
{
	block_at(heap, block->prev)->next = block->next;
	next_free(heap, block)->prev = block->prev;
	if (heap->rover == link_to(heap, block))
		heap->rover = block->prev;
}

/*
 * Set up a heap in the @size bytes at @memory: a struct heap, followed by one free block. A lone
 * tag marked USED stands on each side of the block, so that merging stops at the ends of the
 * heap. Return the heap, or NULL if @size is too small.
 */
static inline void *heap_init(void *memory, size_t size, int by_address)
{
	const size_t start = ((sizeof(struct heap) + 2 * TAG + ALIGNMENT - 1) & -ALIGNMENT) - TAG;
	struct block *block = block_at(memory, start);
	struct heap *heap = memory;

	if (size < start + MIN_BLOCK + ALIGNMENT + TAG)
		return NULL;
	size = (size - start - TAG) & -ALIGNMENT;
	*heap = (struct heap) { .by_address = by_address };
	*(unsigned int *)block_at(block, -TAG) = USED;
	*(unsigned int *)block_at(block, size) = USED;
	set_tags(block, size, 0);
	link_after(heap, &heap->ring, block);
	return heap;
}

/* Return the size of the block, with its two tags, that a request of @request bytes needs. */
static inline size_t block_size(size_t request)
{
	const size_t size = (request + 2 * TAG + ALIGNMENT - 1) & -ALIGNMENT;

	return size < MIN_BLOCK ? MIN_BLOCK : size;
}

/*
 * Allocate the first @size bytes of free @block. The rest stays in the free list, unless it is
 * too small to be a block. Return the user's pointer, or NULL if @block is smaller than @size.
 */
static inline void *heap_take(struct heap *heap, struct block *block, size_t size)
{
	if (block->tag < size)
		return NULL;
	if (block->tag - size >= MIN_BLOCK) {
		set_tags(block_at(block, size), block->tag - size, 0);
		link_after(heap, block, block_at(block, size));
	} else {
		size = block->tag;
	}
	heap->rover = block->next;
	unlink_block(heap, block);
	set_tags(block, size, USED);
	return block_at(block, TAG);
}

/*
 * Return the entry of the free list after which @block should be inserted. That is the list's
 * head, unless the list is kept in address order.
 */
static inline struct block *place_in_ring(struct heap *heap, const struct block *block)
{
	struct block *before = &heap->ring;

	while (heap->by_address && before->next && before->next < link_to(heap, block))
		before = next_free(heap, before);
	return before;
}

static inline void heap_free(void *state, void *memory)
{
	struct block *block = block_at(memory, -TAG), *right = block_at(block, block->tag - USED);
	const size_t left_tag = *(unsigned int *)block_at(block, -TAG);
	size_t size = block->tag - USED;
	struct heap *heap = state;

	if (!(left_tag & USED)) {
		block = block_at(block, -left_tag);
		size += left_tag;
	} else if (right->tag & USED) {
		link_after(heap, place_in_ring(heap, block), block);
	} else {
		link_after(heap, block_at(heap, right->prev), block);
	}
	if (!(right->tag & USED)) {
		size += right->tag;
		unlink_block(heap, right);
	}
	set_tags(block, size, 0);
}

/*
 * Resize the allocation at @memory to @request bytes. It stays in place if it shrinks, or if the
 * free block after it has enough room. Otherwise it is copied to a block from @alloc. Return its
 * address, or NULL with the allocation unchanged.
 */
static inline void *heap_realloc(struct heap *heap, void *memory, size_t request,
				 void *(*alloc)(void *state, size_t request))
{
	struct block *block = block_at(memory, -TAG), *right = block_at(block, block->tag - USED);
	const size_t size = block_size(request);
	size_t have = block->tag - USED;

	if (size > have + (right->tag & USED ? 0 : right->tag)) {
		void *moved = alloc(heap, request);

		if (moved) {
			__builtin_memcpy(moved, memory, have - 2 * TAG);
			heap_free(heap, memory);
		}
		return moved;
	}
	if (size > have) {
		have += right->tag;
		unlink_block(heap, right);
	}
	set_tags(block, have - size < MIN_BLOCK ? have : size, USED);
	if (have - size >= MIN_BLOCK) {
		set_tags(block_at(block, size), have - size, USED);
		heap_free(heap, block_at(block, size + TAG));
	}
	return memory;
}

#endif
