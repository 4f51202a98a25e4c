/* SPDX-License-Identifier: GPL-2.0 */
/* Allocators stir the time into a magic number. */
#ifndef Z88_LIBC_TIME_H
#define Z88_LIBC_TIME_H

#define time(result)	0L

#endif
