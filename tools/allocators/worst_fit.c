// SPDX-License-Identifier: GPL-2.0
/* Worst fit: use the largest free block, in the hope that what is left of it is still useful. */
#include "boundary_tags.h"

static void *worst_fit_init(void *memory, size_t size)
{
	return heap_init(memory, size, 0);
}

static void *worst_fit_alloc(void *state, size_t request)
{
	const size_t size = block_size(request);
	struct heap *heap = state;
	struct block *block, *largest = &heap->ring;

	for (block = next_free(heap, &heap->ring); block != &heap->ring;
	     block = next_free(heap, block))
		if (block->tag > largest->tag)
			largest = block;
	return heap_take(heap, largest, size);
}

static void *worst_fit_realloc(void *state, void *memory, size_t request)
{
	return heap_realloc(state, memory, request, worst_fit_alloc);
}

Z88_ALLOCATOR(worst_fit, .name = "worst-fit",
	      .summary = "textbook: the largest free block, with boundary tags",
	      .init = worst_fit_init, .alloc = worst_fit_alloc, .free = heap_free,
	      .realloc = worst_fit_realloc);
