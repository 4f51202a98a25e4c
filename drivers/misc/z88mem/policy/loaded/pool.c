// SPDX-License-Identifier: GPL-2.0
/*
 * A pool of a user's allocator. Such code keeps headers and links in the memory that it
 * manages, and nothing in the arena may be trusted. So it manages a shadow region of the
 * pool's size, and the same offsets are handed out in the pool's pages.
 *
 * Two bitmaps record the live blocks: one has the bit of each of their bytes, and the
 * other of each one's last byte. So a bad free is refused before the allocator sees it,
 * and a bad result is caught. These and the shadow count against the client's quota, but
 * are no part of the pool's own figure for bookkeeping.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>

#include "loaded.h"

#define SHADOW_ALIGNMENT	Z88_MAX_ALIGNMENT

/* Held by an allocator's first opening, which finds out whether there may be others. */
static DEFINE_SPINLOCK(first_open_lock);

/**
 * struct loaded_pool - such a pool
 * @pool: the common part
 * @allocator: its policy's
 * @heap: the allocator's state
 * @shadow: the allocator's region
 * @used: the bytes of live blocks; its allocation has @ends and @shadow too
 * @ends: the last byte of each
 * @addr: where the region is in the arena
 * @size: of the region
 * @floor: below it the allocator seems to keep its state, so that is no hole
 * @reach: the end of the highest block that there has been
 * @is_the_one: the allocator serves one pool at a time, and this is it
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
	u32 floor;
	u32 reach;
	bool is_the_one;
};

static struct loaded_pool *to_loaded_pool(struct z88_pool *pool)
{
	return container_of(pool, struct loaded_pool, pool);
}

static size_t memory_size(u32 size)
{
	return 2 * BITS_TO_LONGS(size) * sizeof(long) + SHADOW_ALIGNMENT + size;
}

/* The first stretch of at least @wanted free pages, or with 0 the longest. Returns its length. */
static u32 find_stretch(const struct z88_arena *arena, u32 wanted, u32 *first)
{
	u32 page = 0, count, longest = 0;

	for (; (count = z88_arena_next_run(arena, &page, U32_MAX)); page += count) {
		if (count <= longest)
			continue;
		longest = count;
		*first = page;
		if (wanted && count >= wanted)
			return wanted;
	}
	return wanted ? 0 : longest;
}

