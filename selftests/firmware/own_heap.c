// SPDX-License-Identifier: GPL-2.0
/*
 * Replace the C library's allocator by one from tools/allocators, in a heap of HEAP_BYTES.
 * The firmware exits with EXIT_NO_ROOM at the first request that fails. Each call also sends
 * a line "served" to the UART, so that the test can count calls without trusting the logger.
 */
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <z88mem/allocator.h>

#define EXIT_NO_ROOM	12
#define MAX_PADDED	16

extern const struct z88_allocator *const z88_allocator;

void z88_log_write(const char *text, size_t length);

/* An allocator without memalign is asked for more, and must get its own pointer back. */
static struct padded_block {
	void *aligned, *start;
} padded[MAX_PADDED];

static void *or_exit(void *result)
{
	if (!result)
		_Exit(EXIT_NO_ROOM);
	return result;
}

/* Count a call, and return the allocator's state. */
static void *begin_call(void)
{
	static _Alignas(4096) char memory[HEAP_BYTES];
	static void *heap;

	z88_log_write("served\n", 7);
	if (!heap)
		heap = or_exit(z88_allocator->init(memory, sizeof(memory)));
	return heap;
}

static struct padded_block *find_padded(const void *aligned)
{
	for (size_t i = 0; i < MAX_PADDED; i++)
		if (padded[i].aligned == aligned)
			return &padded[i];
	return NULL;
}

void *malloc(size_t size)
{
	return or_exit(z88_allocator->alloc(begin_call(), size));
}

void *calloc(size_t nmemb, size_t size)
{
	return memset(malloc(nmemb * size), 0, nmemb * size);
}

void *realloc(void *ptr, size_t size)
{
	return ptr ? or_exit(z88_allocator->realloc(begin_call(), ptr, size)) : malloc(size);
}

void *memalign(size_t alignment, size_t size)
{
	struct padded_block *entry = find_padded(NULL);

	if (z88_allocator->memalign)
		return or_exit(z88_allocator->memalign(begin_call(), alignment, size));
	if (!entry)
		abort();
	entry->start = malloc(size + alignment - 1);
	entry->aligned = (char *)entry->start + -(uintptr_t)entry->start % alignment;
	return entry->aligned;
}

void free(void *ptr)
{
	struct padded_block *entry = find_padded(ptr);
	void *heap = begin_call();

	if (!ptr)
		return;
	z88_allocator->free(heap, entry ? entry->start : ptr);
	if (entry)
		entry->aligned = NULL;
}

#ifndef __PICOLIBC__
void *_malloc_r(struct _reent *reent, size_t size)
{
	return malloc(size);
}

void *_calloc_r(struct _reent *reent, size_t count, size_t size)
{
	return calloc(count, size);
}

void *_realloc_r(struct _reent *reent, void *block, size_t size)
{
	return realloc(block, size);
}

void _free_r(struct _reent *reent, void *block)
{
	free(block);
}
#endif
