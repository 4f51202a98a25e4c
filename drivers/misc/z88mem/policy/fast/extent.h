/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Exact best fit in constant time, in units of 64 bytes.
 *
 * The pool takes regions, runs of pages, from the arena. A region is a ring of
 * extents in address order, headed by one of length 0. Each extent owns the hole
 * that follows it, and is filed in the list for that hole's size, 0 included.
 * Freeing adds an extent and its hole to the hole on its left, so merging needs
 * no test, and no branch depends on the neighbours:
 *
 *	| head | extent .. hole | extent | extent ...... hole |
 *
 * Links are 16-bit indexes into one array, which keeps an extent to 16 bytes
 * and the whole heap in the first-level cache.
 */
#ifndef Z88_EXTENT_H
#define Z88_EXTENT_H

#include "core/pool.h"

#define Z88_UNIT	64
#define Z88_PAGE_UNITS	(Z88_PAGE_SIZE / Z88_UNIT)
#define Z88_HOLE_SIZES	(Z88_BANK_SIZE / Z88_UNIT + 1)

/**
 * struct z88_extent - a piece in use, and the hole after it
 * @start: in units from the start of the arena
 * @length: in units
 * @hole: in units
 * @requested: for the policy's use
 * @left: in its region
 * @right: likewise
 * @prev: among those with holes of this size
 * @next: likewise, or among the unused
 */
struct z88_extent {
	u16 start;
	u16 length;
	u16 hole;
	u16 requested;
	u16 left;
	u16 right;
	u16 prev;
	u16 next;
};

/**
 * struct z88_extents - a heap
 * @at: the array; entry n below Z88_HOLE_SIZES heads the list for holes of n
 * @capacity: its length
 * @unused: the first unused entry, or 0
 * @sizes: the lists that are not empty
 */
struct z88_extents {
	struct z88_extent *at;
	u32 capacity;
	u32 unused;
	DECLARE_BITMAP(sizes, Z88_HOLE_SIZES);
};

int z88_extents_init(struct z88_pool *pool, struct z88_extents *heap);
void z88_extents_release(struct z88_pool *pool, struct z88_extents *heap);
void z88_extents_holes(const struct z88_extents *heap, struct z88_holes *holes);

/* These two return an index in z88_extents.at, and may move that array. */
int z88_extent_alloc(struct z88_pool *pool, struct z88_extents *heap, u32 units);
int z88_extent_alloc_pages(struct z88_pool *pool, struct z88_extents *heap, u32 pages);
void z88_extent_free(struct z88_pool *pool, struct z88_extents *heap, u32 index);

#endif
