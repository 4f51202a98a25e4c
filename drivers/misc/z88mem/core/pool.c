// SPDX-License-Identifier: GPL-2.0
/*
 * A pool's memory: taking pages and bookkeeping within its client's quotas, giving them back,
 * and writing to the pages. pool.h documents the functions.
 *
 * To keep z88_arena.lock short, only the banks' masks and the arena's counters change under
 * it. The pages' records are written, and the pages zeroed, outside the lock. That is safe
 * because the pages are marked as not free at the time, so no other pool can take them.
 */
#include <linux/string.h>

#include "metadata.h"
#include "pool.h"
#include "search.h"

static_assert(Z88_ARENA_PAGES - 1 <= U16_MAX, "z88_pool_take_runs() returns pages in a u16");

struct z88_limits z88_limits = {
	.pools = Z88_ARENA_PAGES,
	.pages = Z88_ARENA_PAGES,
	.metadata = 64 << 20,
	.private_arenas = 1024,
	.private_per_user = 64,
	.batch = 4096,
};

void *z88_account_alloc(struct z88_account *account, struct z88_arena *arena, size_t size)
{
	const size_t cost = z88_metadata_cost(size);
	void *meta;

	if (account->metadata + cost > READ_ONCE(z88_limits.metadata))
		return ERR_PTR(-EDQUOT);
	meta = z88_metadata_alloc(size, Z88_GFP);
	if (!meta)
		return ERR_PTR(-ENOMEM);
	z88_add(account->metadata, cost);
	atomic_long_add(cost, &arena->metadata);
	return meta;
}

void z88_account_free(struct z88_account *account, struct z88_arena *arena, const void *meta,
		      size_t size)
{
	if (!meta)
		return;
	z88_add(account->metadata, -z88_metadata_cost(size));
	atomic_long_sub(z88_metadata_cost(size), &arena->metadata);
	kvfree(meta);
}

void *z88_meta_alloc(struct z88_pool *pool, size_t size)
{
	void *meta = z88_account_alloc(pool->account, pool->arena, size);

	if (!IS_ERR(meta))
		z88_add(pool->metadata, z88_metadata_cost(size));
	return meta;
}

void z88_meta_free(struct z88_pool *pool, const void *meta, size_t size)
{
	if (meta)
		z88_add(pool->metadata, -z88_metadata_cost(size));
	z88_account_free(pool->account, pool->arena, meta, size);
}

void *z88_meta_grow(struct z88_pool *pool, const void *meta, size_t size, size_t new_size)
{
	void *grown = z88_meta_alloc(pool, new_size);

	if (!IS_ERR(grown) && meta) {
		memcpy(grown, meta, size);
		z88_meta_free(pool, meta, size);
	}
	return grown;
}

int z88_pool_check_quota(const struct z88_pool *pool, u32 count)
{
	return pool->account->nr_pages + count > READ_ONCE(z88_limits.pages) ? -EDQUOT : 0;
}

static __always_inline void set_free(struct z88_pool *pool, u32 bank, u64 free)
{
	/*
	 * A policy knows of its own changes. If it has seen all the earlier ones too, mark
	 * this one as seen, so that the policy need not take the arena's lock to read the log.
	 */
	if (pool->changes_seen == pool->arena->changes)
		pool->changes_seen++;
	z88_arena_set_free(pool->arena, bank, free);
}

/*
 * Mark the pages in the mask @pages of bank @number as no longer free. Return the mask of those
 * that are dirty, and so may hold a previous owner's data. The caller must zero them, now or
 * later, so their dirty bits are cleared here. In an arena that has been mapped the bits stay
 * set, since writes through a mapping cannot be seen.
 */
static __always_inline u64 take_in_bank(struct z88_pool *pool, u32 number, u64 pages)
{
	struct z88_bank *bank = z88_bank(pool->arena, number);
	const u64 dirty = bank->dirty & pages;

	lockdep_assert_held(&pool->arena->lock);
	set_free(pool, number, bank->free & ~pages);
	if (unlikely(dirty) && !pool->arena->mapped)
		WRITE_ONCE(bank->dirty, bank->dirty & ~pages);
	return dirty;
}

static void count_taken(struct z88_arena *arena, u32 count)
{
	lockdep_assert_held(&arena->lock);
	z88_add(arena->nr_taken, count);
	arena->peak_taken = max(arena->peak_taken, arena->nr_taken);
}

/*
 * Finish taking @count pages from @first on, which are already marked as not free: record @pool as
 * their owner, and add them to its counts. If the pool held no page until now, also add it to the
 * arena's directory of pools that hold pages, which readers of statistics walk. Called without
 * z88_arena.lock.
 */