static int take_stretch(struct loaded_pool *lp, u32 size)
{
	u32 first = 0, count;
	int err;

	/* Each further round means that another pool has just got the pages first. */
	do {
		count = find_stretch(lp->pool.arena, DIV_ROUND_UP(size, Z88_PAGE_SIZE), &first);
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

/* An allocator whose state is not in its region would lose it to a second pool. */
static int start_first(struct loaded_pool *lp, struct z88_loaded *loaded)
{
	lp->heap = lp->allocator->init(lp->shadow, lp->size);
	if (!lp->heap)
		return -ENOSPC;
	lp->is_the_one = !is_inside(lp, lp->heap, 0);
	atomic_set(&loaded->state, lp->is_the_one ? Z88_ONE_POOL_IN_USE : Z88_MANY_POOLS);
	return 0;
}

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
	lp->is_the_one = atomic_try_cmpxchg(&loaded->state, &state, Z88_ONE_POOL_IN_USE);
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
	err = take_stretch(lp, req->params[Z88_LOADED_SIZE]) ?: add_shadow(lp) ?: start(lp);
	if (err)
		return err;
	z88_count_hole(pool, lp->size, (int)lp->size);
	z88_add(pool->overhead, -lp->size % Z88_PAGE_SIZE);
	return 0;
}

static void loaded_close(struct z88_pool *pool)
{
	const struct loaded_pool *lp = to_loaded_pool(pool);

	if (lp->is_the_one)
		atomic_set_release(&z88_to_loaded(pool->policy)->state, Z88_ONE_POOL_UNUSED);
	z88_account_free(pool->account, pool->arena, lp->used, memory_size(lp->size));
}

/*
 * For the statistics, a hole is a gap between live blocks, with any headers in it. Join the
 * gaps beside a block to it, or with @sign -1 part them. All over a bank are in one class.
 */
static void count_gaps(struct loaded_pool *lp, u32 offset, u32 size, int sign)
{
	const u32 from = round_down(offset - min_t(u32, offset, Z88_BANK_SIZE), BITS_PER_LONG);
	const u32 end = offset + size, to = min_t(u32, lp->size, end + Z88_BANK_SIZE);
	const u32 last = from + find_last_bit(lp->used + BIT_WORD(from), offset - from);
	const u32 below = offset - (last < offset ? last + 1 : max(from, lp->floor));
	const u32 above = (end < lp->reach ? find_next_bit(lp->used, to, end) : to) - end;

	z88_count_hole(&lp->pool, below, -sign * (int)below);
	z88_count_hole(&lp->pool, above, -sign * (int)above);
	z88_count_hole(&lp->pool, below + size + above, sign * (int)(below + size + above));
}

/* Record the @size bytes at @offset as a live block. */
static void add_block(struct loaded_pool *lp, u32 offset, u32 size)
{
	const u32 floor = lp->floor;

	/* An allocator that starts in the upper half fills downward. */
	if (unlikely(lp->reach ? offset < floor : offset < lp->size / 2)) {
		lp->floor = min(offset, floor);
		count_gaps(lp, lp->floor, max(offset, floor) - lp->floor, offset < floor ? 1 : -1);
		z88_add(lp->pool.overhead, offset - floor);
		lp->floor = offset;
	}
	bitmap_set(lp->used, offset, size);
	__set_bit(offset + size - 1, lp->ends);
	lp->reach = max(lp->reach, offset + size);
	count_gaps(lp, offset, size, -1);
	z88_count_alloc(&lp->pool, size, size);
}

static void remove_block(struct loaded_pool *lp, u32 offset, u32 size)
{
	bitmap_clear(lp->used, offset, size);
	__clear_bit(offset + size - 1, lp->ends);
	count_gaps(lp, offset, size, 1);
	z88_count_free(&lp->pool, size, size);
}

/* Check what the allocator has returned, and hand it out. */
static int grant_block(struct loaded_pool *lp, const u8 *block, u32 size, struct z88_ptr *ptr)
{
	u32 offset;

	if (!block)
		return -ENOSPC;
	if (!is_inside(lp, block, size))
		return -EADDRNOTAVAIL;
	offset = block - lp->shadow;
	if (find_next_bit(lp->used, offset + size, offset) < offset + size)
		return -EADDRINUSE;
	add_block(lp, offset, size);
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

/* The size of the live block that starts at @addr, or 0. */
static u32 size_at(const struct loaded_pool *lp, u32 addr)
{
	u32 offset = addr - lp->addr;

	if (offset >= lp->size)
		return 0;
	offset = array_index_nospec(offset, lp->size);
	if (!test_bit(offset, lp->used) ||
	    (offset && test_bit(offset - 1, lp->used) && !test_bit(offset - 1, lp->ends)))
		return 0;
	return find_next_bit(lp->ends, lp->size, offset) + 1 - offset;
}

static int loaded_free(struct z88_pool *pool, u32 addr, u32 size, u32 note)
{
	struct loaded_pool *lp = to_loaded_pool(pool);
	const u32 length = size_at(lp, addr);

	if (!length || (size && size != length))
		return -EINVAL;
	remove_block(lp, addr - lp->addr, length);
	lp->allocator->free(lp->heap, lp->shadow + (addr - lp->addr));
	return 0;
}

static int loaded_resize(struct z88_pool *pool, u32 addr, u32 size, struct z88_ptr *ptr)
{
	struct loaded_pool *lp = to_loaded_pool(pool);
	const u32 length = size_at(lp, addr), offset = addr - lp->addr;
	int granted;

	if (!length)
		return -EINVAL;
	if (size > lp->size)
		return -ENOSPC;
	remove_block(lp, offset, length);
	granted = grant_block(lp, lp->allocator->realloc(lp->heap, lp->shadow + offset, size), size,
			      ptr);
	if (granted < 0)
		add_block(lp, offset, length);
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
		.sizes = "1 up to the pool's size, which by default is the longest free stretch",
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
