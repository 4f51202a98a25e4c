// SPDX-License-Identifier: GPL-2.0
/*
 * The puddle policy: AmigaOS's CreatePool. Small requests share "puddles", and larger ones get a
 * block of their own from the exec heap (heap.h).
 *
 * A puddle is a block of the exec heap, tagged Z88_TAG_SPECIAL, with a first-fit heap of its own
 * inside. A fit queue finds the oldest or newest puddle that has room. To find a puddle from its
 * address, the puddles that start in the same page form a list. The page's private word is 1 plus
 * the queue position of the first puddle in that list, or 0 if there is none.
 */
#include <linux/sched/signal.h>

#include "heap.h"
#include "policy/lib/fit_queue.h"

/*
 * Sizes in granules are multiplied by this before they go into the fit queue, the structure that
 * finds a puddle with room. The queue is shared with the oz policy, and follows OZ's rule that a
 * hole exactly 1 larger than a request does not fit. Making every size even turns that rule off.
 */
#define FIT_UNITS	2
/*
 * The longest hole, in granules, that the fit queue's keys can describe. Longer holes are entered
 * as this length, and longer requests are served by walk_puddles().
 */
#define MAX_KEYED	(Z88_MAX_KEY / 2 / FIT_UNITS - 1)

#define MAX_THRESHOLD	(255 * 1024)

static_assert(MAX_THRESHOLD / Z88_GRANULE <= Z88_MAX_KEY,
	      "a request that goes in a puddle must fit in a key of z88_first_fit.longest");

/**
 * struct puddle - a block of the exec heap from which small requests are served
 * @entry: its entry in puddle_pool.puddles
 * @addr: its offset in the arena
 * @next_in_page: the next puddle that starts in the same page, or NULL
 * @fit: the blocks and holes inside it
 * @storage: the bitmaps and tags of @fit
 */
struct puddle {
	struct z88_fit_entry entry;
	u32 addr;
	struct puddle *next_in_page;
	struct z88_first_fit fit;
	u64 storage[];
};

/**
 * struct puddle_pool - a pool of the puddle policy
 * @heap: the exec heap, from which puddles and large blocks are allocated
 * @puddles: all the puddles, oldest first
 * @puddle_size: the size of each puddle in bytes
 * @threshold: the largest request that is served from a puddle
 * @peak_count: the most puddles that the pool has had at once
 * @newest_first: try the newest puddle first, as AROS does, and not the oldest
 */
struct puddle_pool {
	struct z88_heap heap;
	struct z88_fit_queue puddles;
	u32 puddle_size;
	u32 threshold;
	u32 peak_count;
	bool newest_first;
};

static struct puddle_pool *to_puddles(struct z88_pool *pool)
{
	return container_of(pool, struct puddle_pool, heap.pool);
}

static struct puddle *to_puddle(struct z88_fit_entry *entry)
{
	return container_of(entry, struct puddle, entry);
}

static size_t meta_size(const struct puddle_pool *pp)
{
	return sizeof(struct puddle) + z88_first_fit_storage(pp->puddle_size / Z88_GRANULE);
}

static int puddle_open(struct z88_pool *pool, const struct z88_mop *req)
{
	struct puddle_pool *pp = to_puddles(pool);

	if (req->params[Z88_PUDDLE_THRESHOLD] > req->params[Z88_PUDDLE_SIZE] ||
	    req->params[Z88_PUDDLE_SIZE] > pool->max_size)
		return -EINVAL;
	pp->puddle_size = round_up(req->params[Z88_PUDDLE_SIZE], Z88_GRANULE);
	pp->threshold = req->params[Z88_PUDDLE_THRESHOLD];
	pp->newest_first = req->params[Z88_PUDDLE_ORDER] == Z88_PUDDLE_NEWEST;
	return 0;
}

/* Return the first in the list of puddles that start in @addr's page, or NULL if none does. */
static struct puddle *first_in_page(const struct puddle_pool *pp, u32 addr)
{
	const u32 private = *z88_page_private(&pp->heap.pool, addr / Z88_PAGE_SIZE);

	return private ? to_puddle(pp->puddles.entries[private - 1]) : NULL;
}

static void set_first_in_page(struct z88_pool *pool, u32 addr, const struct puddle *puddle)
{
	*z88_page_private(pool, addr / Z88_PAGE_SIZE) = puddle ? puddle->entry.position + 1 : 0;
}

/*
 * The queue of puddles calls this when it compacts itself, for a puddle @entry that it has moved
 * from @old_position. A free finds puddles through the private word of the page that they start in,
 * which holds 1 plus the queue position of one of them. If the word refers to this puddle, update
 * it to the new position.
 */
