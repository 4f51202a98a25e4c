/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_VMALLOC_H
#define SHIM_VMALLOC_H

#include <linux/slab.h>

/* The core frees memory from __vmalloc() with kvfree(), which here is free(), so use the heap. */
#define __vmalloc	kvzalloc

/* These two are for an arena's memory. They use mmap(), so that untouched pages cost nothing. */
void *__vcalloc(size_t count, size_t size, gfp_t gfp);
void vfree(const void *memory);

#endif
