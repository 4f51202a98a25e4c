/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <stdlib.h>, for a user's allocator that is built as a kernel module. Calling
 * abort() causes a kernel oops.
 */
#ifndef Z88_LIBC_STDLIB_H
#define Z88_LIBC_STDLIB_H

#include <stddef.h>

#define abort()	__builtin_trap()

#endif
