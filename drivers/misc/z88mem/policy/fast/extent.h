/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The heap from which the fast policy cuts its large blocks and its slabs.
 *
 * A region is a run of pages that the pool holds. It is a list of extents in address
 * order, which starts and ends with an empty one: its head and its tail. Each extent
 * owns the hole that follows it, which may be empty too:
 *
 *	| head | extent .. hole | extent | extent ...... hole | tail |
 *
 * So freeing adds an extent and its hole to the hole on its left, and merging needs
 * no test. Regions are never neighbours, except across a bank's wall.
 *
 * Nothing fits in a hole below a page. Every extent with a larger one is also in the
 * list for holes of about that size, of which each power of two has sixteen. A
 * bitmap says which lists are not empty, so a good fit is found in constant time.
 *
 * Links are indexes into one array. Index 0 means none, and that entry may be written
 * to, which saves testing for it. The lock of the pool's client covers all of this.
 */
#ifndef Z88_EXTENT_H
#define Z88_EXTENT_H

#include "core/pool.h"

#define Z88_LISTS_PER_DOUBLING	16
#define Z88_HOLE_LISTS		256
/* List 0 is unused, and a hole of the whole arena is 14 doublings of a page. */
#define Z88_LAST_HOLE_LIST	(1 + 14 * Z88_LISTS_PER_DOUBLING)

/*
 * A page's note. The index is that of the slab that the page is in, or else of the
 * large block that starts in it, or 0. The edge is the tail of the region that ends
 * with this page, or else the head of the one that starts with it, or 0.
 */
#define Z88_PRIVATE_INDEX		0x00007fffU
#define Z88_PRIVATE_IN_SLAB	0x00008000U
#define Z88_PRIVATE_EDGE_SHIFT	16

/**
 * struct z88_extent - a piece in use, and the hole after it
 * @start: its addr
 * @length: in bytes
 * @hole: in bytes
 * @left: in its region
 * @right: likewise
 * @prev: in its list of holes
 * @next: likewise, or among the unused entries
 * @list: which list that is
 * @slack: for the policy's use
 */
struct z88_extent {
	u32 start;
	u32 length;
	u32 hole;
	u16 left;
	u16 right;
	u16 prev;
	u16 next;
	u16 list;
	u16 slack;
};

/**
 * struct z88_extents - a heap; all zero is an empty one
 * @at: the array
 * @capacity: its length
 * @unused: the first unused entry
 * @nr_unused: how many there are
 * @filled: the lists that are not empty
 * @lists: the first extent of each
 */
struct z88_extents {
	struct z88_extent *at;
	u32 capacity;
	u32 unused;
	u32 nr_unused;
	DECLARE_BITMAP(filled, Z88_HOLE_LISTS);
	u16 lists[Z88_LAST_HOLE_LIST + 1];
};

/* The first may move the array. After it there are entries for one allocation. */
int z88_extents_reserve(struct z88_pool *pool, struct z88_extents *heap);
u32 z88_extent_new(struct z88_extents *heap);
void z88_extent_discard(struct z88_extents *heap, u32 index);
void z88_extent_set_hole(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 hole);

int z88_extent_alloc(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page);
int z88_extent_alloc_after(struct z88_pool *pool, struct z88_extents *heap, u32 left, u32 size,
			   bool on_page);
void z88_extent_free(struct z88_pool *pool, struct z88_extents *heap, u32 index);
u32 z88_extent_with_largest_hole(const struct z88_extents *heap);
void z88_extents_clear(struct z88_pool *pool, struct z88_extents *heap, size_t keep);

static inline u32 z88_hole_start(const struct z88_extent *extent)
{
	return extent->start + extent->length;
}

/* @index is Z88_PRIVATE_INDEX, with or without Z88_PRIVATE_IN_SLAB. The edge stays. */
static inline void z88_private_set_index(u32 *note, u32 index)
{
	*note = (*note & ~(Z88_PRIVATE_INDEX | Z88_PRIVATE_IN_SLAB)) | index;
}

#endif
