// SPDX-License-Identifier: GPL-2.0
/* Pages and bookkeeping on their way to and from a pool. */
#include <linux/string.h>

#include "client.h"
#include "search.h"

/* The pool is not yet open: it has no handle, and its policy has not seen it. */
struct z88_pool *z88_pool_create(struct z88_client *client, const struct z88_policy *policy,
				 const struct z88_mop *req)
{
	struct z88_pool *pool = kvzalloc(policy->pool_size, Z88_GFP);

	if (!pool)
		return NULL;
	pool->policy = policy;
	pool->segment = req->segment;
	pool->flags = req->flags;
	pool->metadata = policy->pool_size;
	pool->client = client;
	pool->arena = client->arena;
	pool->notes = client->arena->notes;
	return pool;
}

void z88_pool_destroy(struct z88_pool *pool)
{
	u32 bank;

	pool->policy->close(pool);
	for (bank = 0; pool->nr_pages; bank++) {
		u64 pages = pool->held[bank];

		while (pages) {
			const u32 first = bank * Z88_BANK_PAGES + __ffs64(pages);
			const u32 count = z88_pop_run(&pages);

			memset(&pool->notes[first], 0, count * sizeof(void *));
			z88_pool_give(pool, first, count);
		}
	}
	kvfree(pool);
}

void *z88_meta_alloc(struct z88_pool *pool, size_t size)
{
	void *meta = kvzalloc(size, Z88_GFP);

	if (meta)
		pool->metadata += size;
	return meta;
}

void z88_meta_free(struct z88_pool *pool, const void *meta, size_t size)
{
	if (meta)
		pool->metadata -= size;
	kvfree(meta);
}

static int check_quota(const struct z88_pool *pool, u32 count)
{
	return pool->client->nr_pages + count > READ_ONCE(z88_limits.pages) ? -EDQUOT : 0;
}

static __always_inline void take(struct z88_pool *pool, u32 page, u32 count)
{
	const u64 pages = z88_page_mask(page, count);
	const u32 bank = page / Z88_BANK_PAGES;

	pool->held[bank] |= pages;
	pool->nr_pages += count;
	pool->client->held[bank] |= pages;
	pool->client->nr_pages += count;
	z88_arena_take(pool->arena, page, count);
}

/* Take @count pages of one bank, found free under the z88_arena.lock that is still held. */
int z88_pool_take_locked(struct z88_pool *pool, u32 page, u32 count)
{
	const int err = check_quota(pool, count);

	if (!err)
		take(pool, page, count);
	return err;
}

static int lowest_run(struct z88_arena *arena, u32 count)
{
	const int bank = z88_first_bank_with_run(arena, 0, Z88_ALL_SLOTS, count);

	return bank < 0 ? bank : z88_run_in_bank(arena, 0, bank, count);
}

/* Take the lowest run of @count free pages in the arena; return its first page. */
int z88_pool_take_run(struct z88_pool *pool, u32 count)
{
	int page;

	mutex_lock(&pool->arena->lock);
	page = lowest_run(pool->arena, count);
	if (page >= 0)
		page = z88_pool_take_locked(pool, page, count) ?: page;
	mutex_unlock(&pool->arena->lock);
	return page;
}

/*
 * Take @count pages as whole banks and then a shorter run, and put the first page of
 * each in @firsts. All or none: no other client ever misses pages that are not kept.
 */
int z88_pool_take_runs(struct z88_pool *pool, u32 count, u16 *firsts)
{
	int err;

	mutex_lock(&pool->arena->lock);
	err = z88_has_runs(pool->arena, count) ? check_quota(pool, count) : -ENOSPC;
	for (; !err && count; firsts++) {
		const u32 run = min_t(u32, count, Z88_BANK_PAGES);

		*firsts = lowest_run(pool->arena, run);
		take(pool, *firsts, run);
		count -= run;
	}
	mutex_unlock(&pool->arena->lock);
	return err;
}

/* Give back @count pages of one bank, whose notes are NULL again. */
void z88_pool_give(struct z88_pool *pool, u32 page, u32 count)
{
	const u64 pages = z88_page_mask(page, count);
	const u32 bank = page / Z88_BANK_PAGES;

	pool->held[bank] &= ~pages;
	pool->nr_pages -= count;
	pool->client->held[bank] &= ~pages;
	pool->client->nr_pages -= count;

	mutex_lock(&pool->arena->lock);
	z88_arena_give(pool->arena, page, count);
	mutex_unlock(&pool->arena->lock);
}

/* Zero an allocation. Pages that nobody can have written are zero already. */
void z88_pool_zero(struct z88_pool *pool, u32 addr, u32 size)
{
	const u32 first = addr / Z88_PAGE_SIZE, last = (addr + size - 1) / Z88_PAGE_SIZE;
	const u64 dirty = READ_ONCE(pool->arena->dirty[addr / Z88_BANK_SIZE]);

	if (dirty & z88_page_mask(first, last - first + 1))
		memset(pool->arena->memory + addr, 0, size);
}
