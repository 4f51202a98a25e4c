/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_SLAB_H
#define SHIM_SLAB_H

#include <stdlib.h>
#include <string.h>

#include <linux/fault-inject.h>
#include <linux/log2.h>

typedef unsigned int gfp_t;

#define GFP_KERNEL		0x1
#define GFP_KERNEL_ACCOUNT	0x3
#define __GFP_NOWARN		0x4
#define __GFP_ZERO		0x8

static inline void *kvmalloc(size_t size, gfp_t gfp)
{
	return shim_should_fail() ? NULL : malloc(size ?: 1);
}

static inline void *kvcalloc(size_t count, size_t size, gfp_t gfp)
{
	return shim_should_fail() ? NULL : calloc(count, size);
}

/*
 * Small objects use malloc() and memset(), because calloc() bypasses glibc's per-thread
 * cache and so is slower for them.
 */
static inline void *kvzalloc(size_t size, gfp_t gfp)
{
	void *memory = size > 1024 ? kvcalloc(1, size, gfp) : kvmalloc(size, gfp);

	return memory && size <= 1024 ? memset(memory, 0, size) : memory;
}

static inline void kvfree(const void *memory)
{
	free((void *)memory);
}

#define kzalloc	kvzalloc

/*
 * Round @size up as the kernel's kmalloc() does, so that the library and the module report
 * the same amounts of bookkeeping.
 */
static inline size_t kmalloc_size_roundup(size_t size)
{
	if (size > 64 && size <= 96)
		return 96;
	if (size > 128 && size <= 192)
		return 192;
	return roundup_pow_of_two(max_t(size_t, size, 8));
}

#endif
