// SPDX-License-Identifier: GPL-2.0
/*
 * The fast policy. A request of up to a page gets an object in a slab (slab.h). Anything larger
 * is a "large block", and gets an extent of the pool's heap (extent.h), as the slabs themselves
 * do. A large block is longer than a page, so at most one starts in any page. That page's private
 * word holds the index of the block's extent, which is how a free finds it.
 */
#include "fast.h"
#include "region.h"
#include "object.h"

/*
 * When a pool becomes empty, it keeps its arrays of slab and extent records if they take at most
 * this many bytes each, in case it is used again at once.
 */
#define KEPT_ARRAY	2048

/*
 * A pool in a crowded arena may keep holes shorter than this. Longer ones would save more calls on
 * the arena, but with 8K so few banks stay wholly free that the largest requests are refused.
 */
#define SHORT_HOLE	2048

static struct z88_fast_pool *to_fast(struct z88_pool *pool)
{
	return container_of(pool, struct z88_fast_pool, pool);
}

/*
 * Allocate an extent of @size bytes, starting on a page boundary if @on_page. Try the heap's
 * holes, then free the empty slabs and try again. Take pages from the arena only as a last
 * resort, since that raises the pool's peak memory use. Return the extent's index, or a negative
 * errno.
 */
static int alloc_extent(struct z88_fast_pool *fast, u32 size, bool on_page)
{
	struct z88_pool *pool = &fast->pool;
	int index = z88_extent_alloc(pool, &fast->heap, size, on_page);

	if (index == -ENOSPC && z88_slabs_trim(pool, &fast->slabs, &fast->heap))
		index = z88_extent_alloc(pool, &fast->heap, size, on_page);
	return index == -ENOSPC ? z88_regions_grow(pool, &fast->heap, size, on_page) : index;
}

static bool is_short_of_room(int result)
{
	return result == -ENOSPC || result == -EDQUOT;
}

/*
 * Allocate an extent of @size bytes, starting on a page boundary if @on_page. First try
 * alloc_extent(), which may free empty slabs to make room, but leaves one in each size class for
 * that class's next request. If there is still no room, give up those last empty slabs too, and try
 * again. Return the extent's index, or a negative errno.
 */
static int alloc_extent_or_fail(struct z88_fast_pool *fast, u32 size, bool on_page)
{
	const int index = alloc_extent(fast, size, on_page);

	if (is_short_of_room(index) && z88_slabs_set_aside_kept(&fast->slabs, &fast->heap))
		return alloc_extent(fast, size, on_page);
	return index;
}

/*
 * Create a slab for objects of @object_size, from which the next requests of that size are
 * served. If there is no room for a slab of the preferred length, keep halving it, down to one
 * page. Return 0 or a negative errno.
 */
static int add_slab(struct z88_fast_pool *fast, u32 object_size)
{
	u32 pages = z88_slab_wanted_pages(&fast->pool, &fast->slabs, object_size);
	const int err = z88_slabs_reserve(&fast->pool, &fast->slabs);
	int extent = -ENOSPC;

	if (err)
		return err;
	for (; is_short_of_room(extent) && pages > 1; pages /= 2)
		extent = alloc_extent(fast, pages * Z88_PAGE_SIZE, true);
	if (is_short_of_room(extent))
		extent = alloc_extent_or_fail(fast, Z88_PAGE_SIZE, true);
	if (extent < 0)
		return extent;
	z88_slab_add(&fast->pool, &fast->slabs, &fast->heap, extent, object_size);
	return 0;
}

/*
 * Allocate a small block when its size class has no slab ready to allocate from. Reuse an empty
 * slab that was set aside, or else create one. Set *@ptr and return the size granted, or return
 * a negative errno.
 */
static noinline int alloc_in_another_slab(struct z88_fast_pool *fast, u32 size, struct z88_ptr *ptr)
{
	const u32 object_size = round_up(size, Z88_OBJECT_STEP);

	if (!z88_slab_reopen(&fast->slabs, &fast->heap, object_size)) {
		const int err = add_slab(fast, object_size);

		if (err)
			return err;
	}
	return z88_object_take(&fast->pool, &fast->slabs, size, ptr);
}