static __always_inline void become_owner(struct z88_pool *pool, u32 first, u32 count)
{
	struct z88_page *page = z88_page(pool->arena, first), *end = page + count;
	const u32 handle = pool->handle;
	u32 bank;

	for (; page < end; page++)
		WRITE_ONCE(page->owner, handle);
	z88_for_each_bank(bank, first, first + count)
		WRITE_ONCE(pool->banks[BIT_WORD(bank)],
			   pool->banks[BIT_WORD(bank)] | BIT_MASK(bank));
	if (unlikely(!pool->nr_pages))
		z88_directory_add(&pool->arena->pools[Z88_HOLDERS], &pool->entries[Z88_HOLDERS],
				  handle);
	z88_add(pool->nr_pages, count);
	z88_add(pool->account->nr_pages, count);
}

int z88_pool_take_and_unlock(struct z88_pool *pool, u32 page, u32 count)
	__releases(&pool->arena->lock)
{
	const int err = z88_pool_check_quota(pool, count);
	u64 dirty = 0;

	lockdep_assert_held(&pool->arena->lock);
	if (likely(!err)) {
		dirty = take_in_bank(pool, page / Z88_BANK_PAGES, z88_page_mask(page, count));
		count_taken(pool->arena, count);
	}
	spin_unlock(&pool->arena->lock);
	if (unlikely(err))
		return err;
	if (dirty)
		z88_arena_zero(pool->arena, page / Z88_BANK_PAGES, dirty);
	become_owner(pool, page, count);
	return 0;
}

/*
 * Mark the pages from @first up to @end as no longer free, but put off zeroing them, since zeroing
 * many banks at once would hold a lock for too long. Instead, flag the dirty pages in
 * z88_bank.needs_zeroing, and extend the client's range of unzeroed pages to cover them.
 * z88_unlock_and_zero() zeroes that range before the call returns to its user.
 *
 * The caller must then record the pages' owner, with become_owner().
 */
static void take_without_zeroing(struct z88_pool *pool, u32 first, u32 end)
{
	struct z88_account *account = pool->account;
	u32 number;

	lockdep_assert_held(&pool->arena->lock);
	z88_for_each_bank(number, first, end) {
		const u64 dirty = take_in_bank(pool, number, z88_bank_mask(number, first, end));
		struct z88_bank *bank = z88_bank(pool->arena, number);

		if (!dirty)
			continue;
		WRITE_ONCE(bank->needs_zeroing, bank->needs_zeroing | dirty);
		if (!account->unzeroed_end || first < account->unzeroed_first)
			account->unzeroed_first = first;
		account->unzeroed_end = max(account->unzeroed_end, end);
	}
	count_taken(pool->arena, end - first);
}

static bool all_free(const struct z88_arena *arena, u32 first, u32 end)
{
	u32 bank;

	lockdep_assert_held(&arena->lock);
	z88_for_each_bank(bank, first, end)
		if (z88_bank_mask(bank, first, end) & ~z88_free_pages(arena, bank))
			return false;
	return true;
}

int z88_pool_take(struct z88_pool *pool, u32 page, u32 count)
{
	struct z88_arena *arena = pool->arena;
	int err;

	spin_lock(&arena->lock);
	err = all_free(arena, page, page + count) ? z88_pool_check_quota(pool, count) : -EAGAIN;
	if (err) {
		spin_unlock(&arena->lock);
		return err;
	}
	if (page % Z88_BANK_PAGES + count <= Z88_BANK_PAGES)
		return z88_pool_take_and_unlock(pool, page, count);

	take_without_zeroing(pool, page, page + count);
	spin_unlock(&arena->lock);
	become_owner(pool, page, count);
	return 0;
}

/*
 * z88_pool_take_runs() takes @count pages as whole banks, and then one shorter run for any
 * remainder. Return how many pages run number @run has.
 */
static u32 run_length(u32 count, u32 run)
{
	return min_t(u32, count - run * Z88_BANK_PAGES, Z88_BANK_PAGES);
}

int z88_pool_take_runs(struct z88_pool *pool, u32 count, u16 *firsts)
{
	const u32 runs = DIV_ROUND_UP(count, Z88_BANK_PAGES);
	struct z88_arena *arena = pool->arena;
	u32 run;
	int err;

	spin_lock(&arena->lock);
	err = z88_has_runs(arena, count) ? z88_pool_check_quota(pool, count) : -ENOSPC;
	if (err) {
		spin_unlock(&arena->lock);
		return err;
	}
	for (run = 0; run < runs; run++) {
		const u32 length = run_length(count, run);
		const int bank = z88_first_bank_with_run(arena, 0, Z88_ALL_SLOTS, length);

		firsts[run] = z88_run_in_bank(arena, 0, bank, length);
		take_without_zeroing(pool, firsts[run], firsts[run] + length);
	}
	spin_unlock(&arena->lock);

	for (run = 0; run < runs; run++)
		become_owner(pool, firsts[run], run_length(count, run));
	return 0;
}

