/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <string.h>, for a user's allocator that is built as a kernel module. It declares
 * only functions that the kernel provides.
 */
#ifndef Z88_LIBC_STRING_H
#define Z88_LIBC_STRING_H

#include <stddef.h>

void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *a, const void *b, size_t size);
size_t strlen(const char *text);

#endif
