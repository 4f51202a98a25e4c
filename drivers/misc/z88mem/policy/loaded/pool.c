// SPDX-License-Identifier: GPL-2.0
/*
 * A pool that is managed by a user's allocator.
 *
 * Such an allocator keeps headers and links in the memory that it manages. It cannot be given the
 * arena, where clients could overwrite them. So it manages a private "shadow" region of the same
 * size as the pool, and each block is handed out at the same offset in the pool's pages.
 *
 * Two bitmaps, each with a bit for every byte of the region, record the live blocks. One marks
 * all their bytes, and the other marks the last byte of each. So a bad free is refused before the
 * allocator sees it, and a bad result from the allocator is caught. The bitmaps and the shadow
 * count against the client's quota, but not in the pool's own statistic for bookkeeping.
 *
 * If a block starts in a page and runs past the end of it, that page's private word holds the
 * block's size. That saves searching the bitmap for the end of a long block.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>

#include "loaded.h"

#define SHADOW_ALIGNMENT	Z88_MAX_ALIGNMENT

/*
 * Held while an allocator's first pool is initialised. That reveals whether the allocator can
 * serve several pools at once, so no other pool may start until it is done.
 */
static DEFINE_SPINLOCK(first_open_lock);

/**
 * struct loaded_pool - a pool that is managed by a user's allocator
 * @pool: the part that pools of every policy have
 * @allocator: the user's functions
 * @heap: the allocator's state, as its init function returned it
 * @shadow: the private region that the allocator manages in place of the arena
 * @used: a bit for each byte of the region, set if the byte is in a live block. This is the start
 *	of one allocation that holds @ends and @shadow too.
 * @ends: a bit for each byte of the region, set if it is the last byte of a live block
 * @addr: the offset in the arena that corresponds to the start of @shadow
 * @size: the size of the region in bytes
 * @reach: the high-water mark: the offset of the end of the highest block so far
 * @is_sole_pool: the allocator can serve only one pool at a time, and this pool has claimed it
 */
struct loaded_pool {
	struct z88_pool pool;
	const struct z88_allocator *allocator;
	void *heap;
	u8 *shadow;
	unsigned long *used;
	unsigned long *ends;
	u32 addr;
	u32 size;
	u32 reach;
	bool is_sole_pool;
};

static struct loaded_pool *to_loaded_pool(struct z88_pool *pool)
{
	return container_of(pool, struct loaded_pool, pool);
}

/*
 * Return how much kernel memory a pool of @size bytes needs. The user's allocator does not work in
 * the arena, but in a private copy called the shadow. So the total is @size for the shadow, some
 * slack to align it, and two bitmaps that record the live blocks, each with a bit for every byte.
 */
static size_t memory_size(u32 size)
{
	return 2 * BITS_TO_LONGS(size) * sizeof(long) + SHADOW_ALIGNMENT + size;
}

/*
 * Find the first run of @wanted free pages that starts at a multiple of @step pages, or if
 * @wanted is 0, the longest such run. Set *@first to its first page and return its length, or
 * return 0 if there is none.
 */
static u32 find_run(const struct z88_arena *arena, u32 wanted, u32 step, u32 *first)
{
	u32 page = 0, count, longest = 0;

	for (; (count = z88_arena_next_run(arena, &page, U32_MAX)); page += count) {
		const u32 skipped = -page % step;

		if (count <= longest + skipped)
			continue;
		longest = count - skipped;
		*first = page + skipped;
		if (wanted && longest >= wanted)
			return wanted;
	}
	return wanted ? 0 : longest;
}

/*
 * Choose a run of @wanted free pages for the pool, or if @wanted is 0, the longest run. Set
 * *@first to its first page and return its length, or return 0 if there is none.
 *
 * If the allocator has memalign, prefer a run that starts at a multiple of Z88_MAX_ALIGNMENT. The
 * allocator aligns its blocks relative to the start of its region, so in any other run, requests
 * for a large alignment would have to be refused. But if @wanted is 0 and the best aligned run is
 * shorter than a bank, take the longest run instead, aligned or not.
 */
static u32 choose_run(const struct loaded_pool *lp, u32 wanted, u32 *first)
{
	const struct z88_arena *arena = lp->pool.arena;
	u32 count = 0;

	if (lp->allocator->memalign)
		count = find_run(arena, wanted, Z88_MAX_ALIGNMENT / Z88_PAGE_SIZE, first);
	if (count >= (wanted ?: Z88_BANK_PAGES))
		return count;
	return find_run(arena, wanted, 1, first);
}

