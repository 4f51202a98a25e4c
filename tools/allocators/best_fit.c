// SPDX-License-Identifier: GPL-2.0
/* Best fit: the smallest free block that is large enough. */
#include "boundary_tags.h"

static void *best_fit_init(void *memory, size_t size)
{
	return heap_init(memory, size, 0);
}

static void *best_fit_alloc(void *state, size_t request)
{
	const size_t size = block_size(request);
	struct heap *heap = state;
	struct block *block, *best = &heap->ring;

	for (block = next_free(heap, &heap->ring); block != &heap->ring && best->tag != size;
	     block = next_free(heap, block))
		if (block->tag >= size && (!best->tag || block->tag < best->tag))
			best = block;
	return heap_take(heap, best, size);
}

static void *best_fit_realloc(void *state, void *memory, size_t request)
{
	return heap_realloc(state, memory, request, best_fit_alloc);
}

Z88_ALLOCATOR(best_fit, .name = "best-fit",
	      .summary = "textbook: the smallest free block that fits, with boundary tags",
	      .init = best_fit_init, .alloc = best_fit_alloc, .free = heap_free,
	      .realloc = best_fit_realloc);
