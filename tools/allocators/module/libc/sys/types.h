/* SPDX-License-Identifier: GPL-2.0 */
/* The types that allocators take from it. */
#ifndef Z88_LIBC_SYS_TYPES_H
#define Z88_LIBC_SYS_TYPES_H

#include <stddef.h>
#include <stdint.h>

#define ssize_t	__PTRDIFF_TYPE__
#define off_t	__PTRDIFF_TYPE__

#endif
