// SPDX-License-Identifier: GPL-2.0
/*
 * Moving pages between the arena and a fast pool's regions. extent.h describes regions and their
 * head and tail extents. Here a "gap" is a run of pages that are free in the arena, whereas a
 * "hole" is free space in pages that the pool already holds.
 */
#include <linux/sched/signal.h>

#include "core/search.h"
#include "region.h"

/*
 * When a pool needs more pages, it takes at least its present size divided by one of these, up to
 * a bank, so that it seldom needs the arena's lock. While other pools hold pages it takes the
 * larger step, because small steps would interleave the pools' pages in every bank.
 */
#define GROWTH_DIVISOR		64
#define SHARED_GROWTH_DIVISOR	4

/**
 * struct gap - a run of pages that are free in the arena, and the pool's regions beside it
 * @page: the first page of the run
 * @count: how many pages it has
 * @tail: the tail extent of the pool's region that ends just before the run, or 0
 * @head: the head extent of the pool's region that starts just after the run, or 0
 */
struct gap {
	u32 page;
	u32 count;
	u32 tail;
	u32 head;
};

/*
 * Record that a region starts or ends in @page, so that the region can be found from the free pages
 * beside it. @index is the zero-length extent that marks the region's start (its head) or its end
 * (its tail), or 0 to erase the record. It is stored in the upper half of the page's private word.
 */
static void set_edge(struct z88_pool *pool, u32 page, u32 index)
{
	u32 *private = z88_page_private(pool, page);

	*private = (*private & (BIT(Z88_PRIVATE_EDGE_SHIFT) - 1)) | index << Z88_PRIVATE_EDGE_SHIFT;
}

/*
 * If a region ends in @page, return the index of the extent that marks its end (its tail).
 * Otherwise, if one starts there, return the extent that marks its start (its head). Return 0
 * for any other page of the pool.
 */
static u32 edge_of(const struct z88_pool *pool, u32 page)
{
	return *z88_page_private(pool, page) >> Z88_PRIVATE_EDGE_SHIFT;
}

/*
 * Whether @page starts at a boundary that no block of @pool may cross. Normally the start of
 * every bank is one. If the pool was opened with Z88_FLAT, which lets blocks cross banks, only
 * the two ends of the arena are.
 */
static bool is_boundary(const struct z88_pool *pool, u32 page)
{
	return !(page % (z88_pool_is_flat(pool) ? Z88_ARENA_PAGES : Z88_BANK_PAGES));
}

static bool is_free(const struct z88_pool *pool, u32 page)
{
	return z88_free_pages(pool->arena, page / Z88_BANK_PAGES) & z88_page_mask(page, 1);
}

/*
 * Return the index of the head, the zero-length first extent, of the region that starts with @page.
 * That index is normally in the page's private word. But if the region is a single page, the word
 * has the index of the region's last extent instead, so walk left from there to the first.
 */
static u32 head_at(const struct z88_pool *pool, const struct z88_extents *heap, u32 page)
{
	u32 index = edge_of(pool, page);

	while (heap->at[index].left)
		index = heap->at[index].left;
	return index;
}

/*
 * Find out whether the free pages in @gap touch regions of the pool that they could extend. Set
 * @gap->tail to the last extent of the region just before them, and @gap->head to the first
 * extent of the region just after them. Either is 0 if there is no such region, or if blocks may
 * not cross the bank boundary there.
 */
static void find_neighbours(const struct z88_pool *pool, const struct z88_extents *heap,
			    struct gap *gap)
{
	const u32 end = gap->page + gap->count;

	gap->tail = 0;
	gap->head = 0;
	if (!is_boundary(pool, gap->page) && z88_pool_holds(pool, gap->page - 1))
		gap->tail = edge_of(pool, gap->page - 1);
	if (!is_boundary(pool, end) && z88_pool_holds(pool, end))
		gap->head = head_at(pool, heap, end);
}

/*
 * Advance @gap to the arena's next run of free pages, and note the pool's regions on either side
 * of it. Return false if there are no more runs.
 *
 * A run normally stops at the end of its bank. If the pool's blocks may cross banks (Z88_FLAT),
 * it is followed further, until it is about a bank longer than the @size bytes wanted.
 */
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

/*
 * A new extent may start in the hole at the end of a region, and run on into the free pages,
 * @gap, that follow the region. Return how many of its @size bytes that hole can take, or 0 if
 * no region ends at @gap. With @on_page the extent must start on a page boundary, so only the
 * hole's whole pages count.
 */
static u32 room_before(const struct z88_extents *heap, const struct gap *gap, u32 size,
		       bool on_page)
{
	const u32 hole = gap->tail ? heap->at[heap->at[gap->tail].left].hole : 0;

	return min(size, on_page ? round_down(hole, Z88_PAGE_SIZE) : hole);
}

/*
 * Whether an extent of @size bytes would fit if the pool took the free pages in @gap. The pool's
 * holes that touch those pages count as room too. With @on_page the extent must start on a page
 * boundary.
 */
