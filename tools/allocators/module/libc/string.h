/* SPDX-License-Identifier: GPL-2.0 */
/* As much of the C library's header as the kernel can serve. */
#ifndef Z88_LIBC_STRING_H
#define Z88_LIBC_STRING_H

#include <stddef.h>

void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *a, const void *b, size_t size);
size_t strlen(const char *text);

#endif
