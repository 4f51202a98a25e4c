// SPDX-License-Identifier: GPL-2.0
/*
 * The fast policy. Up to a page comes from the slabs of slab.h, and larger blocks,
 * like the slabs themselves, from the heap of extent.h. A large block is longer than
 * a page, so at most one starts in any page, whose note then has its extent's index.
 */
#include "fast.h"
#include "region.h"
#include "object.h"

/* An emptied pool keeps arrays of up to this size, in case it is used again at once. */
#define KEPT_ARRAY	2048

/* The smallest holes that are given back: by an idle pool, and in a crowded arena. */
#define LARGE_HOLE	4096
#define SMALL_HOLE	512

struct z88_fast_pool {
	struct z88_pool pool;
	struct z88_slabs slabs;
	struct z88_extents heap;
};

static struct z88_fast_pool *to_fast(struct z88_pool *pool)
{
	return container_of(pool, struct z88_fast_pool, pool);
}

/* An extent from a hole if at all possible, since new pages raise the pool's peak. */
static int alloc_extent(struct z88_fast_pool *fast, u32 size, bool on_page)
{
	struct z88_pool *pool = &fast->pool;
	int index = z88_extent_alloc(pool, &fast->heap, size, on_page);

	if (index == -ENOSPC && z88_slabs_trim(pool, &fast->slabs, &fast->heap, false))
		index = z88_extent_alloc(pool, &fast->heap, size, on_page);
	return index == -ENOSPC ? z88_regions_grow(pool, &fast->heap, size, on_page) : index;
}

static bool is_short_of_room(int result)
{
	return result == -ENOSPC || result == -EDQUOT;
}

/* The same, but before it fails it gives up the last empty slab of every class. */
static int alloc_extent_or_fail(struct z88_fast_pool *fast, u32 size, bool on_page)
{
	const int index = alloc_extent(fast, size, on_page);

	if (is_short_of_room(index) && z88_slabs_trim(&fast->pool, &fast->slabs, &fast->heap, true))
		return alloc_extent(fast, size, on_page);
	return index;
}

static int add_slab(struct z88_fast_pool *fast, u32 object_size)
{
	u32 pages = z88_slab_wanted_pages(&fast->slabs, object_size);
	int extent = z88_slabs_reserve(&fast->pool, &fast->slabs);

	if (extent)
		return extent;
	for (extent = -ENOSPC; is_short_of_room(extent) && pages > 1; pages /= 2)
		extent = alloc_extent(fast, pages * Z88_PAGE_SIZE, true);
	if (is_short_of_room(extent))
		extent = alloc_extent_or_fail(fast, Z88_PAGE_SIZE, true);
	if (extent < 0)
		return extent;
	z88_slab_add(&fast->pool, &fast->slabs, &fast->heap, extent, object_size);
	return 0;
}

static noinline int alloc_in_another_slab(struct z88_fast_pool *fast, u32 size, struct z88_ptr *ptr)
{
	const u32 object_size = round_up(size, Z88_OBJECT_STEP);
	const bool reopened = z88_slab_reopen(&fast->slabs, &fast->heap, object_size);
	const int err = reopened ? 0 : add_slab(fast, object_size);

	return err ?: z88_object_take(&fast->pool, &fast->slabs, size, ptr);
}

static __always_inline int grant_large(struct z88_fast_pool *fast, u32 index, u32 size,
				       struct z88_ptr *ptr)
{
	struct z88_extent *extent = &fast->heap.at[index];

	extent->slack = extent->length - size;
	z88_private_set_index(z88_page_private(&fast->pool, extent->start / Z88_PAGE_SIZE), index);
	z88_count_alloc(&fast->pool, size, extent->length);
	*ptr = z88_addr_to_banked_ptr(extent->start, fast->pool.segment);
	return (int)extent->length;
}

static __always_inline void ungrant_large(struct z88_fast_pool *fast,
					  const struct z88_extent *extent)
{
	z88_count_free(&fast->pool, extent->length - extent->slack, extent->length);
	z88_private_set_index(z88_page_private(&fast->pool, extent->start / Z88_PAGE_SIZE), 0);
}

