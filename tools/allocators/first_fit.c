// SPDX-License-Identifier: GPL-2.0
/* First fit: the lowest free block that is large enough. */
#include "boundary_tags.h"

static void *first_fit_init(void *memory, size_t size)
{
	return heap_init(memory, size, 1);
}

static void *first_fit_alloc(void *state, size_t request)
{
	const size_t size = block_size(request);
	struct heap *heap = state;
	struct block *block = next_free(heap, &heap->ring);

	while (block != &heap->ring && block->tag < size)
		block = next_free(heap, block);
	return heap_take(heap, block, size);
}

static void *first_fit_realloc(void *state, void *memory, size_t request)
{
	return heap_realloc(state, memory, request, first_fit_alloc);
}

Z88_ALLOCATOR(first_fit, .name = "first-fit",
	      .summary = "textbook: the lowest free block that fits, with boundary tags",
	      .init = first_fit_init, .alloc = first_fit_alloc, .free = heap_free,
	      .realloc = first_fit_realloc);
