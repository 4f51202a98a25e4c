/* SPDX-License-Identifier: GPL-2.0 */
/* What an allocator prints goes to the kernel log. */
#ifndef Z88_LIBC_STDIO_H
#define Z88_LIBC_STDIO_H

#include <stddef.h>

int _printk(const char *format, ...);

#define printf			_printk
#define fprintf(file, ...)	_printk(__VA_ARGS__)

#endif
