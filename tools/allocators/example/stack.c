// SPDX-License-Identifier: GPL-2.0
#include <z88mem/allocator.h>

struct heap {
	char *top, *end;	/* what has never been used */
	void *freed[32];	/* a stack of blocks for each power of two */
};

static void *init(void *memory, size_t size)
{
	struct heap *heap = size >= sizeof(*heap) ? memory : NULL;

	if (heap)
		*heap = (struct heap) { (char *)(heap + 1), (char *)memory + size };
	return heap;
}

static void *alloc(void *state, size_t size)
{
	const int power = 32 - __builtin_clz((size + sizeof(void *) - 1) | 15);
	struct heap *heap = state;
	void **block = heap->freed[power];

	if (block) {
		heap->freed[power] = *block;
	} else if (heap->end - heap->top >= 1L << power) {
		block = (void **)heap->top + 1;
		block[-1] = &heap->freed[power];	/* the header: where it goes back to */
		heap->top += 1L << power;
	}
	return block;
}

static void release(void *state, void *block)
{
	*(void **)block = *((void ***)block)[-1];
	*((void ***)block)[-1] = block;
}

Z88_ALLOCATOR(stack, .summary = "powers of two", .init = init, .alloc = alloc, .free = release);
