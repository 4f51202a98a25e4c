// SPDX-License-Identifier: GPL-2.0
/* An allocator as it was compiled before struct z88_allocator had a layout, realloc or memalign. */
#include <stddef.h>

struct z88_allocator {
	const char *identifier, *name, *summary;
	void *(*init)(void *memory, size_t size);
	void *(*alloc)(void *heap, size_t size);
	void (*free)(void *heap, void *block);
	int one_pool;
};

static void *whole(void *memory, size_t size)
{
	return memory;
}

static void keep(void *heap, void *block)
{
}

static const struct z88_allocator outdated = { "outdated", NULL, "", whole, whole, keep };
const struct z88_allocator *const z88_allocator = &outdated;
