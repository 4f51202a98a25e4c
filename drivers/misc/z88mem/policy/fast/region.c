// SPDX-License-Identifier: GPL-2.0
#include <linux/sched/signal.h>

#include "core/search.h"
#include "region.h"

/*
 * A pool grows by at least this share of its size, so that it seldom needs the arena's lock.
 * Among others it takes more, or their pages would be mingled in every bank.
 */
#define GROWTH_DIVISOR		64
#define SHARED_GROWTH_DIVISOR	4

/**
 * struct gap - free pages in a row, and the pool's regions beside them
 * @page: the first
 * @count: how many
 * @tail: of the region that ends at @page, or 0
 * @head: of the region that starts after them, or 0
 */
struct gap {
	u32 page;
	u32 count;
	u32 tail;
	u32 head;
};

static void set_edge(struct z88_pool *pool, u32 page, u32 index)
{
	u32 *note = z88_page_private(pool, page);

	*note = (*note & (BIT(Z88_PRIVATE_EDGE_SHIFT) - 1)) | index << Z88_PRIVATE_EDGE_SHIFT;
}

static u32 edge_of(const struct z88_pool *pool, u32 page)
{
	return *z88_page_private(pool, page) >> Z88_PRIVATE_EDGE_SHIFT;
}

/* Whether nothing may cross from the page before @page into it. */
static bool is_wall(const struct z88_pool *pool, u32 page)
{
	return !(page % (z88_pool_is_flat(pool) ? Z88_ARENA_PAGES : Z88_BANK_PAGES));
}

/* Of the region that starts with @page. One of a single page has only its tail noted. */
static u32 head_at(const struct z88_pool *pool, const struct z88_extents *heap, u32 page)
{
	u32 index = edge_of(pool, page);

	while (heap->at[index].left)
		index = heap->at[index].left;
	return index;
}

static void find_neighbours(const struct z88_pool *pool, const struct z88_extents *heap,
			    struct gap *gap)
{
	const u32 end = gap->page + gap->count;

	gap->tail = 0;
	gap->head = 0;
	if (!is_wall(pool, gap->page) && z88_pool_holds(pool, gap->page - 1))
		gap->tail = edge_of(pool, gap->page - 1);
	if (!is_wall(pool, end) && z88_pool_holds(pool, end))
		gap->head = head_at(pool, heap, end);
}

/* Move @gap to the next free pages, of which a FLAT pool may want more than a bank has. */
static bool next_gap(const struct z88_pool *pool, const struct z88_extents *heap, u32 size,
		     struct gap *gap)
{
	const u32 enough = z88_pool_is_flat(pool) ? size / Z88_PAGE_SIZE + Z88_BANK_PAGES : 0;

	gap->page += gap->count;
	gap->count = z88_arena_next_run(pool->arena, &gap->page, enough);
	if (gap->count)
		find_neighbours(pool, heap, gap);
	return gap->count;
}

/* Whether @gap, with the holes beside it, has room; if so, cut it to what is to be taken. */
static bool fit_gap(const struct z88_pool *pool, const struct z88_extents *heap, u32 size,
		    bool on_page, struct gap *gap)
{
	const bool alone = atomic_read(&pool->arena->nr_pools) == 1;
	const u32 share = pool->nr_pages / (alone ? GROWTH_DIVISOR : SHARED_GROWTH_DIVISOR);
	const u32 step = clamp_t(u32, share, 1, Z88_BANK_PAGES);
	const u32 after = gap->head ? heap->at[gap->head].hole : 0;
	u32 needed, before = gap->tail ? heap->at[heap->at[gap->tail].left].hole : 0;

	before = min(size, on_page ? round_down(before, Z88_PAGE_SIZE) : before);
	if (before + gap->count * Z88_PAGE_SIZE + after < size)
		return false;

	needed = max(DIV_ROUND_UP(size - before, Z88_PAGE_SIZE), 1U);
	if (needed < step && !z88_pool_check_quota(pool, step) && !z88_is_crowded(pool->arena))
		needed = step;
	if (needed < gap->count) {
		gap->count = needed;
		gap->head = 0;
	}
	return true;
}

static void link_extents(struct z88_extents *heap, u32 left, u32 right)
{
	heap->at[left].right = right;
	heap->at[right].left = left;
}

/* These two make a region start or end at @page, and return the new extent. */
static u32 add_head(struct z88_pool *pool, struct z88_extents *heap, u32 page)
{
	const u32 head = z88_extent_new(heap);

	heap->at[head].start = page * Z88_PAGE_SIZE;
	if (!edge_of(pool, page))
		set_edge(pool, page, head);
	return head;
}

static u32 add_tail(struct z88_pool *pool, struct z88_extents *heap, u32 page)
{
	const u32 tail = z88_extent_new(heap);

	heap->at[tail].start = page * Z88_PAGE_SIZE;
	set_edge(pool, page - 1, tail);
	return tail;
}

static void remove_head(struct z88_pool *pool, struct z88_extents *heap, u32 head)
{
	const u32 page = heap->at[head].start / Z88_PAGE_SIZE;

	if (edge_of(pool, page) == head)
		set_edge(pool, page, 0);
	z88_extent_set_hole(pool, heap, head, 0);
	z88_extent_discard(heap, head);
}