static noinline int alloc_large(struct z88_fast_pool *fast, u32 size, struct z88_ptr *ptr)
{
	const u32 length = round_up(size, Z88_OBJECT_STEP);
	int index = z88_extent_alloc(&fast->pool, &fast->heap, length, false);

	if (unlikely(index == -ENOSPC))
		index = alloc_extent_or_fail(fast, length, false);
	return likely(index >= 0) ? grant_large(fast, index, size, ptr) : index;
}

static int fast_alloc(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr)
{
	struct z88_fast_pool *fast = to_fast(pool);

	if (size > Z88_MAX_OBJECT)
		return alloc_large(fast, size, ptr);
	if (unlikely(!*z88_open_list(&fast->slabs, size)))
		return alloc_in_another_slab(fast, size, ptr);
	return z88_object_take(pool, &fast->slabs, size, ptr);
}

static void forget_all(struct z88_fast_pool *fast, size_t keep)
{
	z88_slabs_clear(&fast->pool, &fast->slabs, keep);
	z88_extents_clear(&fast->pool, &fast->heap, keep);
}

static noinline void give_back(struct z88_fast_pool *fast, u32 least)
{
	struct z88_pool *pool = &fast->pool;
	size_t class;

	if (pool->allocations) {
		z88_slabs_trim(pool, &fast->slabs, &fast->heap, least > SMALL_HOLE);
		z88_regions_shrink(pool, &fast->heap, least);
		return;
	}
	forget_all(fast, KEPT_ARRAY);
	z88_pool_give_all(pool);
	for (class = 0; class < Z88_HOLE_CLASSES; class++)
		WRITE_ONCE(pool->hole_bytes[class], 0);
}

static bool others_are_short(const struct z88_arena *arena)
{
	return atomic_read(&arena->nr_pools) > 1 &&
	       READ_ONCE(arena->nr_taken) > arena->nr_banks * (Z88_BANK_PAGES * 7 / 8);
}

/*
 * Unused pages are kept for the pool's next requests. They go back when they are more than
 * it has live and a sixteenth of the machine, or when others are short of pages. Parts of banks
 * mingle the pools, so they go only from a pool that is nearly idle, or in a crowded arena.
 */
static __always_inline int give_back_if_idle(struct z88_fast_pool *fast)
{
	const struct z88_pool *pool = &fast->pool;
	const u32 allowed = pool->arena->nr_banks * (Z88_BANK_SIZE / 16);
	const u32 idle = z88_bytes_in_holes(pool, Z88_BANK_SIZE) + fast->slabs.empty_bytes;
	const u32 parts = z88_bytes_in_holes(pool, LARGE_HOLE);

	if (unlikely(z88_is_crowded(pool->arena)))
		give_back(fast, SMALL_HOLE);
	else if (unlikely(!pool->allocations || (parts > allowed && parts / 4 > pool->granted)))
		give_back(fast, LARGE_HOLE);
	else if (unlikely(idle > max(allowed, pool->granted) ||
			  (idle && others_are_short(pool->arena))))
		give_back(fast, Z88_BANK_SIZE);
	return 0;
}

static noinline int free_large(struct z88_fast_pool *fast, u32 addr, u32 size, u32 index)
{
	const struct z88_extent *extent = &fast->heap.at[index];

	if (!index || addr != extent->start ||
	    (size && round_up(size, Z88_OBJECT_STEP) != extent->length))
		return -EINVAL;
	ungrant_large(fast, extent);
	z88_extent_free(&fast->pool, &fast->heap, index);
	return give_back_if_idle(fast);
}

/* A class's only open slab stays open, or one block could move it to and fro by turns. */
static noinline int slab_emptied(struct z88_fast_pool *fast, u32 index)
{
	const struct z88_slab *slab = &fast->slabs.at[index];

	if (slab->next || fast->slabs.open[z88_class_of(slab->object_size)] != index ||
	    z88_is_crowded(fast->pool.arena))
		z88_slab_set_aside(&fast->slabs, &fast->heap, index);
	return give_back_if_idle(fast);
}

static int fast_free(struct z88_pool *pool, u32 addr, u32 size, u32 note)
{
	const u32 index = note & Z88_PRIVATE_INDEX;
	struct z88_fast_pool *fast = to_fast(pool);
	const struct z88_slab *slab;
	size_t slot;

	if (!(note & Z88_PRIVATE_IN_SLAB))
		return free_large(fast, addr, size, index);
	slab = &fast->slabs.at[index];
	slot = z88_live_object(slab, addr);
	if (unlikely(slot == Z88_NO_OBJECT) ||
	    (unlikely(size) && round_up(size, Z88_OBJECT_STEP) != slab->object_size))
		return -EINVAL;
	if (unlikely(z88_object_free(pool, &fast->slabs, index, slot)))
		return slab_emptied(fast, index);
	return 0;
}

