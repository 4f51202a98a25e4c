// SPDX-License-Identifier: GPL-2.0
/* An allocator that never reuses memory, and sleeps for over three seconds at its third request. */
#include <unistd.h>
#include <z88mem/allocator.h>

struct heap {
	size_t size, used, requests;
};

static void *stalling_init(void *memory, size_t size)
{
	struct heap *heap = memory;

	*heap = (struct heap) { .size = size, .used = sizeof(*heap) };
	return heap;
}

static void *stalling_alloc(void *state, size_t size)
{
	struct heap *heap = state;

	if (++heap->requests == 3)
		usleep(3100000);
	if (size > heap->size - heap->used)
		return NULL;
	heap->used += size;
	return (char *)heap + heap->used - size;
}

static void stalling_free(void *state, void *block)
{
}

Z88_ALLOCATOR(stalling, .init = stalling_init, .alloc = stalling_alloc, .free = stalling_free);
