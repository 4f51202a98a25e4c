// SPDX-License-Identifier: GPL-2.0
#include <linux/string.h>

#include "extent.h"

#define FIRST_CAPACITY		320
#define FIRST_REGION_PAGES	4U

static void put_entry(struct z88_extents *heap, u32 index)
{
	heap->at[index].next = heap->unused;
	heap->unused = index;
}

static u32 get_entry(struct z88_extents *heap)
{
	const u32 index = heap->unused;

	heap->unused = heap->at[index].next;
	return index;
}

/* Every extent and region takes a page's worth or more, so 16 bits always suffice. */
static int grow(struct z88_pool *pool, struct z88_extents *heap, u32 capacity)
{
	struct z88_extent *at = z88_meta_alloc(pool, capacity * sizeof(*at));
	u32 index;

	if (!at)
		return -ENOMEM;
	if (heap->at)
		memcpy(at, heap->at, heap->capacity * sizeof(*at));
	z88_extents_release(pool, heap);
	heap->at = at;
	for (index = capacity - 1; index >= max_t(u32, heap->capacity, Z88_HOLE_SIZES); index--)
		put_entry(heap, index);
	heap->capacity = capacity;
	return 0;
}

/* Have two entries ready: one for an extent, one for the head of a new region. */
static int reserve_entries(struct z88_pool *pool, struct z88_extents *heap)
{
	if (heap->unused && heap->at[heap->unused].next)
		return 0;
	return grow(pool, heap, heap->capacity * 3 / 2);
}

int z88_extents_init(struct z88_pool *pool, struct z88_extents *heap)
{
	int err = grow(pool, heap, FIRST_CAPACITY);
	u32 size;

	for (size = 0; !err && size < Z88_HOLE_SIZES; size++) {
		heap->at[size].prev = size;
		heap->at[size].next = size;
	}
	return err;
}

void z88_extents_release(struct z88_pool *pool, struct z88_extents *heap)
{
	z88_meta_free(pool, heap->at, heap->capacity * sizeof(*heap->at));
}

static __always_inline void file_hole(struct z88_extents *heap, size_t index, size_t size)
{
	struct z88_extent *at = heap->at, *extent = &at[index], *head = &at[size];
	const size_t next = head->next;

	head->next = index;
	at[next].prev = index;
	extent->hole = size;
	extent->prev = size;
	extent->next = next;
	heap->sizes[BIT_WORD(size)] |= BIT_MASK(size);
}

/* Returns the size of the hole. */
static __always_inline size_t unfile_hole(struct z88_extents *heap, const struct z88_extent *extent)
{
	const size_t prev = extent->prev, next = extent->next, size = extent->hole;
	struct z88_extent *at = heap->at;

	at[prev].next = next;
	at[next].prev = prev;
	heap->sizes[BIT_WORD(size)] &= ~((unsigned long)(prev == next) << size % BITS_PER_LONG);
	return size;
}

/*
 * Take a region of at least @pages and return its head. Regions grow with the
 * pool: a small one leaves room for others, a large one seldom meets them.
 */
static int add_region(struct z88_pool *pool, struct z88_extents *heap, u32 pages)
{
	const u32 least = max(pages, FIRST_REGION_PAGES);
	u32 count = clamp_t(u32, pool->nr_pages, least, Z88_BANK_PAGES);
	u32 head;
	int page;

	while ((page = z88_pool_take_run(pool, count)) < 0) {
		if (count == pages)
			return page;
		count = max(pages, count / 2);
	}
	head = get_entry(heap);
	heap->at[head] = (struct z88_extent) {
		.start = page * Z88_PAGE_UNITS, .left = head, .right = head,
	};
	file_hole(heap, head, count * Z88_PAGE_UNITS);
	return (int)head;
}

/* Put an extent @gap units into the hole after @left. */
static __always_inline int place(struct z88_extents *heap, size_t left, u32 gap, u32 units)
{
	const size_t index = get_entry(heap);
	struct z88_extent *before = &heap->at[left], *extent = &heap->at[index];
	const size_t hole = unfile_hole(heap, before), right = before->right;

	extent->start = before->start + before->length + gap;
	extent->length = units;
	extent->left = left;
	extent->right = right;
	before->right = index;
	heap->at[right].left = index;
	file_hole(heap, index, hole - gap - units);
	if (gap) {
		file_hole(heap, left, gap);
	} else {
		/* Nobody looks for holes of 0, so a list of its own will do. */
		before->hole = 0;
		before->prev = left;
		before->next = left;
	}
	return (int)index;
}

/* The extent before the smallest hole of at least @units, or 0. */
static __always_inline u32 best_fit(const struct z88_extents *heap, u32 units)
{
	const u32 size = find_next_bit(heap->sizes, Z88_HOLE_SIZES, units);

	return size < Z88_HOLE_SIZES ? heap->at[size].next : 0;
}

static noinline int alloc_with_more_room(struct z88_pool *pool, struct z88_extents *heap, u32 units)
{
	int left = reserve_entries(pool, heap);

	if (!left)
		left = (int)best_fit(heap, units) ?:
		       add_region(pool, heap, DIV_ROUND_UP(units, Z88_PAGE_UNITS));
	return left < 0 ? left : place(heap, left, 0, units);
}

int z88_extent_alloc(struct z88_pool *pool, struct z88_extents *heap, u32 units)
{
	const u32 left = best_fit(heap, units);

	if (unlikely(!left || !heap->unused))
		return alloc_with_more_room(pool, heap, units);
	return place(heap, left, 0, units);
}

/* The same for whole pages. With 3 units to spare any hole will do; with fewer, some. */
int z88_extent_alloc_pages(struct z88_pool *pool, struct z88_extents *heap, u32 pages)
{
	const u32 units = pages * Z88_PAGE_UNITS;
	int left = reserve_entries(pool, heap);
	u32 spare;

	if (left)
		return left;
	for (spare = 0; spare < Z88_PAGE_UNITS; spare++) {
		const u32 index = best_fit(heap, units + spare);
		const struct z88_extent *before = &heap->at[index];
		const u32 gap = -(u32)(before->start + before->length) % Z88_PAGE_UNITS;

		if (index && gap + units <= before->hole)
			return place(heap, index, gap, units);
	}
	left = add_region(pool, heap, pages);
	return left < 0 ? left : place(heap, left, 0, units);
}

void z88_extent_free(struct z88_pool *pool, struct z88_extents *heap, u32 index)
{
	const struct z88_extent *extent = &heap->at[index];
	const size_t left = extent->left, right = extent->right;
	struct z88_extent *before = &heap->at[left];
	size_t hole = extent->length;

	hole += unfile_hole(heap, extent);
	hole += unfile_hole(heap, before);
	put_entry(heap, index);
	if (unlikely(left == right)) {
		put_entry(heap, left);
		z88_pool_give(pool, before->start / Z88_PAGE_UNITS, hole / Z88_PAGE_UNITS);
		return;
	}
	before->right = right;
	heap->at[right].left = left;
	file_hole(heap, left, hole);
}

void z88_extents_holes(const struct z88_extents *heap, struct z88_holes *holes)
{
	u32 size, index;

	for (size = 1; size < Z88_HOLE_SIZES; size++)
		for (index = heap->at[size].next; index != size; index = heap->at[index].next)
			z88_count_hole(holes, size * Z88_UNIT, size * Z88_UNIT);
}
