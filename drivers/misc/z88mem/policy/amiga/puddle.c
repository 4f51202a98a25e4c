// SPDX-License-Identifier: GPL-2.0
/*
 * The puddle policy: AmigaOS's CreatePool. A puddle is a block of the exec heap
 * with Z88_TAG_SPECIAL, and a first-fit heap of its own. The puddles that start in
 * one page form a list, and the page's note is 1 + the place of its head in the queue.
 */
#include <linux/sched/signal.h>

#include "amiga.h"
#include "heap.h"
#include "policy/lib/fit_queue.h"

/* In the fit queue, for a granule. Even sizes fit any hole that is large enough. */
#define FIT_UNITS	2
/* The queue's keys tell holes apart up to so many granules. */
#define MAX_KEYED	(Z88_MAX_KEY / 2 / FIT_UNITS - 1)

struct puddle {
	struct z88_fit_entry entry;
	u32 addr;
	struct puddle *next_in_page;
	struct z88_first_fit fit;
	u64 storage[];
};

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

/* The head of the list of the puddles that start in the same page as @addr. */
static struct puddle *first_in_page(const struct puddle_pool *pp, u32 addr)
{
	const u32 note = *z88_page_private(&pp->heap.pool, addr / Z88_PAGE_SIZE);

	return note ? to_puddle(pp->puddles.entries[note - 1]) : NULL;
}

static void set_first_in_page(struct z88_pool *pool, u32 addr, const struct puddle *puddle)
{
	*z88_page_private(pool, addr / Z88_PAGE_SIZE) = puddle ? puddle->entry.position + 1 : 0;
}

static void puddle_moved(struct z88_pool *pool, struct z88_fit_entry *entry, u32 old_place)
{
	const struct puddle *puddle = to_puddle(entry);

	if (*z88_page_private(pool, puddle->addr / Z88_PAGE_SIZE) == old_place + 1)
		set_first_in_page(pool, puddle->addr, puddle);
}

static struct puddle *add_puddle(struct puddle_pool *pp)
{
	struct z88_pool *pool = &pp->heap.pool;
	const int err = z88_fit_queue_reserve(pool, &pp->puddles, puddle_moved);
	struct puddle *puddle = err ? ERR_PTR(err) : z88_meta_alloc(pool, meta_size(pp));
	int addr;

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

static void rekey(struct puddle_pool *pp, const struct puddle *puddle)
{
	const u32 longest = min(z88_first_fit_longest(&puddle->fit), MAX_KEYED);

	z88_fit_queue_rekey(&pp->puddles, &puddle->entry, z88_fit_key(longest * FIT_UNITS));
}

/* For a request beyond the keys. Puddles that could hold it are so long that there are few. */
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

/* Returns whether that left the puddle empty, and so removed it. */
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

static int puddle_free(struct z88_pool *pool, u32 addr, u32 size, u32 note)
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
				.name = "threshold", .initial = 1024, .max = 255 * 1024,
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
