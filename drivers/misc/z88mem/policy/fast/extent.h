/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The heap from which the fast policy cuts its large blocks and its slabs.
 *
 * An extent is a contiguous range of the heap. There is a struct z88_extent for each one that is
 * in use, as a large block or as a slab. Free space has no record of its own: each extent records
 * the size of the hole that follows it, which may be 0.
 *
 * A region is a run of consecutive pages that the pool holds. Its extents form a list in address
 * order, between two sentinel extents of length 0, the head and the tail:
 *
 *	| head | extent .. hole | extent | extent ...... hole | tail |
 *
 * So freeing an extent adds its bytes and its hole to the hole of the extent on its left, and
 * merging needs no special case. Two regions that touch are joined into one, unless they meet at
 * a bank boundary that the pool's blocks may not cross.
 *
 * Every request to this heap is at least a page, so smaller holes are of no use. Each extent with
 * a hole of a page or more is also in a "hole list" with others whose holes have about the same
 * size. There are sixteen lists for each power of two. A bitmap says which lists are not empty,
 * so a good fit is found in constant time.
 *
 * Links are indexes into one array. Index 0 means none. Entry 0 exists and may be written to,
 * which saves testing for the end of a list. The lock of the pool's client protects the heap.
 */
#ifndef Z88_EXTENT_H
#define Z88_EXTENT_H

#include "array.h"

#define Z88_LISTS_PER_DOUBLING	16
#define Z88_HOLE_LISTS		256
/*
 * The number of the hole list for the largest possible hole. List 0 is unused, list 1 starts at
 * one page, and the whole arena is a page doubled 14 times.
 */
#define Z88_LAST_HOLE_LIST	(1 + 14 * Z88_LISTS_PER_DOUBLING)

/*
 * How the fast policy uses z88_page.private, the word that it has for each of its pages.
 *
 * Bits 0-14 lead from an address to its block. With Z88_PRIVATE_IN_SLAB they are the index of the
 * slab that the page is in. Without it they are the extent index of the large block that starts
 * in the page, or 0 if none does.
 *
 * Bits 16-31, the "edge", let a region be found from the free pages beside it. In a region's last
 * page they are the extent index of its tail. In its first page, unless that is also the last,
 * they are the index of its head. In any other page they are 0.
 */
#define Z88_PRIVATE_INDEX		0x00007fffU
#define Z88_PRIVATE_IN_SLAB	0x00008000U
#define Z88_PRIVATE_EDGE_SHIFT	16

/**
 * struct z88_extent - a range of the heap that is in use, and the hole after it
 * @next: the next extent in the same hole list; in an unused entry, the next unused entry
 * @prev: the previous extent in the same hole list, or 0 for the first
 * @start: the offset of its first byte in the arena
 * @length: the bytes in use, which is 0 for a region's head or tail
 * @hole: the free bytes between its end and the start of @right
 * @left: the extent before it in its region, or 0 if this is the head
 * @right: the extent after it in its region, or 0 if this is the tail
 * @list: the number of the hole list that it is in, if @hole is a page or more
 * @slack: for a large block, how many bytes of @length were not asked for
 */
struct z88_extent {
	u16 next;
	u16 prev;
	u32 start;
	u32 length;
	u32 hole;
	u16 left;
	u16 right;
	u16 list;
	u16 slack;
};

/**
 * struct z88_extents - the heap of a fast pool; all zero is an empty heap
 * @at: the array of extents, which moves when it grows
 * @filled: a bit for each hole list, set if the list is not empty
 * @lists: the index of the first extent in each hole list, or 0
 * @array: the capacity of @at, and the list of its unused entries
 */
struct z88_extents {
	struct z88_extent *at;
	DECLARE_BITMAP(filled, Z88_HOLE_LISTS);
	u16 lists[Z88_LAST_HOLE_LIST + 1];
	struct z88_array array;
};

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

/*
 * Return how many bytes of the hole after @extent a new extent must skip: with @on_page, those up
 * to the next page boundary, and otherwise none.
 */
static inline u32 z88_hole_padding(const struct z88_extent *extent, bool on_page)
{
	return on_page ? -z88_hole_start(extent) % Z88_PAGE_SIZE : 0;
}

/*
 * Return whether @size bytes fit in the hole after @extent. With @on_page they must start at a
 * page boundary.
 */
static inline bool z88_hole_fits(const struct z88_extent *extent, u32 size, bool on_page)
{
	return extent->hole >= size + z88_hole_padding(extent, on_page);
}

/*
 * Record in a page's @private word which slab or large block the page belongs to. @index is a
 * slab's index with Z88_PRIVATE_IN_SLAB set, an extent's index, or 0 for neither. The upper half
 * of the word is left as it is.
 */
static inline void z88_private_set_index(u32 *private, u32 index)
{
	*private = (*private & ~(Z88_PRIVATE_INDEX | Z88_PRIVATE_IN_SLAB)) | index;
}

#endif
