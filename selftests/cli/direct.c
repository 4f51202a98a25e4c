// SPDX-License-Identifier: GPL-2.0
/*
 * usage: direct HEAP <TRACE
 * Play a recording on the allocator that this is linked with, as the program itself would.
 * It shares no code with z88ctl. The status is 0 if every request was served, and else 1.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <z88mem/allocator.h>

#define MOST_LIVE	4096

extern const struct z88_allocator *const z88_allocator;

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
		return z88_allocator->alloc(heap, size);
	if (z88_allocator->realloc)
		return z88_allocator->realloc(heap, block->own, size);
	moved = z88_allocator->alloc(heap, size);
	if (moved)
		z88_allocator->free(heap, block->own);
	return moved ?: size <= block->size ? block->own : NULL;
}

int main(int argc, char **argv)
{
	static _Alignas(4096) char memory[1 << 20];
	void *heap = argc == 2 ? z88_allocator->init(memory, strtoul(argv[1], NULL, 10)) : NULL;
	void *from, *to, *got = heap;
	char line[256];
	size_t size;

	while (got && fgets(line, sizeof(line), stdin)) {
		if (sscanf(line, "%*s malloc(%zu) = %p", &size, &to) == 2) {
			got = z88_allocator->alloc(heap, size ?: 1);
			*find(NULL) = (struct block) { to, got, size };
		} else if (sscanf(line, "%*s realloc(%p,%zu) = %p", &from, &size, &to) == 3) {
			got = resize(heap, find(from), size);
			*find(from) = (struct block) { to, got, size };
		} else if (sscanf(line, "%*s free(%p)", &from) == 1) {
			z88_allocator->free(heap, find(from)->own);
			find(from)->recorded = NULL;
		}
	}
	return !got;
}