static bool gap_has_room(const struct z88_extents *heap, const struct gap *gap, u32 size,
			 bool on_page)
{
	const u32 after = gap->head ? heap->at[gap->head].hole : 0;

	return room_before(heap, gap, size, on_page) + gap->count * Z88_PAGE_SIZE + after >= size;
}

/*
 * @gap is a run of free pages. Shorten it to the pages that the pool should take for a new extent
 * of @size bytes. The pool takes what the extent needs, but at least a fixed fraction of its own
 * size, so that it seldom has to come back. It takes no such extra pages if they would exceed its
 * quota, or if many pools compete for the arena.
 */
static void trim_gap(const struct z88_pool *pool, const struct z88_extents *heap, struct gap *gap,
		     u32 size, bool on_page)
{
	const bool alone = !z88_pages_of_others(pool);
	const u32 share = pool->nr_pages / (alone ? GROWTH_DIVISOR : SHARED_GROWTH_DIVISOR);
	const u32 step = clamp_t(u32, share, 1, Z88_BANK_PAGES);
	const u32 missing = size - room_before(heap, gap, size, on_page);
	u32 needed = max(DIV_ROUND_UP(missing, Z88_PAGE_SIZE), 1U);

	if (needed < step && !z88_pool_check_quota(pool, step) && !z88_is_crowded(pool))
		needed = step;
	if (needed < gap->count) {
		gap->count = needed;
		gap->head = 0;
	}
}

static void link_extents(struct z88_extents *heap, u32 left, u32 right)
{
	heap->at[left].right = right;
	heap->at[right].left = left;
}

/*
 * Create the head, the zero-length extent that marks a region's start, for a region that starts
 * with @page. Return its index. The index is also recorded in the page's private word, unless
 * the region ends in the same page: the word has room for only one end, and the tail has
 * priority.
 */
static u32 add_head(struct z88_pool *pool, struct z88_extents *heap, u32 page)
{
	const u32 head = z88_extent_new(heap);

	heap->at[head].start = page * Z88_PAGE_SIZE;
	if (!edge_of(pool, page))
		set_edge(pool, page, head);
	return head;
}

/*
 * Create the tail, the zero-length extent that marks a region's end, for a region that ends just
 * before @page. Record its index in the region's last page, and return it.
 */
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

/*
 * Delete @tail, the zero-length extent that marks a region's end, because pages are about to be
 * added after it.
 *
 * The private word of the region's last page holds the index of @tail, so clear that. There is one
 * exception. A region's first page should hold the index of its head (the extent that marks its
 * start), but in a region of one page the tail takes that place. So in that case store the head's
 * index there now.
 */
static void remove_tail(struct z88_pool *pool, struct z88_extents *heap, u32 tail)
{
	const u32 page = heap->at[tail].start / Z88_PAGE_SIZE - 1;
	u32 index = heap->at[tail].left;

	while (heap->at[index].left && heap->at[index].start >= page * Z88_PAGE_SIZE)
		index = heap->at[index].left;
	if (!heap->at[index].left && heap->at[index].start == page * Z88_PAGE_SIZE)
		set_edge(pool, page, index);
	else
		set_edge(pool, page, 0);
	z88_extent_discard(heap, tail);
}

/*
 * Make the run of pages @gap, which the pool has just taken from the arena, a hole in the heap.
 * The pages extend or join the regions beside them, or else become a new region, and they merge
 * with the holes on either side. Return the index of the extent just before the merged hole.
 */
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

/*
 * Take @gap->count consecutive pages from the arena by best fit: from one of the shortest free
 * runs that are long enough. Set the rest of @gap to where they are and which regions they
 * touch. Return 0 or a negative errno.
 *
 * This searches the arena's index, under the arena's lock. It is used when many pools compete
 * for the arena. A lockless first-fit search would then have too many runs to walk, and the
 * other pools would change them during the walk.
 */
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

/*
 * Take pages from the arena for an extent of @size bytes by first fit: from the lowest run of
 * free pages that has room, counting the pool's holes that touch the run. Set @gap to the pages
 * taken. Return 0 or a negative errno.
 */