/*
 * Hand out extent @index as a large block for a request of @size bytes: record it in its first
 * page and in the statistics, and set *@ptr. Return the size granted.
 */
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

/*
 * Remove the large block in @extent from the statistics and from its first page's private word,
 * before it is freed or resized. The extent itself stays allocated.
 */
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

/* Give all the pages of a pool that has no live block back to the arena. */
static noinline void give_back_everything(struct z88_fast_pool *fast)
{
	size_t class;

	forget_all(fast, KEPT_ARRAY);
	z88_pool_give_all(&fast->pool);
	for (class = 0; class < Z88_HOLE_CLASSES; class++)
		WRITE_ONCE(fast->pool.hole_bytes[class], 0);
}

/* Free all empty slabs, then give the arena the pages of every hole of at least @least bytes. */
static noinline void give_back(struct z88_fast_pool *fast, u32 least)
{
	z88_slabs_set_aside_kept(&fast->slabs, &fast->heap);
	z88_slabs_trim(&fast->pool, &fast->slabs, &fast->heap);
	z88_regions_shrink(&fast->pool, &fast->heap, least);
}

/* Whether pools hold more than @eighths of the RAM. No lock is taken, so it is only a hint. */
static bool is_fuller_than(const struct z88_arena *arena, u32 eighths)
{
	return READ_ONCE(arena->nr_taken) > arena->nr_banks * (Z88_BANK_PAGES / 8) * eighths;
}

/*
 * Give pages back for a pool that shares the arena with many others.
 *
 * Most of such a pool's calls would go to the arena if it kept nothing. So it keeps its short
 * holes, and one empty slab of each size, as long as nobody is likely to miss them: until the arena
 * is three quarters full, or a third of the pool is unused.
 */
static noinline void give_back_in_crowd(struct z88_fast_pool *fast)
{
	struct z88_pool *pool = &fast->pool;
	const u32 held = pool->nr_pages * Z88_PAGE_SIZE;

	if (is_fuller_than(pool->arena, 6) || held - pool->granted > held / 3) {
		give_back(fast, Z88_PAGE_SIZE);
		return;
	}
	z88_slabs_trim(pool, &fast->slabs, &fast->heap);
	z88_regions_shrink(pool, &fast->heap, SHORT_HOLE);
}

/*
 * Return how many unused bytes a pool may always keep for later requests, however little it has
 * allocated: a sixteenth of the arena's RAM. Callers ignore this when the arena is crowded with
 * other pools or nearly full.
 */
static u32 allowance(const struct z88_pool *pool)
{
	return pool->arena->nr_banks * (Z88_BANK_SIZE / 16);
}

/*
 * Whether @pool holds far more memory than it uses. That is so when its holes of a page or more
 * add up to over a sixteenth of the RAM, and also to over twice the bytes of its live blocks. With
 * a lower factor, busy pools would count as idle, and would scatter their pages over all the banks.
 */
static bool is_nearly_idle(const struct z88_pool *pool)
{
	return z88_bytes_in_holes(pool, Z88_PAGE_SIZE) > max(allowance(pool), 2 * pool->granted);
}

/*
 * Whether the pool keeps so much unused memory that it should give some back. Unused memory here
 * means its empty slabs, and its holes of a bank or more. That is too much if it exceeds both the
 * pool's live bytes and a sixteenth of the RAM. Once the arena is seven eighths full, any at all is
 * too much.
 */
static __always_inline bool caches_too_much(const struct z88_fast_pool *fast)
{
	const struct z88_pool *pool = &fast->pool;
	const u32 cached = z88_bytes_in_holes(pool, Z88_BANK_SIZE) + fast->slabs.empty_bytes;

	if (cached && is_fuller_than(pool->arena, 7))
		return true;
	return cached > max(allowance(pool), pool->granted);
}

/*
 * Give unused pages back to the arena, if need be, after a call that has freed memory.
 *
 * A pool gives back all that it can if it has no live block, or uses little of what it holds. It
 * gives back most if it shares the arena with many other pools. Any other pool gives back only if
 * it keeps too much, and then only holes of a bank or more. If it gave shorter ones, busy pools
 * would fill each other's holes until every bank was shared, and a large block would find no room.
 */
