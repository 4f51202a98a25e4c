/* SPDX-License-Identifier: GPL-2.0 */
/* An allocator that aborts oopses. */
#ifndef Z88_LIBC_STDLIB_H
#define Z88_LIBC_STDLIB_H

#include <stddef.h>

#define abort()	__builtin_trap()

#endif
