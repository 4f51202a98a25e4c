// SPDX-License-Identifier: GPL-2.0
/* Next fit: like first fit, but each search starts where the previous one stopped. */
#include "boundary_tags.h"

static void *next_fit_init(void *memory, size_t size)
{
	return heap_init(memory, size, 1);
}

static void *next_fit_alloc(void *state, size_t request)
{
	const size_t size = block_size(request);
	struct heap *heap = state;
	struct block *block = block_at(heap, heap->rover);

	while (block->tag < size && block->next != heap->rover)
		block = next_free(heap, block);
	return heap_take(heap, block, size);
}

static void *next_fit_realloc(void *state, void *memory, size_t request)
{
	return heap_realloc(state, memory, request, next_fit_alloc);
}

Z88_ALLOCATOR(next_fit, .name = "next-fit",
	      .summary = "textbook: first fit from where the last search ended",
	      .init = next_fit_init, .alloc = next_fit_alloc, .free = heap_free,
	      .realloc = next_fit_realloc);