/*
 * Take consecutive pages for a region of @size bytes, or the longest free run if @size is 0, and
 * set @lp->addr and @lp->size. Return 0 or a negative errno.
 */
static int take_run(struct loaded_pool *lp, u32 size)
{
	u32 first = 0, count;
	int err;

	/* The search takes no lock, so repeat it if another pool takes the pages first. */
	do {
		count = choose_run(lp, DIV_ROUND_UP(size, Z88_PAGE_SIZE), &first);
		err = count ? z88_pool_take(&lp->pool, first, count) : -ENOSPC;
		cond_resched();
	} while (err == -EAGAIN && !fatal_signal_pending(current));
	lp->addr = first * Z88_PAGE_SIZE;
	lp->size = size ?: count * Z88_PAGE_SIZE;
	return err == -EAGAIN ? -EINTR : err;
}

static int add_shadow(struct loaded_pool *lp)
{
	const size_t longs = BITS_TO_LONGS(lp->size);
	unsigned long *memory = z88_account_alloc(lp->pool.account, lp->pool.arena,
						  memory_size(lp->size));

	if (IS_ERR(memory))
		return (int)PTR_ERR(memory);
	lp->used = memory;
	lp->ends = memory + longs;
	lp->shadow = PTR_ALIGN((u8 *)(memory + 2 * longs), SHADOW_ALIGNMENT);
	return 0;
}

static bool is_inside(const struct loaded_pool *lp, const void *start, u32 size)
{
	const unsigned long offset = (unsigned long)start - (unsigned long)lp->shadow;

	return offset < lp->size && size <= lp->size - offset;
}

/*
 * Initialise the first pool that an allocator has ever had, and record whether it can have more.
 * If the state that its init function returns lies outside the region, that state must be global.
 * A second pool would overwrite it, so the allocator is limited to one pool at a time. Return 0,
 * or -ENOSPC if init fails.
 */
static int start_first(struct loaded_pool *lp, struct z88_loaded *loaded)
{
	lp->heap = lp->allocator->init(lp->shadow, lp->size);
	if (!lp->heap)
		return -ENOSPC;
	lp->is_sole_pool = !is_inside(lp, lp->heap, 0);
	atomic_set(&loaded->state, lp->is_sole_pool ? Z88_ONE_POOL_IN_USE : Z88_MANY_POOLS);
	return 0;
}

/*
 * Call the allocator's init function on @lp->shadow, the region that it is to manage in place of
 * the arena. Return 0, -ENOSPC if init fails, or -EBUSY if the allocator serves one pool at a
 * time and already has one.
 */
static int start(struct loaded_pool *lp)
{
	struct z88_loaded *loaded = z88_to_loaded(lp->pool.policy);
	int state = Z88_ONE_POOL_UNUSED, err = 0;

	if (atomic_read(&loaded->state) == Z88_NEVER_OPENED) {
		spin_lock(&first_open_lock);
		if (atomic_read(&loaded->state) == Z88_NEVER_OPENED)
			err = start_first(lp, loaded);
		spin_unlock(&first_open_lock);
		if (err || lp->heap)
			return err;
	}
	/* Claim a one-pool allocator. For any other, this fails and reads Z88_MANY_POOLS. */
	lp->is_sole_pool = atomic_try_cmpxchg(&loaded->state, &state, Z88_ONE_POOL_IN_USE);
	if (state == Z88_ONE_POOL_IN_USE)
		return -EBUSY;
	lp->heap = lp->allocator->init(lp->shadow, lp->size);
	return lp->heap ? 0 : -ENOSPC;
}

static int loaded_open(struct z88_pool *pool, const struct z88_mop *req)
{
	struct loaded_pool *lp = to_loaded_pool(pool);
	int err;

	if (atomic_read(&z88_to_loaded(pool->policy)->state) == Z88_ONE_POOL_IN_USE)
		return -EBUSY;
	lp->allocator = &z88_to_loaded(pool->policy)->allocator;
	pool->max_size = Z88_ARENA_SIZE;
	err = take_run(lp, req->params[Z88_LOADED_SIZE]);
	if (err)
		return err;
	err = add_shadow(lp);
	if (err)
		return err;
	err = start(lp);
	if (err)
		return err;
	z88_count_hole(pool, lp->size, (int)lp->size);
	z88_add(pool->overhead, -lp->size % Z88_PAGE_SIZE);
	return 0;
}