static void clear_banks(struct z88_pool *pool)
{
	size_t word;

	for (word = 0; word < ARRAY_SIZE(pool->banks); word++)
		WRITE_ONCE(pool->banks[word], 0);
}

void z88_pool_give(struct z88_pool *pool, u32 first, u32 count)
{
	struct z88_arena *arena = pool->arena;
	struct z88_page *page = z88_page(arena, first), *end = page + count;
	u32 number;

	for (; page < end; page++) {
		WRITE_ONCE(page->owner, 0);
		page->private = 0;
	}
	z88_add(pool->nr_pages, -count);
	z88_add(pool->account->nr_pages, -count);
	if (unlikely(!pool->nr_pages)) {
		z88_directory_remove(&arena->pools[Z88_HOLDERS], &pool->entries[Z88_HOLDERS]);
		clear_banks(pool);
	}

	spin_lock(&arena->lock);
	z88_for_each_bank(number, first, first + count) {
		const u64 pages = z88_bank_mask(number, first, first + count);
		struct z88_bank *bank = z88_bank(arena, number);

		set_free(pool, number, bank->free | pages);
		/* Pages that were never zeroed go back to being dirty, for their next owner. */
		if (unlikely(bank->needs_zeroing & pages)) {
			WRITE_ONCE(bank->dirty, bank->dirty | (bank->needs_zeroing & pages));
			WRITE_ONCE(bank->needs_zeroing, bank->needs_zeroing & ~pages);
		}
	}
	z88_add(arena->nr_taken, -count);
	spin_unlock(&arena->lock);
}

u64 z88_pages_of(const struct z88_arena *arena, u32 bank, u32 handle)
{
	const struct z88_page *records = z88_page(arena, bank * Z88_BANK_PAGES);
	u64 pages = 0;
	u32 i;

	for (i = 0; i < Z88_BANK_PAGES; i++)
		pages |= (u64)(READ_ONCE(records[i].owner) == handle) << i;
	return pages;
}

void z88_pool_give_all(struct z88_pool *pool)
{
	unsigned long bank;

	for_each_set_bit(bank, pool->banks, Z88_BANKS) {
		u64 pages = z88_pages_of(pool->arena, bank, pool->handle);

		while (pages) {
			const u32 first = bank * Z88_BANK_PAGES + __ffs64(pages);

			z88_pool_give(pool, first, z88_pop_run(&pages));
		}
	}
}

/*
 * Make the @size bytes at @addr read as zeros, one bank at a time. A bank is skipped if none of
 * those bytes is in a dirty page. A clean page is either zero already, or is waiting in
 * z88_bank.needs_zeroing and will be zeroed before a user sees it.
 */
void z88_pool_zero(struct z88_pool *pool, u32 addr, u32 size)
{
	const u32 first = addr / Z88_PAGE_SIZE, end = DIV_ROUND_UP(addr + size, Z88_PAGE_SIZE);
	u32 number;

	z88_for_each_bank(number, first, end) {
		const struct z88_bank *bank = z88_bank(pool->arena, number);
		const u32 from = max(addr, number * Z88_BANK_SIZE);
		const u32 to = min(addr + size, (number + 1) * Z88_BANK_SIZE);

		if (READ_ONCE(bank->dirty) & ~READ_ONCE(bank->needs_zeroing) &
		    z88_bank_mask(number, first, end))
			memset(pool->arena->memory + from, 0, to - from);
	}
}

/*
 * Prepare @size bytes of the pool at @addr to be read or written, and return a pointer to
 * them. Any of their pages that still need zeroing are zeroed first, and all are marked
 * dirty.
 */
static u8 *access_bytes(struct z88_pool *pool, u32 addr, u32 size)
{
	const u32 first = addr / Z88_PAGE_SIZE, end = DIV_ROUND_UP(addr + size, Z88_PAGE_SIZE);
	u32 bank;

	z88_for_each_bank(bank, first, end) {
		z88_arena_zero_pending(pool->arena, bank, z88_bank_mask(bank, first, end));
		z88_arena_mark_dirty(pool->arena, bank, z88_bank_mask(bank, first, end));
	}
	return pool->arena->memory + addr;
}

void z88_pool_write(struct z88_pool *pool, u32 addr, const void *bytes, u32 size)
{
	memcpy(access_bytes(pool, addr, size), bytes, size);
}

void z88_pool_move(struct z88_pool *pool, u32 to, u32 from, u32 size)
{
	if (to != from)
		memmove(access_bytes(pool, to, size), access_bytes(pool, from, size), size);
}