static void puddle_moved(struct z88_pool *pool, struct z88_fit_entry *entry, u32 old_position)
{
	const struct puddle *puddle = to_puddle(entry);

	if (*z88_page_private(pool, puddle->addr / Z88_PAGE_SIZE) == old_position + 1)
		set_first_in_page(pool, puddle->addr, puddle);
}

static struct puddle *add_puddle(struct puddle_pool *pp)
{
	struct z88_pool *pool = &pp->heap.pool;
	const int err = z88_fit_queue_reserve(pool, &pp->puddles, puddle_moved);
	struct puddle *puddle;
	int addr;

	if (err)
		return ERR_PTR(err);
	puddle = z88_meta_alloc(pool, meta_size(pp));
	if (IS_ERR(puddle))
		return puddle;
	addr = z88_heap_alloc(&pp->heap, pp->puddle_size, pool->flags, Z88_TAG_SPECIAL);
	if (addr < 0) {
		z88_meta_free(pool, puddle, meta_size(pp));
		return ERR_PTR(addr);
	}

	puddle->addr = addr;
	puddle->next_in_page = first_in_page(pp, addr);
	z88_first_fit_init(&puddle->fit, pool, pp->puddle_size / Z88_GRANULE, false,
			   puddle->storage);
	z88_fit_queue_add(&pp->puddles, &puddle->entry);
	set_first_in_page(pool, addr, puddle);
	pp->peak_count = max(pp->peak_count, pp->puddles.count);
	return puddle;
}

/* Free the bookkeeping of @puddle. Its block in the exec heap is left for the caller to free. */
static void remove_puddle(struct puddle_pool *pp, struct puddle *puddle)
{
	struct puddle *before = first_in_page(pp, puddle->addr);
	struct z88_pool *pool = &pp->heap.pool;

	if (before == puddle) {
		set_first_in_page(pool, puddle->addr, puddle->next_in_page);
	} else {
		while (before->next_in_page != puddle)
			before = before->next_in_page;
		before->next_in_page = puddle->next_in_page;
	}
	z88_count_hole(pool, pp->puddle_size, -(int)pp->puddle_size);
	z88_fit_queue_remove(pool, &pp->puddles, &puddle->entry);
	z88_meta_free(pool, puddle, meta_size(pp));
}

static struct puddle *puddle_at(const struct puddle_pool *pp, u32 addr)
{
	struct puddle *puddle = first_in_page(pp, addr);

	while (puddle->addr != addr)
		puddle = puddle->next_in_page;
	return puddle;
}

/*
 * Call this after @puddle's holes have changed. Allocations search the pool's queue of puddles for
 * one with room, so give the queue the length of @puddle's longest hole. That length in granules is
 * capped at MAX_KEYED, and then converted to the queue's own units.
 */
static void rekey(struct puddle_pool *pp, const struct puddle *puddle)
{
	const u32 longest = min(z88_first_fit_longest(&puddle->fit), MAX_KEYED);

	z88_fit_queue_rekey(&pp->puddles, &puddle->entry, z88_fit_key(longest * FIT_UNITS));
}

/*
 * Find a puddle with a hole of @granules (8-byte units) by trying each in turn, and add a new
 * one if none has. Return it, or an ERR_PTR().
 *
 * This is the fallback for requests that are too large for the usual search, whose tree stores
 * sizes in 15 bits. Such a request needs very long puddles, so a pool has only a few to try.
 */
static struct puddle *walk_puddles(struct puddle_pool *pp, u32 granules)
{
	u32 i;

	for (i = 0; i < pp->puddles.end; i++) {
		struct z88_fit_entry *entry =
			pp->puddles.entries[pp->newest_first ? pp->puddles.end - 1 - i : i];

		if (entry && z88_first_fit_longest(&to_puddle(entry)->fit) >= granules)
			return to_puddle(entry);
	}
	return add_puddle(pp);
}

/*
 * Allocate @size bytes, a multiple of 8, in the oldest puddle that has room (or the newest, if
 * the pool is set so), or else in a new puddle. @tag, the bytes that rounding added to the
 * request, is stored with the block. Return its offset in the arena, or a negative errno.
 */
static int alloc_in_puddle(struct puddle_pool *pp, u32 size, u32 tag)
{
	const u32 units = size / Z88_GRANULE * FIT_UNITS;
	struct z88_span hole;
	struct puddle *puddle;

	if (unlikely(size / Z88_GRANULE > MAX_KEYED))
		puddle = walk_puddles(pp, size / Z88_GRANULE);
	else if (!z88_fit_queue_fits(&pp->puddles, units))
		puddle = add_puddle(pp);
	else if (pp->newest_first)
		puddle = to_puddle(z88_fit_queue_newest(&pp->puddles, units));
	else
		puddle = to_puddle(z88_fit_queue_oldest(&pp->puddles, units));
	if (IS_ERR(puddle))
		return (int)PTR_ERR(puddle);

	hole = z88_first_fit_find(&puddle->fit, size / Z88_GRANULE, false);
	z88_first_fit_cut(&puddle->fit, hole,
			  (struct z88_span) { hole.start, hole.start + size / Z88_GRANULE }, tag);
	rekey(pp, puddle);
	return (int)(puddle->addr + hole.start * Z88_GRANULE);
}