static void loaded_close(struct z88_pool *pool)
{
	const struct loaded_pool *lp = to_loaded_pool(pool);

	if (lp->is_sole_pool)
		atomic_set_release(&z88_to_loaded(pool->policy)->state, Z88_ONE_POOL_UNUSED);
	z88_account_free(pool->account, pool->arena, lp->used, memory_size(lp->size));
}

/*
 * Return the length of the hole that ends at @offset in the pool: the bytes back to the previous
 * live block. The search gives up about a bank away, because the statistics, which this is for,
 * treat all holes of a bank or more alike.
 */
static u32 hole_before(const struct loaded_pool *lp, u32 offset)
{
	const u32 from = round_down(offset - min_t(u32, offset, Z88_BANK_SIZE), BITS_PER_LONG);
	const u32 last_used = from + find_last_bit(lp->used + BIT_WORD(from), offset - from);

	return offset - (last_used < offset ? last_used + 1 : from);
}

/* Return how many bytes from @offset on are in no live block, counting at most a bank of them. */
static u32 hole_after(const struct loaded_pool *lp, u32 offset)
{
	const u32 limit = min_t(u32, lp->size, offset + Z88_BANK_SIZE);

	/* No block has ever been beyond the reach, so there is nothing to search there. */
	if (offset >= lp->reach)
		return limit - offset;
	return find_next_bit(lp->used, limit, offset) - offset;
}

/*
 * Update the pool's statistics of holes for the @size bytes at @offset. With @sign 1 the bytes
 * have just become free, and join the holes on either side into one. With @sign -1 they have just
 * come into use, and split one hole in two. A hole is all that lies between two live blocks,
 * including any headers and state that the allocator keeps there.
 */
static void count_holes(struct loaded_pool *lp, u32 offset, u32 size, int sign)
{
	const u32 before = hole_before(lp, offset), after = hole_after(lp, offset + size);
	const u32 joined = before + size + after;

	z88_count_hole(&lp->pool, before, -sign * (int)before);
	z88_count_hole(&lp->pool, after, -sign * (int)after);
	z88_count_hole(&lp->pool, joined, sign * (int)joined);
}

/* Return the private word of the page that holds byte @offset of the pool's region. */
static u32 *private_at(const struct loaded_pool *lp, u32 offset)
{
	return z88_page_private(&lp->pool, (lp->addr + offset) / Z88_PAGE_SIZE);
}

/*
 * Record that the block at @offset in the pool has changed from @old_size to @size bytes. A new
 * block has an @old_size of 0, and a freed one a @size of 0.
 *
 * This updates the statistics and the records that frees are checked against: the bitmap of live
 * bytes, the bitmap of blocks' last bytes, and, if the block runs past the end of its first
 * page, its size in that page's private word.
 */
static __always_inline void record_block(struct loaded_pool *lp, u32 offset, u32 old_size, u32 size)
{
	if (size > old_size) {
		bitmap_set(lp->used, offset + old_size, size - old_size);
		lp->reach = max(lp->reach, offset + size);
		count_holes(lp, offset + old_size, size - old_size, -1);
	} else if (size < old_size) {
		bitmap_clear(lp->used, offset + size, old_size - size);
		count_holes(lp, offset + size, old_size - size, 1);
	}
	if (old_size) {
		__clear_bit(offset + old_size - 1, lp->ends);
		z88_count_free(&lp->pool, old_size, old_size);
	}
	if (size) {
		__set_bit(offset + size - 1, lp->ends);
		z88_count_alloc(&lp->pool, size, size);
	}
	if (offset % Z88_PAGE_SIZE + size > Z88_PAGE_SIZE)
		*private_at(lp, offset) = size;
}

/*
 * Check that the user's allocator has returned a valid @block of @size bytes. Return 0,
 * -EADDRNOTAVAIL if it is not within the allocator's region, or -EADDRINUSE if it overlaps a
 * live block. For a block that was resized in place, @own is its old size, so that it is not
 * found to overlap itself. Otherwise @own is 0.
 */
static int check_block(const struct loaded_pool *lp, const u8 *block, u32 own, u32 size)
{
	u32 offset;

	if (!is_inside(lp, block, size))
		return -EADDRNOTAVAIL;
	offset = block - lp->shadow;
	if (find_next_bit(lp->used, offset + size, offset + own) < offset + size)
		return -EADDRINUSE;
	return 0;
}

/*
 * Check and record a @block that the allocator has just returned, and set *@ptr to the matching
 * address in the arena. Return @size, or a negative errno, which is -ENOSPC if @block is NULL.
 */
