/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <limits.h>, for a user's allocator that is built as a kernel module. The
 * compiler's own <limits.h> will not do, because it includes the C library's.
 */
#ifndef Z88_LIBC_LIMITS_H
#define Z88_LIBC_LIMITS_H

#define CHAR_BIT	__CHAR_BIT__
#define UCHAR_MAX	(2 * __SCHAR_MAX__ + 1)
#define SHRT_MAX	__SHRT_MAX__
#define USHRT_MAX	(2 * SHRT_MAX + 1)
#define INT_MAX		__INT_MAX__
#define INT_MIN		(-INT_MAX - 1)
#define UINT_MAX	(2U * INT_MAX + 1)
#define LONG_MAX	__LONG_MAX__
#define ULONG_MAX	(2UL * LONG_MAX + 1)

#endif
