// SPDX-License-Identifier: GPL-2.0
/* Allocating and freeing extents within the pages that a fast pool holds. See extent.h. */
#include "extent.h"

#define FIRST_CAPACITY	16

/* The most array entries that one allocation uses: its extent, and a new region's head and tail. */
#define RESERVE		3

/*
 * A hole list covers a range of sizes, so some holes in the list for a request's size may be too
 * small for it. z88_extent_alloc() tries this many holes of a list before it goes on to the next.
 */
#define PROBES		4

/*
 * The most entries that a heap can need. Every block and slab takes one entry and covers at least a
 * page, and every region takes two more entries for its head and tail. Two regions in one bank have
 * at least a page between them. So the worst case is that every other page is a region of its own,
 * with three entries. One more entry for each bank allows for a page that is left over.
 */
#define MAX_EXTENTS	(1 + Z88_ARENA_PAGES / 2 * 3 + Z88_BANKS + RESERVE)

static_assert(offsetof(struct z88_extent, next) == 0, "array.h links unused entries there");
static_assert(Z88_ARRAY_MAX_GROWN(MAX_EXTENTS, sizeof(struct z88_extent), FIRST_CAPACITY) <=
	      Z88_PRIVATE_INDEX, "an extent's index must fit in a page's private word");
static_assert(Z88_ARENA_PAGES == 1 << 14, "Z88_LAST_HOLE_LIST assumes 14 doublings");
static_assert(Z88_LAST_HOLE_LIST < Z88_HOLE_LISTS, "z88_extents.filled has a bit for each list");
static_assert(Z88_PAGE_SIZE == 1 << 8 && Z88_LISTS_PER_DOUBLING == 1 << 4,
	      "list_of() has these shifts");

/*
 * Free the record of extent @index for reuse. The caller must take the extent out of its
 * region's list, and out of any list of holes.
 */
void z88_extent_discard(struct z88_extents *heap, u32 index)
{
	z88_array_put(&heap->array, heap->at, sizeof(*heap->at), index);
}

static u32 take_unused(struct z88_extents *heap)
{
	return z88_array_take(&heap->array, heap->at, sizeof(*heap->at));
}

/*
 * Allocate a zeroed extent record, linked to nothing, and return its index. This cannot fail,
 * because the caller must have made room with z88_extents_reserve().
 */
u32 z88_extent_new(struct z88_extents *heap)
{
	const u32 index = take_unused(heap);

	heap->at[index] = (struct z88_extent) {};
	return index;
}

static noinline int grow(struct z88_pool *pool, struct z88_extents *heap)
{
	struct z88_extent *at = z88_array_grow(pool, &heap->array, heap->at, sizeof(*at),
					       FIRST_CAPACITY);

	if (IS_ERR(at))
		return (int)PTR_ERR(at);
	heap->at = at;
	return 0;
}

/*
 * Make sure that the array has enough unused entries for one allocation. This may move the array,
 * so pointers to extents become invalid. Return 0 or a negative errno.
 */
int z88_extents_reserve(struct z88_pool *pool, struct z88_extents *heap)
{
	return likely(heap->array.nr_unused >= RESERVE) ? 0 : grow(pool, heap);
}

/*
 * Empty the heap, without giving its pages back to the arena. The array of extents is kept for
 * reuse if it takes at most @keep bytes, and is freed otherwise.
 */
void z88_extents_clear(struct z88_pool *pool, struct z88_extents *heap, size_t keep)
{
	struct z88_array array = heap->array;
	struct z88_extent *at = z88_array_clear(pool, &array, heap->at, sizeof(*at), keep);

	*heap = (struct z88_extents) { .at = at, .array = array };
}

/*
 * The heap keeps its holes in lists by size. Return the number of the list for a hole of @size
 * bytes, which must be at least a page. Each power of two has sixteen lists: the highest set bit
 * of @size selects the sixteen, and the next four bits select one of them.
 */
static u32 list_of(u32 size)
{
	const u32 log = __fls(size);

	return (log - 8) * Z88_LISTS_PER_DOUBLING + (size >> (log - 4)) - Z88_LISTS_PER_DOUBLING +
	       1;
}

/*
 * Record that extent @index is followed by a hole of @hole bytes. If that is a page or more,
 * also add the extent to the list of holes of about that size, where allocations search, and
 * count the hole in the statistics. The extent must not be in such a list already.
 */
