/* SPDX-License-Identifier: GPL-2.0 */
/* Memory for bookkeeping, and what it really costs. */
#ifndef Z88_METADATA_H
#define Z88_METADATA_H

#include <linux/slab.h>
#include <linux/vmalloc.h>

/* Users cause these allocations, so they pay for them, and failing is no news. */
#define Z88_GFP	(GFP_KERNEL_ACCOUNT | __GFP_NOWARN)

/* Above this kmalloc's powers of two waste more than vmalloc's whole pages. */
#define Z88_KMALLOC_MAX	(2 * PAGE_SIZE)

/* What a memory cgroup is charged for @size bytes, all of which may be used. */
static inline size_t z88_metadata_cost(size_t size)
{
	return size > Z88_KMALLOC_MAX ? round_up(size, PAGE_SIZE) : kmalloc_size_roundup(size);
}

/* Zeroed, or NULL. Free it with kvfree(). */
static inline void *z88_metadata_alloc(size_t size, gfp_t gfp)
{
	return size > Z88_KMALLOC_MAX ? __vmalloc(size, gfp | __GFP_ZERO) : kzalloc(size, gfp);
}

#endif