/* If the region was a single page, its note must now lead to the head. */
static void remove_tail(struct z88_pool *pool, struct z88_extents *heap, u32 tail)
{
	const u32 page = heap->at[tail].start / Z88_PAGE_SIZE - 1;
	u32 index = heap->at[tail].left;

	while (heap->at[index].left && heap->at[index].start >= page * Z88_PAGE_SIZE)
		index = heap->at[index].left;
	set_edge(pool, page,
		 !heap->at[index].left && heap->at[index].start == page * Z88_PAGE_SIZE ? index :
		 0);
	z88_extent_discard(heap, tail);
}

/* Make the pages of @gap, now the pool's, one hole with those beside it. Returns its owner. */
static u32 join_gap(struct z88_pool *pool, struct z88_extents *heap, const struct gap *gap)
{
	u32 left, right;

	if (gap->tail) {
		left = heap->at[gap->tail].left;
		remove_tail(pool, heap, gap->tail);
	} else {
		left = add_head(pool, heap, gap->page);
	}
	if (gap->head) {
		right = heap->at[gap->head].right;
		remove_head(pool, heap, gap->head);
	} else {
		right = add_tail(pool, heap, gap->page + gap->count);
	}
	link_extents(heap, left, right);
	z88_extent_set_hole(pool, heap, left,
			    heap->at[right].start - z88_hole_start(&heap->at[left]));
	return left;
}

/* A crowded arena has too many gaps to walk, and they change during the walk. */
static int take_tightest_run(struct z88_pool *pool, const struct z88_extents *heap, struct gap *gap)
{
	struct z88_arena *arena = pool->arena;
	int page;

	spin_lock(&arena->lock);
	page = z88_tightest_run(arena, gap->count);
	if (page < 0) {
		spin_unlock(&arena->lock);
		return -ENOSPC;
	}
	gap->page = page;
	find_neighbours(pool, heap, gap);
	return z88_pool_take_and_unlock(pool, gap->page, gap->count);
}

static int take_first_gap(struct z88_pool *pool, const struct z88_extents *heap, u32 size,
			  bool on_page, struct gap *gap)
{
	/* Each further round means that another pool has just got the pages first. */
	for (;;) {
		int err;

		*gap = (struct gap) {};
		do {
			if (!next_gap(pool, heap, size, gap))
				return -ENOSPC;
		} while (!fit_gap(pool, heap, size, on_page, gap));
		err = z88_pool_take(pool, gap->page, gap->count);
		if (err != -EAGAIN)
			return err;
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
}

/* Take pages for an extent that no hole can hold, and place it as z88_extent_alloc() does. */
int z88_regions_grow(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page)
{
	struct gap gap = { .count = DIV_ROUND_UP(size, Z88_PAGE_SIZE) };
	int err = z88_extents_reserve(pool, heap);

	if (err)
		return err;
	if (size > Z88_BANK_SIZE || !z88_is_crowded(pool->arena) ||
	    take_tightest_run(pool, heap, &gap))
		err = take_first_gap(pool, heap, size, on_page, &gap);
	return err ?: z88_extent_alloc_after(pool, heap, join_gap(pool, heap, &gap), size, on_page);
}

/* Whether the hole after extent @index has @size bytes, if need be with the pages after it. */
bool z88_regions_widen(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 size)
{
	const u32 tail = heap->at[index].right;
	struct gap gap = { heap->at[tail].start / Z88_PAGE_SIZE };

	if (heap->at[index].hole >= size)
		return true;
	if (heap->at[tail].right || z88_extents_reserve(pool, heap) ||
	    !next_gap(pool, heap, size, &gap) || gap.tail != tail ||
	    !fit_gap(pool, heap, size, false, &gap) || z88_pool_take(pool, gap.page, gap.count))
		return false;
	join_gap(pool, heap, &gap);
	return true;
}

/* Give back the whole pages in the hole after @left, splitting its region. */
static void give_hole(struct z88_pool *pool, struct z88_extents *heap, u32 left)
{
	const u32 right = heap->at[left].right;
	const u32 from = z88_hole_start(&heap->at[left]), to = heap->at[right].start;
	const u32 first = DIV_ROUND_UP(from, Z88_PAGE_SIZE), end = to / Z88_PAGE_SIZE;
	u32 head;

	if (heap->at[right].right) {
		head = add_head(pool, heap, end);
		link_extents(heap, head, right);
		z88_extent_set_hole(pool, heap, head, to % Z88_PAGE_SIZE);
	} else {
		z88_extent_discard(heap, right);
	}
	if (heap->at[left].left) {
		link_extents(heap, left, add_tail(pool, heap, first));
		z88_extent_set_hole(pool, heap, left, -from % Z88_PAGE_SIZE);
	} else {
		remove_head(pool, heap, left);
	}
	z88_pool_give(pool, first, end - first);
}

/* Give back the holes of at least @least bytes, which is a power of two above a page. */
void z88_regions_shrink(struct z88_pool *pool, struct z88_extents *heap, u32 least)
{
	u32 left;

	while ((left = z88_extent_with_largest_hole(heap)) && heap->at[left].hole >= least &&
	       !z88_extents_reserve(pool, heap))
		give_hole(pool, heap, left);
}
