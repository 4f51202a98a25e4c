// SPDX-License-Identifier: GPL-2.0
/* A z88_log_write() that breaks the rule, and uses the heap. Link with --wrap=z88_log_write. */
#include <stdlib.h>
#include <string.h>

void __real_z88_log_write(const char *text, size_t length);

void __wrap_z88_log_write(const char *text, size_t length)
{
	char *copy = malloc(length);

	if (!copy)
		abort();
	__real_z88_log_write(memcpy(copy, text, length), length);
	free(copy);
}
