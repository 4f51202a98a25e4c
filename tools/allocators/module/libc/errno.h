/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <errno.h>, for a user's allocator that is built as a kernel module. The
 * allocator may assign to errno, but the value is thrown away.
 */
#ifndef Z88_LIBC_ERRNO_H
#define Z88_LIBC_ERRNO_H

#define errno	((int) { 0 })
#define ENOMEM	12
#define EINVAL	22

#endif
