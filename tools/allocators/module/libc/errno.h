/* SPDX-License-Identifier: GPL-2.0 */
/* An allocator may set errno. Nothing reads it. */
#ifndef Z88_LIBC_ERRNO_H
#define Z88_LIBC_ERRNO_H

#define errno	((int) { 0 })
#define ENOMEM	12
#define EINVAL	22

#endif
