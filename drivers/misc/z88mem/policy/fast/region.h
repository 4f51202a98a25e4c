/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Growing and shrinking a fast pool. The pool's memory is a set of regions, each a run of
 * consecutive pages (see extent.h). These functions take pages from the arena to make or extend a
 * region, and give unused pages back.
 */
#ifndef Z88_REGION_H
#define Z88_REGION_H

#include "extent.h"

/* If the arena has this many banks for each pool, the pools need not share any bank. */
#define Z88_ROOMY_BANKS	48

int z88_regions_grow(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page);
bool z88_regions_widen(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 size);
bool z88_regions_widen_around(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 size);
void z88_regions_shrink(struct z88_pool *pool, struct z88_extents *heap, u32 least);

/*
 * Return the total size of @pool's holes that have at least @least bytes. The statistics only
 * keep totals by size class, so @least must be one of the Z88_FRAG_SIZE() values.
 */
static inline u32 z88_bytes_in_holes(const struct z88_pool *pool, u32 least)
{
	u32 class, bytes = 0;

	for (class = z88_hole_class(least); class < Z88_HOLE_CLASSES; class++)
		bytes += pool->hole_bytes[class];
	return bytes;
}

/* Return how many pages the arena's other pools hold. No lock is taken, so it is only a hint. */
static inline u32 z88_pages_of_others(const struct z88_pool *pool)
{
	return READ_ONCE(pool->arena->nr_taken) - pool->nr_pages;
}

/* Whether @arena has fewer than @banks banks of RAM for each pool that holds a page. */
static inline bool z88_has_fewer_banks_each(const struct z88_arena *arena, u32 banks)
{
	return READ_ONCE(arena->pools[Z88_HOLDERS].count) * banks > arena->nr_banks;
}

/*
 * Whether @pool is "crowded": it shares the arena with so many pools that it may hold few unused
 * pages. That is so when there are fewer than Z88_ROOMY_BANKS banks for each pool, and the other
 * pools hold over a fifth of the RAM. Only pools that hold a page count, so opening pools does
 * not by itself slow anyone down.
 *
 * Nobody can take unused pages from a pool, and its owner may never call again. So a crowded pool
 * takes only the pages that it needs, and returns most of them at once. This is slower, but one
 * pool's cached pages can then seldom cause another pool's ENOSPC.
 */
static inline bool z88_is_crowded(const struct z88_pool *pool)
{
	const struct z88_arena *arena = pool->arena;

	return z88_has_fewer_banks_each(arena, Z88_ROOMY_BANKS) &&
	       z88_pages_of_others(pool) * 5 > arena->nr_banks * Z88_BANK_PAGES;
}

#endif