static __always_inline void give_back_surplus(struct z88_fast_pool *fast)
{
	if (unlikely(!fast->pool.allocations))
		give_back_everything(fast);
	else if (unlikely(is_nearly_idle(&fast->pool)))
		give_back(fast, Z88_PAGE_SIZE);
	else if (unlikely(z88_is_crowded(&fast->pool)))
		give_back_in_crowd(fast);
	else if (unlikely(caches_too_much(fast)))
		give_back(fast, Z88_BANK_SIZE);
}

/*
 * Whether a large block starts at @addr. @index is the extent index from the private word of
 * @addr's page, and is 0 if no large block starts in that page.
 */
static bool is_large_block(const struct z88_fast_pool *fast, u32 addr, u32 index)
{
	return index && addr == fast->heap.at[index].start;
}

static noinline int free_large(struct z88_fast_pool *fast, u32 addr, u32 size, u32 index)
{
	const struct z88_extent *extent = &fast->heap.at[index];

	if (!is_large_block(fast, addr, index) ||
	    (size && round_up(size, Z88_OBJECT_STEP) != extent->length))
		return -EINVAL;
	ungrant_large(fast, extent);
	z88_extent_free(&fast->pool, &fast->heap, index);
	give_back_surplus(fast);
	return 0;
}

/*
 * Finish a free that has left slab @index with no live object. Set the slab aside, in its size
 * class's list of empty slabs, and give any surplus pages back to the arena. Return 0, the
 * result of the free.
 *
 * If no other slab of the class is open (ready to allocate from), this one stays open instead.
 * Otherwise a program that allocates and frees one block in a loop would move it between the two
 * lists on every call.
 */
static noinline int slab_emptied(struct z88_fast_pool *fast, u32 index)
{
	const struct z88_slab *slab = &fast->slabs.at[index];
	const size_t class = z88_class_of(slab->object_size);

	if (slab->next || fast->slabs.open[class] != index)
		z88_slab_set_aside(&fast->slabs, &fast->heap, index);
	else
		fast->slabs.kept_classes |= BIT(class);
	give_back_surplus(fast);
	return 0;
}

static int fast_free(struct z88_pool *pool, u32 addr, u32 size, u32 private)
{
	const u32 index = private & Z88_PRIVATE_INDEX;
	struct z88_fast_pool *fast = to_fast(pool);
	const struct z88_slab *slab;
	size_t object;

	if (!(private & Z88_PRIVATE_IN_SLAB))
		return free_large(fast, addr, size, index);
	slab = &fast->slabs.at[index];
	object = z88_live_object(slab, addr);
	if (unlikely(object == Z88_NO_OBJECT) ||
	    (unlikely(size) && round_up(size, Z88_OBJECT_STEP) != slab->object_size))
		return -EINVAL;
	if (unlikely(z88_object_free(pool, &fast->slabs, index, object)))
		return slab_emptied(fast, index);
	return 0;
}

/*
 * Resize by moving: allocate a block of @size bytes, copy into it the live block of @length bytes
 * at @addr, and free the old block. Set *@ptr and return the size granted, or return a negative
 * errno with the block where it was.
 */
static int move_block(struct z88_fast_pool *fast, u32 addr, u32 length, u32 size,
		      struct z88_ptr *ptr)
{
	struct z88_pool *pool = &fast->pool;
	const int granted = fast_alloc(pool, size, 0, ptr);

	if (granted < 0)
		return granted;
	z88_pool_move(pool, z88_ptr_to_addr(*ptr), addr, min(length, size));
	fast_free(pool, addr, 0, *z88_page_private(pool, addr / Z88_PAGE_SIZE));
	return granted;
}

/*
 * Resize the small block at @addr, which is @object of @slab, to @size bytes. It stays in place
 * if its size class is unchanged. Otherwise it moves, and *@ptr is set. Return the size granted,
 * or a negative errno.
 */
static int resize_small(struct z88_fast_pool *fast, struct z88_slab *slab, size_t object, u32 addr,
			u32 size, struct z88_ptr *ptr)
{
	const u32 object_size = slab->object_size;
	int granted;

	if (round_up(size, Z88_OBJECT_STEP) == object_size) {
		z88_object_set_requested(&fast->pool, slab, object, size);
		return (int)object_size;
	}
	granted = move_block(fast, addr, object_size, size, ptr);
	/* A shrink never fails: if there is no room to move the block, it stays as it is. */
	return granted < 0 && size < object_size ? (int)object_size : granted;
}

