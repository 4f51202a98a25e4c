/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <time.h>, for a user's allocator that is built as a kernel module. Some
 * allocators call time() only to seed a magic number, and a constant is enough for that.
 */
#ifndef Z88_LIBC_TIME_H
#define Z88_LIBC_TIME_H

#define time(result)	0L

#endif
