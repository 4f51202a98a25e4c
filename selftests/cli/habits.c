// SPDX-License-Identifier: GPL-2.0
/* An allocator that never reuses memory, with the habit or the fault that HABIT names. */
#include <errno.h>
#include <string.h>
#include <sys/types.h>
#include <unistd.h>

#include <z88mem/allocator.h>

enum { PLAIN, HEADER_IN_BLOCK, ODD, ONCE, SMALL_ONLY, LARGE_ONLY, SHORT_COPY, MISALIGNS, TABLE };

#ifndef HABIT
#define HABIT	PLAIN
#endif
#define HAS(habit)	((habit) == HABIT)

struct heap {
	char *top, *end;
};

/* It is not static, so that the compiler keeps it although nothing reads it. */
char side_table[HAS(TABLE) ? 2000000 : 1];

static void *init(void *memory, size_t size)
{
	static int was_set_up;
	struct heap *heap = memory;

	if ((HAS(ONCE) && was_set_up++) || (HAS(SMALL_ONLY) && size > 256 << 10))
		return NULL;
	if (HAS(LARGE_ONLY) && size < 1 << 20)
		__builtin_trap();
	*heap = (struct heap) { (char *)memory + 32 + HAS(ODD), (char *)memory + size };
	return heap;
}

static void *alloc(void *state, size_t size)
{
	struct heap *heap = state;

	size = (size + 7) / 8 * 8;
	if ((ssize_t)size > heap->end - heap->top) {
		errno = ENOMEM;
		return NULL;
	}
	if (HAS(HEADER_IN_BLOCK))
		memcpy(heap->top - sizeof(size), &size, sizeof(size));
	heap->top += size;
	return heap->top - size;
}

static void release(void *state, void *block)
{
}

static void *resize(void *state, void *block, size_t size)
{
	void *moved = alloc(state, size);

	return moved ? memmove(moved, block, HAS(SHORT_COPY) ? 4 : size) : NULL;
}

static void *misalign(void *state, size_t alignment, size_t size)
{
	return alloc(state, size);
}

Z88_ALLOCATOR(habits, .init = init, .alloc = alloc, .free = release,
	      .realloc = HAS(SHORT_COPY) ? resize : NULL,
	      .memalign = HAS(MISALIGNS) ? misalign : NULL);