/*
 * Resize the large block in extent @index to @size bytes, which is above Z88_MAX_OBJECT, using
 * only the holes beside it. Its start and its contents move down by @slide bytes, which may be 0.
 * The holes must have the room. Set *@ptr, and return the size granted.
 */
static int reshape_large(struct z88_fast_pool *fast, u32 index, u32 size, u32 slide,
			 struct z88_ptr *ptr)
{
	struct z88_pool *pool = &fast->pool;
	struct z88_extents *heap = &fast->heap;
	struct z88_extent *extent = &heap->at[index];
	const u32 length = round_up(size, Z88_OBJECT_STEP);

	ungrant_large(fast, extent);
	z88_pool_move(pool, extent->start - slide, extent->start, min(length, extent->length));
	z88_extent_set_hole(pool, heap, extent->left, heap->at[extent->left].hole - slide);
	z88_extent_set_hole(pool, heap, index, slide + extent->length + extent->hole - length);
	extent->start -= slide;
	extent->length = length;
	return grant_large(fast, index, size, ptr);
}

/*
 * Grow the large block in extent @index to @size bytes: in place if there is room after it, else
 * by moving it, and as a last resort by sliding it down into the room before it. Set *@ptr and
 * return the size granted, or return a negative errno.
 */
static int grow_large(struct z88_fast_pool *fast, u32 index, u32 size, struct z88_ptr *ptr)
{
	struct z88_extents *heap = &fast->heap;
	const u32 length = heap->at[index].length, more = round_up(size, Z88_OBJECT_STEP) - length;
	int granted;

	if (z88_regions_widen(&fast->pool, heap, index, more))
		return reshape_large(fast, index, size, 0, ptr);
	granted = move_block(fast, heap->at[index].start, length, size, ptr);
	if (is_short_of_room(granted) && z88_regions_widen_around(&fast->pool, heap, index, more))
		return reshape_large(fast, index, size, heap->at[heap->at[index].left].hole, ptr);
	return granted;
}

/*
 * Shrink the large block in extent @index to @size bytes. If it becomes small enough for a slab,
 * move it to one if possible. This never fails. Set *@ptr, and return the size granted.
 */
static int shrink_large(struct z88_fast_pool *fast, u32 index, u32 size, struct z88_ptr *ptr)
{
	const u32 addr = fast->heap.at[index].start;
	int granted, least;

	if (size > Z88_MAX_OBJECT)
		return reshape_large(fast, index, size, 0, ptr);
	granted = move_block(fast, addr, fast->heap.at[index].length, size, ptr);
	if (granted >= 0)
		return granted;

	/*
	 * There is no room for a slab. Cut the block down to the smallest size that a large block
	 * can have, which may free enough room, and try the move again.
	 */
	least = reshape_large(fast, index, Z88_MAX_OBJECT + 1, 0, ptr);
	granted = move_block(fast, addr, least, size, ptr);
	return granted >= 0 ? granted : least;
}

/* Resize the block at @addr, and set *@ptr if it moves. Return the size granted, or an errno. */
static int fast_resize(struct z88_pool *pool, u32 addr, u32 size, struct z88_ptr *ptr)
{
	const u32 private = *z88_page_private(pool, addr / Z88_PAGE_SIZE);
	const u32 index = private & Z88_PRIVATE_INDEX;
	struct z88_fast_pool *fast = to_fast(pool);
	int granted;

	if (private & Z88_PRIVATE_IN_SLAB) {
		struct z88_slab *slab = &fast->slabs.at[index];
		const size_t object = z88_live_object(slab, addr);

		if (object == Z88_NO_OBJECT)
			return -EINVAL;
		return resize_small(fast, slab, object, addr, size, ptr);
	}

	if (!is_large_block(fast, addr, index))
		return -EINVAL;
	if (size > fast->heap.at[index].length)
		granted = grow_large(fast, index, size, ptr);
	else
		granted = shrink_large(fast, index, size, ptr);
	give_back_surplus(fast);
	return granted;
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
