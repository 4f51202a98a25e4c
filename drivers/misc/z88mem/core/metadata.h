/* SPDX-License-Identifier: GPL-2.0 */
/* Allocating kernel memory for bookkeeping, and working out how much an allocation really uses. */
#ifndef Z88_METADATA_H
#define Z88_METADATA_H

#include <linux/slab.h>
#include <linux/vmalloc.h>

/*
 * The flags for allocations that a user causes. They are charged to the user's memory
 * cgroup, and a failure is returned to the user without a warning in the kernel's log.
 */
#define Z88_GFP	(GFP_KERNEL_ACCOUNT | __GFP_NOWARN)

/*
 * Larger allocations use vmalloc, which rounds up to whole pages and so wastes less than
 * kmalloc, which rounds up to a power of two.
 */
#define Z88_KMALLOC_MAX	(2 * PAGE_SIZE)

/*
 * Return the bytes that z88_metadata_alloc() really allocates for a request of @size. That
 * is what a memory cgroup is charged, and the caller may use all of it.
 */
static inline size_t z88_metadata_cost(size_t size)
{
	return size > Z88_KMALLOC_MAX ? round_up(size, PAGE_SIZE) : kmalloc_size_roundup(size);
}

/* Allocate @size zeroed bytes, to be freed with kvfree(). Return NULL if out of memory. */
static inline void *z88_metadata_alloc(size_t size, gfp_t gfp)
{
	return size > Z88_KMALLOC_MAX ? __vmalloc(size, gfp | __GFP_ZERO) : kzalloc(size, gfp);
}

#endif