static __always_inline void insert_hole(struct z88_pool *pool, struct z88_extents *heap,
					size_t index, u32 hole)
{
	struct z88_extent *extent = &heap->at[index];
	size_t list, next;

	extent->hole = hole;
	if (hole < Z88_PAGE_SIZE)
		return;
	list = list_of(hole);
	next = heap->lists[list];
	extent->list = list;
	extent->prev = 0;
	extent->next = next;
	heap->at[next].prev = index;
	heap->lists[list] = index;
	__set_bit(list, heap->filled);
	z88_count_hole(pool, hole, (int)hole);
}

/*
 * Take the hole after @extent out of the lists that allocations search, and out of the
 * statistics, because it is about to change. A hole of under a page is in neither. Return the
 * hole's size.
 */
static __always_inline u32 remove_hole(struct z88_pool *pool, struct z88_extents *heap,
				       const struct z88_extent *extent)
{
	const size_t prev = extent->prev, next = extent->next, list = extent->list;
	const u32 hole = extent->hole;

	if (hole < Z88_PAGE_SIZE)
		return hole;
	*(prev ? &heap->at[prev].next : &heap->lists[list]) = next;
	heap->at[next].prev = prev;
	/* Clear the list's bit if @extent was its only member, without a branch. */
	heap->filled[BIT_WORD(list)] &= ~((unsigned long)!(prev | next) << list % BITS_PER_LONG);
	z88_count_hole(pool, hole, -(int)hole);
	return hole;
}

/*
 * Set the size of the hole after extent @index to @hole bytes. Update the statistics to match,
 * and the lists in which allocations look for a hole by its size.
 */
void z88_extent_set_hole(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 hole)
{
	remove_hole(pool, heap, &heap->at[index]);
	insert_hole(pool, heap, index, hole);
}

/*
 * Allocate an extent of @size bytes at the start of the hole after extent @left, or with @on_page
 * at the first page boundary in that hole. It must fit, and z88_extents_reserve() must have been
 * called. Return the new extent's index.
 */
int z88_extent_alloc_after(struct z88_pool *pool, struct z88_extents *heap, u32 left, u32 size,
			   bool on_page)
{
	const size_t index = take_unused(heap);
	struct z88_extent *before = &heap->at[left], *extent = &heap->at[index];
	const u32 hole = remove_hole(pool, heap, before);
	const u32 padding = z88_hole_padding(before, on_page);
	const size_t right = before->right;

	extent->start = z88_hole_start(before) + padding;
	extent->length = size;
	extent->left = left;
	extent->right = right;
	before->right = index;
	before->hole = padding;
	heap->at[right].left = index;
	insert_hole(pool, heap, index, hole - padding - size);
	return (int)index;
}

/*
 * Allocate an extent of @size bytes, at least a page, in one of the smallest holes that fit.
 * With @on_page it starts on a page boundary. This takes no pages from the arena. Return the
 * extent's index, -ENOSPC if no hole fits, or another negative errno if there is no memory for
 * its record. After -ENOSPC, room for that record is still reserved.
 */
int z88_extent_alloc(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page)
{
	const int err = z88_extents_reserve(pool, heap);
	u32 list = list_of(size), left, probes;

	if (err)
		return err;
	for (; (list = find_next_bit(heap->filled, Z88_HOLE_LISTS, list)) < Z88_HOLE_LISTS;
	     list++) {
		left = heap->lists[list];
		for (probes = 0; left && probes < PROBES; probes++, left = heap->at[left].next)
			if (z88_hole_fits(&heap->at[left], size, on_page))
				return z88_extent_alloc_after(pool, heap, left, size, on_page);
	}
	return -ENOSPC;
}

/* Free extent @index: its bytes and its hole join the hole of the extent on its left. */
void z88_extent_free(struct z88_pool *pool, struct z88_extents *heap, u32 index)
{
	const struct z88_extent *extent = &heap->at[index];
	const size_t left = extent->left, right = extent->right;
	struct z88_extent *before = &heap->at[left];
	u32 hole = extent->length;

	hole += remove_hole(pool, heap, extent);
	hole += remove_hole(pool, heap, before);
	z88_extent_discard(heap, index);
	before->right = right;
	heap->at[right].left = left;
	insert_hole(pool, heap, left, hole);
}

/*
 * Return the index of the extent before one of the heap's largest holes, or 0 if there is no
 * hole of a page or more. Holes are listed by ranges of size, and this takes any hole in the
 * highest range, so another may be up to a sixteenth larger.
 */
u32 z88_extent_with_largest_hole(const struct z88_extents *heap)
{
	const unsigned long list = find_last_bit(heap->filled, Z88_HOLE_LISTS);

	return list < Z88_HOLE_LISTS ? heap->lists[list] : 0;
}