static int grant_block(struct loaded_pool *lp, const u8 *block, u32 size, struct z88_ptr *ptr)
{
	const int err = block ? check_block(lp, block, 0, size) : -ENOSPC;
	u32 offset;

	if (err)
		return err;
	offset = block - lp->shadow;
	record_block(lp, offset, 0, size);
	*ptr = z88_addr_to_ptr(lp->addr + offset, lp->pool.segment);
	return (int)size;
}

static int loaded_alloc(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr)
{
	const u32 alignment = BIT(flags >> Z88_ALIGN_SHIFT);
	struct loaded_pool *lp = to_loaded_pool(pool);
	const u8 *block;

	if (alignment > Z88_MAX_ALIGNMENT || lp->addr & (alignment - 1))
		return -ERANGE;
	if (size > lp->size)
		return -ENOSPC;
	block = flags ? lp->allocator->memalign(lp->heap, alignment, size) :
			lp->allocator->alloc(lp->heap, size);
	if ((unsigned long)block & (alignment - 1))
		return -EADDRNOTAVAIL;
	return grant_block(lp, block, size, ptr);
}

/*
 * Return the size of the live block that starts at @addr in the arena, or 0 if none starts there.
 */
static u32 size_at(const struct loaded_pool *lp, u32 addr)
{
	u32 offset = addr - lp->addr, page_end, last;

	if (offset >= lp->size)
		return 0;
	offset = array_index_nospec(offset, lp->size);
	if (!test_bit(offset, lp->used) ||
	    (offset && test_bit(offset - 1, lp->used) && !test_bit(offset - 1, lp->ends)))
		return 0;
	page_end = min_t(u32, lp->size, round_up(offset + 1, Z88_PAGE_SIZE));
	last = find_next_bit(lp->ends, page_end, offset);
	return last < page_end ? last + 1 - offset : *private_at(lp, offset);
}

static int loaded_free(struct z88_pool *pool, u32 addr, u32 size, u32 private)
{
	struct loaded_pool *lp = to_loaded_pool(pool);
	const u32 length = size_at(lp, addr);

	if (!length || (size && size != length))
		return -EINVAL;
	record_block(lp, addr - lp->addr, length, 0);
	lp->allocator->free(lp->heap, lp->shadow + (addr - lp->addr));
	return 0;
}

static int loaded_resize(struct z88_pool *pool, u32 addr, u32 size, struct z88_ptr *ptr)
{
	struct loaded_pool *lp = to_loaded_pool(pool);
	const u32 length = size_at(lp, addr), offset = addr - lp->addr;
	const u8 *block;
	int granted, err;

	if (!length)
		return -EINVAL;
	if (size > lp->size)
		return -ENOSPC;
	block = lp->allocator->realloc(lp->heap, lp->shadow + offset, size);
	if (!block)
		return -ENOSPC;
	if (block == lp->shadow + offset) {
		err = check_block(lp, block, length, size);
		if (err)
			return err;
		record_block(lp, offset, length, size);
		return (int)size;
	}

	/*
	 * The block has moved, and its new range may overlap its old one. So erase the old range
	 * before the new one is checked for overlaps, and restore it if the check fails.
	 */
	record_block(lp, offset, length, 0);
	granted = grant_block(lp, block, size, ptr);
	if (granted < 0)
		record_block(lp, offset, 0, length);
	else
		z88_pool_move(pool, z88_ptr_to_addr(*ptr), addr, min(length, size));
	return granted;
}

static int loaded_reach(struct z88_pool *pool, u32 op, u32 flags, u32 *results)
{
	results[0] = to_loaded_pool(pool)->reach;
	return flags ? -EINVAL : 0;
}

const struct z88_policy z88_loaded_template = {
	.alloc		= loaded_alloc,
	.free		= loaded_free,
	.resize		= loaded_resize,
	.open		= loaded_open,
	.close		= loaded_close,
	.control	= loaded_reach,
	.pool_size	= sizeof(struct loaded_pool),
	.info = {
		.sizes = "1 up to the pool's size, which by default is the longest free run",
		.max_size = Z88_ARENA_SIZE,
		.mop_flags = Z88_FLAT,
		.flags = { { "FLAT", Z88_FLAT } },
		.params = { [Z88_LOADED_SIZE] = { .name = "size", .max = Z88_ARENA_SIZE } },
		.ops = {
			[Z88_LOADED_REACH] = {
				.name = "reach", .arg = Z88_ARG_FLAGS, .results = { "bytes" },
				.summary =
					"how much of its region a user's allocator has used so far",
			},
		},
	},
};
