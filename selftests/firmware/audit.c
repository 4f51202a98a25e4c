// SPDX-License-Identifier: GPL-2.0
/*
 * Check a log against the C library's own accounts. Read each line as it is written, and when
 * main() returns, free every block that the log says is live. mallinfo() must then find the
 * heap empty. Link with --wrap=main and --wrap=z88_log_write.
 */
#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LIVE	256
/* mallinfo() counts as used the few bytes that were skipped to align the heap's start. */
#define MAX_PADDING	7

enum { EXIT_UNKNOWN_BLOCK = 10, EXIT_HEAP_NOT_EMPTY };

int __real_main(void);
void __real_z88_log_write(const char *text, size_t length);

static uintptr_t live[MAX_LIVE];
static bool finished;

/* Replace the entry @from of the live blocks by @to. An unused entry is 0. */
static void replace(uintptr_t from, uintptr_t to)
{
	for (size_t i = 0; i < MAX_LIVE; i++) {
		if (live[i] == from) {
			live[i] = to;
			return;
		}
	}
	_Exit(EXIT_UNKNOWN_BLOCK);
}

void __wrap_z88_log_write(const char *text, size_t length)
{
	const char *bracket = memchr(text, '(', length), *equals = memchr(text, '=', length);
	const bool releases = text[0] == 'f' || text[0] == 'r';

	if (finished)
		return;
	replace(releases ? strtoul(bracket + 1, NULL, 16) : 0,
		equals ? strtoul(equals + 1, NULL, 16) : 0);
	__real_z88_log_write(text, length);
}

int __wrap_main(void)
{
	const int status = __real_main();

	finished = true;
	for (size_t i = 0; i < MAX_LIVE; i++)
		free((void *)live[i]);
	/* Not exit(), which would use the buffers that stdio has just lost. */
	_Exit(mallinfo().uordblks > MAX_PADDING ? EXIT_HEAP_NOT_EMPTY : status);
}
