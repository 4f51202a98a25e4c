// SPDX-License-Identifier: GPL-2.0
/*
 * An allocator of blocks of up to 256 bytes, whose behaviour is known. One request in every
 * STALL_EVERY takes at least STALL_NS, and one in every REFUSE_EVERY is refused.
 */
#include <stdint.h>
#include <time.h>

#include <z88mem/allocator.h>

#ifndef STALL_NS
#define STALL_NS	0
#endif
#ifndef STALL_EVERY
#define STALL_EVERY	1
#endif
#ifndef REFUSE_EVERY
#define REFUSE_EVERY	UINT64_MAX
#endif

#define BLOCK	256

struct heap {
	char *top, *end;
	void **freed;
	uint64_t requests;
};

static void *init(void *memory, size_t size)
{
	struct heap *heap = size >= BLOCK ? memory : NULL;

	if (heap)
		*heap = (struct heap) { (char *)memory + BLOCK, (char *)memory + size };
	return heap;
}

static int64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static void stall(void)
{
	const int64_t start = now();

	while (now() - start < STALL_NS)
		;
}

static void *alloc(void *state, size_t size)
{
	struct heap *heap = state;
	void **block = heap->freed;

	heap->requests++;
	if (STALL_NS && heap->requests % STALL_EVERY == 0)
		stall();
	if (size > BLOCK || heap->requests % REFUSE_EVERY == 0)
		return NULL;
	if (block) {
		heap->freed = *block;
	} else if (heap->end - heap->top >= BLOCK) {
		block = (void **)heap->top;
		heap->top += BLOCK;
	}
	return block;
}

static void release(void *state, void *block)
{
	struct heap *heap = state;

	*(void **)block = heap->freed;
	heap->freed = block;
}

Z88_ALLOCATOR(paced, .init = init, .alloc = alloc, .free = release);
