/* SPDX-License-Identifier: GPL-2.0 */
/* Growing and shrinking the regions of extent.h, with the arena's pages. */
#ifndef Z88_REGION_H
#define Z88_REGION_H

#include "extent.h"

/* Holes from this size on are worth giving back. It is a Z88_FRAG_SIZE(). */
#define Z88_LARGE_HOLE	4096

int z88_regions_grow(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page);
void z88_regions_shrink(struct z88_pool *pool, struct z88_extents *heap);

static inline u32 z88_bytes_in_large_holes(const struct z88_pool *pool)
{
	const u32 class = z88_hole_class(Z88_LARGE_HOLE);

	return pool->hole_bytes[class] + pool->hole_bytes[class + 1];
}

#endif
