/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A stand-in for <unistd.h>, for a user's allocator that is built as a kernel module. Allocators
 * use it to ask for the page size. The answer is 4096, which is how their region is aligned.
 */
#ifndef Z88_LIBC_UNISTD_H
#define Z88_LIBC_UNISTD_H

#include <sys/types.h>

#define _SC_PAGESIZE	30
#define _SC_PAGE_SIZE	_SC_PAGESIZE
#define getpagesize()	4096
#define sysconf(name)	((name) == _SC_PAGESIZE ? 4096L : -1L)

#endif
