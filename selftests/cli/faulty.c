// SPDX-License-Identifier: GPL-2.0
/* An allocator with global state, which goes wrong at its third request as FAULT says. */
#include <z88mem/allocator.h>

enum { NONE, OVERLAP, OUTSIDE, CRASH, HANG };

#ifndef FAULT
#define FAULT	OVERLAP
#endif

static struct {
	char *start, *top, *end;
	unsigned int requests;
} heap;

static void *faulty_init(void *memory, size_t size)
{
	heap.start = memory;
	heap.top = memory;
	heap.end = heap.start + size;
	heap.requests = 0;
	return &heap;
}

static void *faulty_alloc(void *state, size_t size)
{
	const int fault = ++heap.requests == 3 ? FAULT : NONE;

	if (fault == OVERLAP)
		return heap.top - 1;
	if (fault == OUTSIDE)
		return heap.end - size + 1;
	if (fault == CRASH)
		__builtin_trap();
	if (fault == HANG)
		for (;;)
			;
	if (size > (size_t)(heap.end - heap.top))
		return NULL;
	heap.top += size;
	return heap.top - size;
}

static void faulty_free(void *state, void *block)
{
}

Z88_ALLOCATOR(faulty, .init = faulty_init, .alloc = faulty_alloc, .free = faulty_free);
