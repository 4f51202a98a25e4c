// SPDX-License-Identifier: GPL-2.0
/*
 * The binary buddy system. A block of order n has 2^n bytes, at an offset that is a multiple
 * of that. Its buddy is the other half of the block that it was split from, so their offsets
 * differ in just bit n. Each order has a list of its free blocks, and a block starts with a
 * header that is as long as the alignment.
 *
 * The lists' links are 32-bit offsets from the start of the heap, and 0 ends a list.
 */
#include <z88mem/allocator.h>

/* What malloc() must give on this platform. The build may choose 8 or 16 instead. */
#ifndef ALIGNMENT
#define ALIGNMENT	(2 * sizeof(void *))
#endif

#define MIN_ORDER	5
#define ORDERS		23
#define HEADER		ALIGNMENT

struct block {
	unsigned int order;
	unsigned int is_free;
	unsigned int next;	/* the next free block; next and link are valid only while free */
	unsigned int link;	/* the list head or next field that refers to this block */
};

struct heap {
	unsigned int lists[ORDERS];
	unsigned int start, end;	/* all blocks lie between these offsets from this struct */
};

static size_t size_of(unsigned int order)
{
	return (size_t)1 << order;
}

static struct block *block_at(struct heap *heap, size_t offset)
{
	return (struct block *)((char *)heap + offset);
}

static void add_free(struct heap *heap, size_t offset, unsigned int order)
{
	struct block *block = block_at(heap, offset);

	*block = (struct block) { order, 1, heap->lists[order], order * sizeof(*heap->lists) };
	if (block->next)
		block_at(heap, block->next)->link = offset + offsetof(struct block, next);
	heap->lists[order] = offset;
}

static void remove_free(struct heap *heap, struct block *block)
{
	*(unsigned int *)((char *)heap + block->link) = block->next;
	if (block->next)
		block_at(heap, block->next)->link = block->link;
	block->is_free = 0;
}

/*
 * Put the struct heap at the start of @memory, and cut the rest into free blocks, each as large
 * as its alignment and the remaining space allow. Return the heap, or NULL if @size is too small.
 */
static void *buddy_init(void *memory, size_t size)
{
	struct heap *heap = memory;
	unsigned int order;

	if (size < sizeof(*heap))
		return NULL;
	heap->start = (sizeof(*heap) + size_of(MIN_ORDER) - 1) & -size_of(MIN_ORDER);
	for (heap->end = heap->start; heap->end + size_of(MIN_ORDER) <= size;) {
		for (order = __builtin_ctzl(heap->end); heap->end + size_of(order) > size;)
			order--;
		add_free(heap, heap->end, order);
		heap->end += size_of(order);
	}
	return heap;
}

static unsigned int order_for(size_t request)
{
	unsigned int order = MIN_ORDER;

	while (size_of(order) < request + HEADER)
		order++;
	return order;
}

/* Halve @block until its order is @wanted, freeing each upper half. Return the user's pointer. */
static void *split(struct heap *heap, struct block *block, unsigned int wanted)
{
	while (block->order > wanted) {
		block->order--;
		add_free(heap, (char *)block - (char *)heap + size_of(block->order), block->order);
	}
	return (char *)block + HEADER;
}

static void *buddy_alloc(void *state, size_t request)
{
	const unsigned int wanted = order_for(request);
	struct heap *heap = state;
	struct block *block;
	unsigned int order;

	for (order = wanted; order < ORDERS && !heap->lists[order];)
		order++;
	if (order >= ORDERS)
		return NULL;

	block = block_at(heap, heap->lists[order]);
	remove_free(heap, block);
	return split(heap, block, wanted);
}

/*
 * Return the buddy of the block of @order at @offset, if the two can merge, and otherwise NULL.
 * They can merge if the buddy is free, has not been split, and lies within the heap's blocks.
 */
static struct block *free_buddy(struct heap *heap, size_t offset, unsigned int order)
{
	struct block *buddy = block_at(heap, offset ^ size_of(order));

	if ((offset & ~size_of(order)) < heap->start ||
	    (offset | size_of(order)) + size_of(order) > heap->end)
		return NULL;
	return buddy->is_free && buddy->order == order ? buddy : NULL;
}

static void buddy_free(void *state, void *memory)
{
	struct heap *heap = state;
	size_t offset = (char *)memory - HEADER - (char *)heap;
	unsigned int order = block_at(heap, offset)->order;

	for (; free_buddy(heap, offset, order); order++) {
		remove_free(heap, free_buddy(heap, offset, order));
		offset &= ~size_of(order);
	}
	add_free(heap, offset, order);
}

/*
 * Resize a block. It shrinks in place by splitting. It grows in place if, at each order up to the
 * one wanted, it is the lower half and its buddy is free. Otherwise it is copied to a new block.
 */
static void *buddy_realloc(void *heap, void *memory, size_t request)
{
	struct block *block = (struct block *)((char *)memory - HEADER);
	const size_t offset = (char *)block - (char *)heap;
	const unsigned int wanted = order_for(request);
	unsigned int order = block->order;
	void *moved;

	while (order < wanted && !(offset & size_of(order)) && free_buddy(heap, offset, order))
		order++;
	if (order >= wanted) {
		for (; block->order < wanted; block->order++)
			remove_free(heap, free_buddy(heap, offset, block->order));
		return split(heap, block, wanted);
	}
	moved = buddy_alloc(heap, request);
	if (moved) {
		__builtin_memcpy(moved, memory, size_of(block->order) - HEADER);
		buddy_free(heap, memory);
	}
	return moved;
}

Z88_ALLOCATOR(buddy, .summary = "textbook: powers of two, split in halves and joined again",
	      .init = buddy_init, .alloc = buddy_alloc, .free = buddy_free,
	      .realloc = buddy_realloc);
