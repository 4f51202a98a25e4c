/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <stdio.h>, for a user's allocator that is built as a kernel module. Whatever the
 * allocator prints goes to the kernel log.
 */
#ifndef Z88_LIBC_STDIO_H
#define Z88_LIBC_STDIO_H

#include <stddef.h>

int _printk(const char *format, ...);

#define printf			_printk
#define fprintf(file, ...)	_printk(__VA_ARGS__)

#endif
