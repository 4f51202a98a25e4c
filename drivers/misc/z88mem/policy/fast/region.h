/* SPDX-License-Identifier: GPL-2.0 */
/* Growing and shrinking the regions of extent.h, with the arena's pages. */
#ifndef Z88_REGION_H
#define Z88_REGION_H

#include "extent.h"

/* With so much RAM for each pool, they can all keep to banks of their own. */
#define Z88_ROOMY_BANKS	48

int z88_regions_grow(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page);
bool z88_regions_widen(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 size);
void z88_regions_shrink(struct z88_pool *pool, struct z88_extents *heap, u32 least);

/* In holes of at least @least bytes, which is a Z88_FRAG_SIZE(). */
static inline u32 z88_bytes_in_holes(const struct z88_pool *pool, u32 least)
{
	u32 class, bytes = 0;

	for (class = z88_hole_class(least); class < Z88_HOLE_CLASSES; class++)
		bytes += pool->hole_bytes[class];
	return bytes;
}

/*
 * Nobody can take unused pages from a pool, and its owner may never call again. So once
 * the others could come to miss them, a pool takes no page that it does not need at once,
 * and keeps none that it has stopped using. That is slower, but not why another fails.
 */
static inline bool z88_is_crowded(const struct z88_arena *arena)
{
	const u32 pools = atomic_read(&arena->nr_pools);

	return pools > 1 && pools > arena->nr_banks / Z88_ROOMY_BANKS &&
	       READ_ONCE(arena->nr_taken) > arena->nr_banks * (Z88_BANK_PAGES / 4);
}

#endif
