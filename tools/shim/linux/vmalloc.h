/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_VMALLOC_H
#define SHIM_VMALLOC_H

#include <linux/slab.h>

/* The core frees this one's memory with kvfree(). */
#define __vmalloc	kvzalloc

/* These map pages, which cost nothing until they are used. */
void *__vcalloc(size_t count, size_t size, gfp_t gfp);
void vfree(const void *memory);

#endif
