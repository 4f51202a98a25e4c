/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_STRING_H
#define SHIM_STRING_H

#include <string.h>
#include <strings.h>

static inline const void *memchr_inv(const void *start, int byte, size_t length)
{
	const unsigned char *at = start;

	for (; length; length--, at++)
		if (*at != byte)
			return at;
	return NULL;
}

static inline void strscpy(char *to, const char *from, size_t size)
{
	*(char *)mempcpy(to, from, strnlen(from, size - 1)) = 0;
}

#endif
