/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <sys/types.h>, for a user's allocator that is built as a kernel module. It has
 * only the types that allocators commonly use.
 */
#ifndef Z88_LIBC_SYS_TYPES_H
#define Z88_LIBC_SYS_TYPES_H

#include <stddef.h>
#include <stdint.h>

#define ssize_t	__PTRDIFF_TYPE__
#define off_t	__PTRDIFF_TYPE__

#endif
