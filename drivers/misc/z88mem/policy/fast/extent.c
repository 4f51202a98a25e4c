// SPDX-License-Identifier: GPL-2.0
#include <linux/string.h>

#include "core/metadata.h"
#include "extent.h"

#define FIRST_CAPACITY	16

/* The most that one call needs: an extent, and a new region's head and tail. */
#define RESERVE		3

/* Holes of the request's own list may be too small. This many of them are tried. */
#define PROBES		4

void z88_extent_discard(struct z88_extents *heap, u32 index)
{
	heap->at[index].next = heap->unused;
	heap->unused = index;
	heap->nr_unused++;
}

static u32 take_unused(struct z88_extents *heap)
{
	const u32 index = heap->unused;

	heap->unused = heap->at[index].next;
	heap->nr_unused--;
	return index;
}

/* An empty extent with no hole, in no region. */
u32 z88_extent_new(struct z88_extents *heap)
{
	const u32 index = take_unused(heap);

	heap->at[index] = (struct z88_extent) {};
	return index;
}

static void discard_from(struct z88_extents *heap, u32 first)
{
	u32 index;

	for (index = heap->capacity - 1; index >= max(first, 1U); index--)
		z88_extent_discard(heap, index);
}

/* A block or a slab is at least a page, so the indexes stay within Z88_PRIVATE_INDEX. */
static noinline int grow(struct z88_pool *pool, struct z88_extents *heap)
{
	const u32 old = heap->capacity;
	const size_t size = z88_metadata_cost((old + old / 8 + FIRST_CAPACITY) * sizeof(*heap->at));
	struct z88_extent *at = z88_meta_grow(pool, heap->at, old * sizeof(*at), size);

	if (IS_ERR(at))
		return (int)PTR_ERR(at);
	heap->at = at;
	heap->capacity = size / sizeof(*at);
	discard_from(heap, old);
	return 0;
}

int z88_extents_reserve(struct z88_pool *pool, struct z88_extents *heap)
{
	return likely(heap->nr_unused >= RESERVE) ? 0 : grow(pool, heap);
}

/* Forget every extent. An array of up to @keep bytes stays for the next ones. */
void z88_extents_clear(struct z88_pool *pool, struct z88_extents *heap, size_t keep)
{
	const size_t size = heap->capacity * sizeof(*heap->at);
	struct z88_extent *at = heap->at;

	memset(heap, 0, sizeof(*heap));
	if (size > keep) {
		z88_meta_free(pool, at, size);
	} else if (size) {
		heap->at = at;
		heap->capacity = size / sizeof(*at);
		discard_from(heap, 0);
	}
}

/* @size must be at least a page. */
static __always_inline u32 list_of(u32 size)
{
	const u32 log = __fls(size);

	return (log - 8) * Z88_LISTS_PER_DOUBLING + (size >> (log - 4)) - Z88_LISTS_PER_DOUBLING +
	       1;
}

static __always_inline void file_hole(struct z88_pool *pool, struct z88_extents *heap, size_t index,
				      u32 hole)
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

/* Returns the size of the hole. */
static __always_inline u32 unfile_hole(struct z88_pool *pool, struct z88_extents *heap,
				       const struct z88_extent *extent)
{
	const size_t prev = extent->prev, next = extent->next, list = extent->list;
	const u32 hole = extent->hole;

	if (hole < Z88_PAGE_SIZE)
		return hole;
	*(prev ? &heap->at[prev].next : &heap->lists[list]) = next;
	heap->at[next].prev = prev;
	heap->filled[BIT_WORD(list)] &= ~((unsigned long)!(prev | next) << list % BITS_PER_LONG);
	z88_count_hole(pool, hole, -(int)hole);
	return hole;
}

void z88_extent_set_hole(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 hole)
{
	unfile_hole(pool, heap, &heap->at[index]);
	file_hole(pool, heap, index, hole);
}

/* The bytes of the hole after @extent that lie before the first possible start. */
static __always_inline u32 gap_after(const struct z88_extent *extent, bool on_page)
{
	return on_page ? -z88_hole_start(extent) % Z88_PAGE_SIZE : 0;
}

/* Put an extent at the start of the hole after @left, in which it must fit. */
int z88_extent_alloc_after(struct z88_pool *pool, struct z88_extents *heap, u32 left, u32 size,
			   bool on_page)
{
	const size_t index = take_unused(heap);
	struct z88_extent *before = &heap->at[left], *extent = &heap->at[index];
	const u32 hole = unfile_hole(pool, heap, before), gap = gap_after(before, on_page);
	const size_t right = before->right;

	extent->start = z88_hole_start(before) + gap;
	extent->length = size;
	extent->left = left;
	extent->right = right;
	before->right = index;
	before->hole = gap;
	heap->at[right].left = index;
	file_hole(pool, heap, index, hole - gap - size);
	return (int)index;
}

/*
 * Put an extent of at least a page into one of the smallest holes that fit, at the start
 * of a page if @on_page. Returns its index, or -ENOSPC with entries in reserve.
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
			if (heap->at[left].hole >= size + gap_after(&heap->at[left], on_page))
				return z88_extent_alloc_after(pool, heap, left, size, on_page);
	}
	return -ENOSPC;
}

void z88_extent_free(struct z88_pool *pool, struct z88_extents *heap, u32 index)
{
	const struct z88_extent *extent = &heap->at[index];
	const size_t left = extent->left, right = extent->right;
	struct z88_extent *before = &heap->at[left];
	u32 hole = extent->length;

	hole += unfile_hole(pool, heap, extent);
	hole += unfile_hole(pool, heap, before);
	z88_extent_discard(heap, index);
	before->right = right;
	heap->at[right].left = left;
	file_hole(pool, heap, left, hole);
}

/* One from the highest list that is not empty, or 0. */
u32 z88_extent_with_largest_hole(const struct z88_extents *heap)
{
	const unsigned long list = find_last_bit(heap->filled, Z88_HOLE_LISTS);

	return list < Z88_HOLE_LISTS ? heap->lists[list] : 0;
}