static int take_first_gap(struct z88_pool *pool, const struct z88_extents *heap, u32 size,
			  bool on_page, struct gap *gap)
{
	/* The search takes no lock, so repeat it if another pool takes the pages first. */
	for (;;) {
		int err;

		*gap = (struct gap) {};
		do {
			if (!next_gap(pool, heap, size, gap))
				return -ENOSPC;
		} while (!gap_has_room(heap, gap, size, on_page));
		trim_gap(pool, heap, gap, size, on_page);
		err = z88_pool_take(pool, gap->page, gap->count);
		if (err != -EAGAIN)
			return err;
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
}

/*
 * Take pages from the arena for an extent of @size bytes, and set @gap to the pages taken. Use
 * first fit, but try best fit before it if many pools compete for the arena and @size is at most
 * a bank. Return 0 or a negative errno.
 */
static int take_gap(struct z88_pool *pool, const struct z88_extents *heap, u32 size, bool on_page,
		    struct gap *gap)
{
	if (size <= Z88_BANK_SIZE && z88_is_crowded(pool)) {
		gap->count = DIV_ROUND_UP(size, Z88_PAGE_SIZE);
		if (!take_tightest_run(pool, heap, gap))
			return 0;
	}
	return take_first_gap(pool, heap, size, on_page, gap);
}

/*
 * Take pages from the arena and allocate an extent of @size bytes there, starting on a page
 * boundary if @on_page. This is for when no hole is large enough. Return the extent's index, or a
 * negative errno.
 */
int z88_regions_grow(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page)
{
	struct gap gap;
	u32 left;
	int err;

	err = z88_extents_reserve(pool, heap);
	if (err)
		return err;
	err = take_gap(pool, heap, size, on_page, &gap);
	if (err)
		return err;
	left = join_gap(pool, heap, &gap);
	return z88_extent_alloc_after(pool, heap, left, size, on_page);
}

/*
 * Try to make the hole after extent @index at least @size bytes long, by taking the free pages
 * that follow its region if need be. Return whether the hole is then long enough.
 */
bool z88_regions_widen(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 size)
{
	const u32 tail = heap->at[index].right;
	struct gap gap = { heap->at[tail].start / Z88_PAGE_SIZE };

	if (heap->at[index].hole >= size)
		return true;
	/* Only the last extent of a region can have free pages after its hole. */
	if (heap->at[tail].right)
		return false;
	if (z88_extents_reserve(pool, heap))
		return false;
	if (!next_gap(pool, heap, size, &gap))
		return false;
	if (gap.tail != tail || !gap_has_room(heap, &gap, size, false))
		return false;
	trim_gap(pool, heap, &gap, size, false);
	if (z88_pool_take(pool, gap.page, gap.count))
		return false;
	join_gap(pool, heap, &gap);
	return true;
}

/*
 * Find free pages into which extent @index could grow downward. Return the run of up to @wanted
 * free pages that ends where the extent's region starts, without taking them. The run has a
 * count of 0 if there are none, or if another block or slab lies between them and the extent.
 */
static struct gap gap_before(const struct z88_pool *pool, const struct z88_extents *heap, u32 index,
			     u32 wanted)
{
	const struct z88_extent *head = &heap->at[heap->at[index].left];
	struct gap gap = { head->start / Z88_PAGE_SIZE };

	if (head->left)
		return gap;
	while (gap.count < wanted && !is_boundary(pool, gap.page) && is_free(pool, gap.page - 1)) {
		gap.page--;
		gap.count++;
	}
	if (gap.count)
		find_neighbours(pool, heap, &gap);
	return gap;
}

/*
 * Try to make the holes before and after extent @index add up to at least @size bytes, by taking
 * the free pages on either side of its region. Return whether that succeeded.
 */
bool z88_regions_widen_around(struct z88_pool *pool, struct z88_extents *heap, u32 index, u32 size)
{
	u32 before = heap->at[heap->at[index].left].hole;
	const u32 missing = size - min(size, before + heap->at[index].hole);
	const struct gap gap = gap_before(pool, heap, index, DIV_ROUND_UP(missing, Z88_PAGE_SIZE));

	before += gap.count * Z88_PAGE_SIZE;
	if (gap.tail)
		before += heap->at[heap->at[gap.tail].left].hole;
	if (!z88_regions_widen(pool, heap, index, size - min(size, before)))
		return false;
	if (!gap.count)
		return true;
	if (z88_extents_reserve(pool, heap) || z88_pool_take(pool, gap.page, gap.count))
		return false;
	join_gap(pool, heap, &gap);
	return true;
}

/*
 * Give the whole pages in the hole after extent @left back to the arena. That splits the region
 * in two, or shortens it if the hole is at one end, or removes it if the hole is all of it.
 */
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

/* Whether the hole after @extent covers at least one page from its first byte to its last. */
static bool hole_has_whole_page(const struct z88_extent *extent)
{
	return z88_hole_fits(extent, Z88_PAGE_SIZE, true);
}

/*
 * Give the arena the whole pages of the holes that have at least @least bytes, largest first.
 * @least must be a power of two, and at least a page.
 *
 * This stops early in two cases. It stops at the first hole that contains no whole page, because
 * searching on past such holes would take linear time on every call. It also stops if it cannot
 * allocate the extent records that splitting a region at a hole may need.
 */
void z88_regions_shrink(struct z88_pool *pool, struct z88_extents *heap, u32 least)
{
	for (;;) {
		const u32 left = z88_extent_with_largest_hole(heap);

		if (!left || heap->at[left].hole < least || !hole_has_whole_page(&heap->at[left]))
			return;
		if (z88_extents_reserve(pool, heap))
			return;
		give_hole(pool, heap, left);
	}
}
