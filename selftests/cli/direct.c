// SPDX-License-Identifier: GPL-2.0
/*
 * usage: direct ALLOCATOR.so HEAP <TRACE
 * Play a recording on the allocator, as the program itself would.
 * It shares no code with z88ctl. The status is 0 if every request was served, and else 1.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <z88mem/allocator.h>

#define MOST_LIVE	4096

static const struct z88_allocator *allocator;

static struct block {
	void *recorded, *own;
	size_t size;
} blocks[MOST_LIVE];

static struct block *find(const void *recorded)
{
	size_t i;

	for (i = 0; i < MOST_LIVE; i++)
		if (blocks[i].recorded == recorded)
			return &blocks[i];
	abort();
}

static void *resize(void *heap, const struct block *block, size_t size)
{
	void *moved;

	if (!block->recorded)
		return allocator->alloc(heap, size);
	if (allocator->realloc)
		return allocator->realloc(heap, block->own, size);
	moved = allocator->alloc(heap, size);
	if (moved)
		allocator->free(heap, block->own);
	return moved ?: size <= block->size ? block->own : NULL;
}

int main(int argc, char **argv)
{
	static _Alignas(4096) char memory[1 << 20];
	void *library = argc == 3 ? dlopen(argv[1], RTLD_NOW) : NULL;
	void *heap, *from, *to, *got;
	char line[256];
	size_t size;

	if (!library)
		return 2;
	allocator = *(const struct z88_allocator **)dlsym(library, "z88_allocator");
	heap = allocator->init(memory, strtoul(argv[2], NULL, 10));
	got = heap;
	while (got && fgets(line, sizeof(line), stdin)) {
		if (sscanf(line, "%*s malloc(%zu) = %p", &size, &to) == 2) {
			got = allocator->alloc(heap, size ?: 1);
			*find(NULL) = (struct block) { to, got, size };
		} else if (sscanf(line, "%*s realloc(%p,%zu) = %p", &from, &size, &to) == 3) {
			got = resize(heap, find(from), size);
			*find(from) = (struct block) { to, got, size };
		} else if (sscanf(line, "%*s free(%p)", &from) == 1) {
			allocator->free(heap, find(from)->own);
			find(from)->recorded = NULL;
		}
	}
	return !got;
}
