/* SPDX-License-Identifier: GPL-2.0 */
/* Assertions are compiled, but not checked. */
#ifndef Z88_LIBC_ASSERT_H
#define Z88_LIBC_ASSERT_H

#define assert(condition)	((void)sizeof(!(condition)))
#define static_assert		_Static_assert

#endif
