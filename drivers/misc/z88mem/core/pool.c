// SPDX-License-Identifier: GPL-2.0
/*
 * Pages on their way to and from a pool. Under the arena's lock only masks change.
 * Writing the pages' records and zeroing them happen outside it, while the pages
 * are not free.
 */
#include <linux/string.h>

#include "limits.h"
#include "pool.h"
#include "search.h"

int z88_pool_check_quota(const struct z88_pool *pool, u32 count)
{
	return pool->account->nr_pages + count > READ_ONCE(z88_limits.pages) ? -EDQUOT : 0;
}

static __always_inline void set_free(struct z88_pool *pool, u32 bank, u64 free)
{
	pool->changes_seen += pool->changes_seen == pool->arena->changes;
	z88_arena_set_free(pool->arena, bank, free);
}

/* Returns those of @pages that have an earlier holder's data. */
static __always_inline u64 take_in_bank(struct z88_pool *pool, u32 number, u64 pages)
{
	struct z88_bank *bank = z88_bank(pool->arena, number);
	const u64 stale = bank->dirty & pages;

	set_free(pool, number, bank->free & ~pages);
	if (unlikely(stale) && !pool->arena->mapped)
		WRITE_ONCE(bank->dirty, bank->dirty & ~pages);
	return stale;
}

static __always_inline void count_taken(struct z88_arena *arena, u32 count)
{
	z88_add(arena->nr_taken, count);
	arena->peak_taken = max(arena->peak_taken, arena->nr_taken);
}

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

/*
 * Take @count pages of one bank, which the caller found free under z88_arena.lock.
 * This drops that lock, whether it succeeds or not.
 */
int z88_pool_take_and_unlock(struct z88_pool *pool, u32 page, u32 count)
	__releases(&pool->arena->lock)
{
	const int err = z88_pool_check_quota(pool, count);
	u64 stale = 0;

	if (likely(!err)) {
		stale = take_in_bank(pool, page / Z88_BANK_PAGES, z88_page_mask(page, count));
		count_taken(pool->arena, count);
	}
	spin_unlock(&pool->arena->lock);
	if (unlikely(err))
		return err;
	if (stale)
		z88_arena_zero(pool->arena, page / Z88_BANK_PAGES, stale);
	become_owner(pool, page, count);
	return 0;
}

/* The part of taking that needs the lock, when zeroing has to wait. */
static void take_stale(struct z88_pool *pool, u32 first, u32 end)
{
	struct z88_account *account = pool->account;
	u32 number;

	z88_for_each_bank(number, first, end) {
		const u64 stale = take_in_bank(pool, number, z88_bank_mask(number, first, end));
		struct z88_bank *bank = z88_bank(pool->arena, number);

		if (!stale)
			continue;
		WRITE_ONCE(bank->needs_zeroing, bank->needs_zeroing | stale);
		account->unzeroed_first = account->unzeroed_end ? min(account->unzeroed_first, first) :
				       first;
		account->unzeroed_end = max(account->unzeroed_end, end);
	}
	count_taken(pool->arena, end - first);
}

static bool all_free(const struct z88_arena *arena, u32 first, u32 end)
{
	u32 bank;

	z88_for_each_bank(bank, first, end)
		if (z88_bank_mask(bank, first, end) & ~z88_free_pages(arena, bank))
			return false;
	return true;
}

/*
 * Take @count pages from @page on, or return -EAGAIN if one is not free.
 *
 * Zeroing many banks would hold the client's lock for long. So when the pages span
 * banks, those that need it are only marked stale, and z88_unlock_and_zero_slow() zeroes them
 * a bank at a time before the call returns to its user.
 */
int z88_pool_take(struct z88_pool *pool, u32 page, u32 count)
{
	struct z88_arena *arena = pool->arena;
	int err;

	spin_lock(&arena->lock);
	err = all_free(arena, page, page + count) ? z88_pool_check_quota(pool, count) : -EAGAIN;
	if (!err && page % Z88_BANK_PAGES + count <= Z88_BANK_PAGES)
		return z88_pool_take_and_unlock(pool, page, count);
	if (!err)
		take_stale(pool, page, page + count);
	spin_unlock(&arena->lock);
	if (!err)
		become_owner(pool, page, count);
	return err;
}

static u32 run_length(u32 count, u32 run)
{
	return min_t(u32, count - run * Z88_BANK_PAGES, Z88_BANK_PAGES);
}

/*
 * Take @count pages as whole banks and then a shorter run, each the lowest there is,
 * and put the first page of each in @firsts. All or none: no other client ever
 * misses pages that are not kept.
 */
int z88_pool_take_runs(struct z88_pool *pool, u32 count, u16 *firsts)
{
	const u32 runs = DIV_ROUND_UP(count, Z88_BANK_PAGES);
	struct z88_arena *arena = pool->arena;
	u32 run;
	int err;

	spin_lock(&arena->lock);
	err = z88_has_runs(arena, count) ? z88_pool_check_quota(pool, count) : -ENOSPC;
	for (run = 0; !err && run < runs; run++) {
		const u32 length = run_length(count, run);
		const int bank = z88_first_bank_with_run(arena, 0, Z88_ALL_SLOTS, length);

		firsts[run] = z88_run_in_bank(arena, 0, bank, length);
		take_stale(pool, firsts[run], firsts[run] + length);
	}
	spin_unlock(&arena->lock);
	for (run = 0; !err && run < runs; run++)
		become_owner(pool, firsts[run], run_length(count, run));
	return err;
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
		if (unlikely(bank->needs_zeroing & pages)) {
			WRITE_ONCE(bank->dirty, bank->dirty | (bank->needs_zeroing & pages));
			WRITE_ONCE(bank->needs_zeroing, bank->needs_zeroing & ~pages);
		}
	}
	z88_add(arena->nr_taken, -count);
	spin_unlock(&arena->lock);
}

/* The pages of @bank that the pool @handle holds. Needs no lock. */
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
 * Zero a new allocation. Pages that nobody can have written are zero already, and
 * stale ones will be before anyone sees them.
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

/* Where the pool's @size bytes at @addr are, once they are ready to be read or written. */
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

/* Write a header of the original's. It is never read back. */
void z88_pool_write(struct z88_pool *pool, u32 addr, const void *bytes, u32 size)
{
	memcpy(access_bytes(pool, addr, size), bytes, size);
}

/* Keep the bytes of a block that is resized. The two places may overlap. */
void z88_pool_move(struct z88_pool *pool, u32 to, u32 from, u32 size)
{
	if (to != from)
		memmove(access_bytes(pool, to, size), access_bytes(pool, from, size), size);
}
