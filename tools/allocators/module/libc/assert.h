/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <assert.h>, for a user's allocator that is built as a kernel module. The
 * condition of an assert() must compile, but is never evaluated.
 */
#ifndef Z88_LIBC_ASSERT_H
#define Z88_LIBC_ASSERT_H

#define assert(condition)	((void)sizeof(!(condition)))
#define static_assert		_Static_assert

#endif