static int puddle_alloc(struct z88_pool *pool, u32 requested, u32 flags, struct z88_ptr *ptr)
{
	struct puddle_pool *pp = to_puddles(pool);
	const u32 size = round_up(requested, Z88_GRANULE);
	int addr;

	if (requested <= pp->threshold)
		addr = alloc_in_puddle(pp, size, size - requested);
	else
		addr = z88_heap_alloc(&pp->heap, size, pool->flags, size - requested);
	if (addr < 0)
		return addr;
	if (pool->flags & Z88_MEMF_CLEAR)
		z88_pool_zero(pool, addr, size);
	return z88_grant(pool, addr, requested, size, ptr);
}

/*
 * Free @block, which is in @puddle. If that empties the puddle, remove its bookkeeping and return
 * true; the caller must then free the puddle's own block in the exec heap.
 */
static bool free_in_puddle(struct puddle_pool *pp, struct puddle *puddle,
			   const struct z88_block *block)
{
	const u32 start = (block->addr - puddle->addr) / Z88_GRANULE;
	const struct z88_span span = { start, start + block->size / Z88_GRANULE };
	const bool empty = z88_span_size(z88_first_fit_free(&puddle->fit, span)) ==
			   pp->puddle_size / Z88_GRANULE;

	if (empty)
		remove_puddle(pp, puddle);
	else
		rekey(pp, puddle);
	return empty;
}

static int puddle_free(struct z88_pool *pool, u32 addr, u32 size, u32 private)
{
	struct puddle_pool *pp = to_puddles(pool);
	struct z88_block outer, block;
	struct puddle *puddle = NULL;

	if (!z88_heap_block(&pp->heap, addr, &outer))
		return -EINVAL;
	block = outer;
	if (outer.tag & Z88_TAG_SPECIAL) {
		puddle = puddle_at(pp, outer.addr);
		if (!z88_first_fit_block(&puddle->fit, addr - puddle->addr, &block))
			return -EINVAL;
		block.addr += puddle->addr;
	}
	if (addr != block.addr || (size && round_up(size, Z88_GRANULE) != block.size))
		return -EINVAL;

	z88_count_free(pool, block.size - block.tag, block.size);
	if (!puddle || free_in_puddle(pp, puddle, &block))
		z88_heap_free(&pp->heap, &outer);
	return 0;
}

static int puddle_count(struct z88_pool *pool, u32 op, u32 flags, u32 *results)
{
	results[0] = to_puddles(pool)->peak_count;
	return flags ? -EINVAL : 0;
}

static void puddle_close(struct z88_pool *pool)
{
	struct puddle_pool *pp = to_puddles(pool);

	while (pp->puddles.count) {
		remove_puddle(pp, to_puddle(pp->puddles.entries[pp->puddles.end - 1]));
		cond_resched();
	}
	z88_fit_queue_release(pool, &pp->puddles);
	z88_heap_release(pool);
}

const struct z88_policy z88_puddle_policy = {
	.alloc		= puddle_alloc,
	.free		= puddle_free,
	.open		= puddle_open,
	.close		= puddle_close,
	.control	= puddle_count,
	.pool_size	= sizeof(struct puddle_pool),
	.info = {
		.policy = Z88_POLICY_PUDDLE,
		.name = "puddle",
		.summary = "AmigaOS CreatePool: small requests share puddles, by first fit",
		.sizes = "1-16384, or with FLAT up to a slot, rounded up to 8",
		.max_size = Z88_ARENA_SIZE,
		.mop_flags = Z88_MEMF_ALLOCATING | Z88_FLAT,
		.flags = Z88_MEMF_NAMES(),
		.params = {
			[Z88_PUDDLE_SIZE] = {
				.name = "puddle", .initial = 4096, .min = 1, .max = 1024 * 1024,
			},
			[Z88_PUDDLE_THRESHOLD] = {
				.name = "threshold", .initial = 1024, .max = MAX_THRESHOLD,
			},
			[Z88_PUDDLE_ORDER] = {
				.name = "order", .max = Z88_PUDDLE_NEWEST,
				.choices = { "oldest", "newest" },
			},
		},
		.ops = {
			[Z88_PUDDLE_PEAK] = {
				.name = "puddles", .arg = Z88_ARG_FLAGS, .results = { "peak" },
				.summary = "the most puddles that the pool has had at once",
			},
		},
	},
};
