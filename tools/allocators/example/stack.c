// SPDX-License-Identifier: GPL-2.0
#include <z88mem/allocator.h>

struct heap {
	char *top, *end;	/* what has never been used */
	void *freed[32];	/* a stack of blocks for each power of two */
};

static void *stack_init(void *memory, size_t size)
{
	struct heap *heap = memory;

	*heap = (struct heap) { (char *)(heap + 1), (char *)memory + size };
	return heap;
}

static void *stack_alloc(void *state, size_t size)
{
	const size_t power = 32 - __builtin_clz((size + sizeof(size_t) - 1) | 15);
	struct heap *heap = state;
	void **block = heap->freed[power];

	if (block) {
		heap->freed[power] = *block;
	} else if (heap->end - heap->top >= 1L << power) {
		*(size_t *)heap->top = power;
		block = (void **)(heap->top + sizeof(size_t));
		heap->top += 1L << power;
	}
	return block;
}

static void stack_free(void *state, void *block)
{
	void **stack = &((struct heap *)state)->freed[((size_t *)block)[-1]];

	*(void **)block = *stack;
	*stack = block;
}

Z88_ALLOCATOR(stack, .summary = "powers of two, never merged",
	      .init = stack_init, .alloc = stack_alloc, .free = stack_free);
