// SPDX-License-Identifier: GPL-2.0
/*
 * Call each allocator function, and print the line that the logger should write for it, less
 * the caller. Build with -fno-builtin, so that the compiler keeps every call as it is.
 */
#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TOO_MUCH	((size_t)1 << 30)
#define ADDRESS(block)	((unsigned long)(uintptr_t)(block))

/* Not every C library declares these. */
void *reallocf(void *block, size_t size);
void cfree(void *block);

void z88_log_write(const char *text, size_t length);

/* Print @call with its result, and return that. */
static void *expect(const char *call, void *result)
{
	printf("%s = 0x%lx\n", call, ADDRESS(result));
	return result;
}

static void *expect_free(void *block)
{
	printf("free(0x%lx)\n", ADDRESS(block));
	return block;
}

/* Print the start of the line for a realloc, which expect("", ...) then ends. */
static void *expect_realloc(void *block, size_t size)
{
	printf("realloc(0x%lx, %lu)", ADDRESS(block), (unsigned long)size);
	return block;
}

static void call_standard_functions(void)
{
	void *block = expect("malloc(40)", malloc(40));
	void *fence = expect("calloc(4, 16)", calloc(4, 16));

	/* The fence makes the block move, for which realloc() calls malloc() and free(). */
	block = expect("", realloc(expect_realloc(block, 4000), 4000));
	block = expect("", reallocarray(expect_realloc(block, 6000), 3, 2000));
	block = expect("", reallocf(expect_realloc(block, 20), 20));
	free(expect_free(block));
	cfree(expect_free(fence));
	free(expect_free(NULL));
	free(expect_free(expect("realloc(0x0, 7)", realloc(NULL, 7))));
	free(expect_free(expect("malloc(6)", strdup("hello"))));
	free(expect_free(expect("malloc(3)", strndup("hello", 2))));
}

static void call_aligned_functions(void)
{
	void *block = NULL;

	free(expect_free(expect("memalign(64, 40)", memalign(64, 40))));
	free(expect_free(expect("memalign(128, 256)", aligned_alloc(128, 256))));
	free(expect_free(expect("memalign(4096, 10)", valloc(10))));
	free(expect_free(expect("memalign(4096, 8192)", pvalloc(4097))));
	if (posix_memalign(&block, 24, 50) != EINVAL || posix_memalign(&block, 32, 50) ||
	    ADDRESS(block) % 32)
		puts("posix_memalign() is wrong");
	free(expect_free(expect("memalign(32, 50)", block)));
}

static void call_reentrant_functions(void)
{
#ifndef __PICOLIBC__
	void *block = expect("malloc(41)", _malloc_r(_REENT, 41));

	block = expect("", _realloc_r(_REENT, expect_realloc(block, 9000), 9000));
	_free_r(_REENT, expect_free(block));
	free(expect_free(expect("calloc(5, 6)", _calloc_r(_REENT, 5, 6))));
	free(expect_free(expect("memalign(16, 9)", _memalign_r(_REENT, 16, 9))));
	free(expect_free(expect("memalign(4096, 11)", _valloc_r(_REENT, 11))));
	free(expect_free(expect("memalign(4096, 4096)", _pvalloc_r(_REENT, 11))));
#endif
}

/* The analyser cannot know that these requests fail. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
static void make_requests_that_fail(void)
{
	void *block = expect("malloc(8)", malloc(8)), *unchanged = NULL;
	volatile size_t count = TOO_MUCH;

	expect("malloc(1073741824)", malloc(TOO_MUCH));
	expect("calloc(1073741824, 1)", calloc(TOO_MUCH, 1));
	if (posix_memalign(&unchanged, 8, TOO_MUCH) != ENOMEM)
		puts("posix_memalign() is wrong");
	expect("memalign(8, 1073741824)", unchanged);
	expect("", reallocarray(expect_realloc(block, SIZE_MAX), count, 8));
	expect("", reallocf(expect_realloc(block, TOO_MUCH), TOO_MUCH));
	expect_free(block);
}

/* NOLINTEND(clang-analyzer-unix.Malloc) */

int main(void)
{
	/* The first output makes stdio allocate. The test skips the log up to the mark. */
	puts("start");
	z88_log_write("start\n", 6);
	call_standard_functions();
	call_aligned_functions();
	call_reentrant_functions();
	make_requests_that_fail();
	fflush(stdout);
	_Exit(0);
}