/* The size of the slot in use at @addr, or 0. If @size rounds to that, it is now what was asked. */
static u32 resize_slot(struct z88_fast_pool *fast, struct z88_slab *slab, u32 addr, u32 size)
{
	const size_t slot = z88_live_object(slab, addr);

	if (slot == Z88_NO_OBJECT)
		return 0;
	if (round_up(size, Z88_OBJECT_STEP) == slab->object_size) {
		z88_add(fast->pool.requested, size - z88_slot_requested(slab, slot));
		slab->state[slot] = Z88_OBJECT_LIVE | (slab->object_size - size);
	}
	return slab->object_size;
}

/* Resize large block @index where it is, or with @slide from the start of the hole before it. */
static int resize_large(struct z88_fast_pool *fast, u32 index, u32 size, bool slide,
			struct z88_ptr *ptr)
{
	struct z88_extents *heap = &fast->heap;
	const u32 length = round_up(size, Z88_OBJECT_STEP), left = heap->at[index].left;
	const u32 before = slide ? heap->at[left].hole : 0, old_length = heap->at[index].length;
	struct z88_extent *extent;
	int granted;

	if (!z88_regions_widen(&fast->pool, heap, index, length - min(length, before + old_length)))
		return -ENOSPC;
	extent = &heap->at[index];
	ungrant_large(fast, extent);
	z88_pool_move(&fast->pool, extent->start - before, extent->start, min(length, old_length));
	z88_extent_set_hole(&fast->pool, heap, left, heap->at[left].hole - before);
	z88_extent_set_hole(&fast->pool, heap, index, before + old_length + extent->hole - length);
	extent->start -= before;
	extent->length = length;
	granted = grant_large(fast, index, size, ptr);
	return give_back_if_idle(fast) ?: granted;
}

/* A shrink that finds no room for a smaller slot keeps its block as it is. */
static int fast_resize(struct z88_pool *pool, u32 addr, u32 size, struct z88_ptr *ptr)
{
	const u32 note = *z88_page_private(pool, addr / Z88_PAGE_SIZE), index = note & Z88_PRIVATE_INDEX;
	struct z88_fast_pool *fast = to_fast(pool);
	const bool large = !(note & Z88_PRIVATE_IN_SLAB);
	u32 length = 0;
	int granted;

	if (!large)
		length = resize_slot(fast, &fast->slabs.at[index], addr, size);
	else if (index && addr == fast->heap.at[index].start)
		length = fast->heap.at[index].length;
	if (!length)
		return -EINVAL;
	if (!large && round_up(size, Z88_OBJECT_STEP) == length)
		return (int)length;
	granted = large && size > Z88_MAX_OBJECT ? resize_large(fast, index, size, false, ptr) : 0;
	if (granted > 0)
		return granted;

	granted = fast_alloc(pool, size, 0, ptr);
	if (granted >= 0) {
		z88_pool_move(pool, z88_ptr_to_addr(*ptr), addr, min(length, size));
		return fast_free(pool, addr, 0, note) ?: granted;
	}
	if (size <= length)
		return (int)length;
	return large && granted == -ENOSPC ? resize_large(fast, index, size, true, ptr) : granted;
}

static void fast_close(struct z88_pool *pool)
{
	forget_all(to_fast(pool), 0);
}

const struct z88_policy z88_fast_policy = {
	.alloc		= fast_alloc,
	.free		= fast_free,
	.resize		= fast_resize,
	.close		= fast_close,
	.pool_size	= sizeof(struct z88_fast_pool),
	.info = {
		.policy = Z88_POLICY_FAST,
		.name = "fast",
		.summary = "our own: slabs for small blocks, constant-time good fit for the rest",
		.sizes = "1-16384, or with FLAT up to all the RAM, rounded up to 8",
		.max_size = Z88_ARENA_SIZE,
		.mop_flags = Z88_FLAT,
		.mal_flags = Z88_RESIZE,
		.flags = { { "FLAT", Z88_FLAT } },
	},
};
