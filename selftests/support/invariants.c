// SPDX-License-Identifier: GPL-2.0
/*
 * A checker of the core's data structures, for tests on the embedded backend. Each check_
 * function returns NULL if all is as it must be between two operations, or else says what
 * is wrong.
 */
#include <string.h>

#include "core/search.h"
#include "invariants.h"

static const char *check_counters(const struct z88_pool *pool)
{
	const u32 held = pool->nr_pages * Z88_PAGE_SIZE;
	u64 accounted = (u64)pool->granted + pool->overhead;
	u32 class;

	if (pool->requested > pool->granted || !pool->allocations != !pool->requested)
		return "a pool's counters disagree";
	if (!pool->allocations && held && pool->policy->info.policy != Z88_POLICY_OSMEM &&
	    pool->policy->info.policy <= Z88_POLICY_FAST)
		return "an empty pool holds pages";
	for (class = 1; class < Z88_HOLE_CLASSES; class++)
		accounted += pool->hole_bytes[class];
	return accounted > held ? "a pool accounts for more than it holds" : NULL;
}

static const char *check_pool(const struct z88_pool *pool)
{
	const bool is_holder = z88_directory_after(&pool->arena->pools[Z88_HOLDERS],
						   pool->handle - 1) == &pool->entries[Z88_HOLDERS];
	const struct z88_client *client = container_of(pool->account, struct z88_client, account);
	unsigned long bank;
	u32 count = 0;

	if (z88_client_pool(client, pool->handle) != pool)
		return "a pool cannot be found by its handle";
	for_each_set_bit(bank, pool->banks, Z88_BANKS) {
		const u64 pages = z88_pages_of(pool->arena, bank, pool->handle);

		if (pool->policy->native && pool->flags & Z88_MM_FIX &&
		    pages & z88_bank(pool->arena, bank)->swap)
			return "an MM_FIX pool holds a swap page";
		count += hweight64(pages);
	}
	if (count != pool->nr_pages || is_holder != !!count)
		return "a pool's page count is wrong";
	return check_counters(pool);
}

static const char *check_client(const struct z88_client *client)
{
	const struct z88_pool *pool;
	u32 pools = 0, pages = 0;
	size_t metadata = 0;

	list_for_each_entry(pool, &client->pools, node) {
		pools++;
		pages += pool->nr_pages;
		metadata += pool->metadata;
	}
	if (pools != client->nr_pools || pages != client->account.nr_pages ||
	    metadata > client->account.metadata)
		return "a client's counts are wrong";
	return client->account.unzeroed_end ? "a call left pages to be zeroed" : NULL;
}

/* Return the key of @bank in @index, or 0 if the bank lies above its slot's RAM and has none. */
static u32 key_of(const struct z88_arena *arena, const struct z88_bank_index *index, u32 bank)
{
	const u32 word = z88_index_word(arena, bank);

	if (word >= arena->slot_words[bank / Z88_SLOT_BANKS + 1])
		return 0;
	return index->keys[word] >> bank % 8 * 8 & 0xff;
}

/*
 * Return whether usable_banks[] and the search indexes agree with the free pages of @bank.
 * Indexes are updated lazily, so only those that have seen the arena's latest change are
 * checked.
 */
static bool indexes_agree(const struct z88_arena *arena, u32 bank)
{
	const u32 slot = bank / Z88_SLOT_BANKS, leaf = bank % Z88_SLOT_BANKS;
	u32 flags;

	for (flags = 0; flags < Z88_SEARCH_MODES; flags++) {
		const struct z88_bank_index *most = &arena->most_free[flags];
		const struct z88_bank_index *runs = &arena->longest_run[flags];
		const u64 usable = z88_usable_pages(arena, flags, bank);

		if (flags <= Z88_SEARCH_NO_SWAP &&
		    (arena->usable_banks[flags][slot] >> leaf & 1) != !!usable)
			return false;
		if (most->seen == arena->changes && key_of(arena, most, bank) != hweight64(usable))
			return false;
		if (runs->seen == arena->changes &&
		    key_of(arena, runs, bank) != z88_longest_run(usable))
			return false;
	}
	return true;
}

static const char *check_bank(const struct z88_arena *arena, u32 number, u32 *nr_held)
{
	static const struct z88_page no_owners[Z88_BANK_PAGES];
	const struct z88_bank *bank = z88_bank(arena, number);
	u64 unowned = bank->free | bank->reserved;

	*nr_held += hweight64(~unowned);
	if (bank->free & bank->reserved || bank->needs_zeroing)
		return "a bank's masks are wrong";
	while (unowned) {
		const u32 first = number * Z88_BANK_PAGES + __ffs64(unowned);
		const u32 count = z88_pop_run(&unowned);

		if (memcmp(z88_page(arena, first), no_owners, count * sizeof(*no_owners)) != 0)
			return "a free page has an owner or a private word";
	}
	return indexes_agree(arena, number) ? NULL : "an index is wrong";
}

const char *broken_invariant(const struct z88_client *client)
{
	const struct z88_arena *arena = client->arena;
	const char *broken = check_client(client);
	const struct z88_directory_entry *entry;
	u32 in_pools = 0, in_banks = 0, i = 0;

	while (!broken && (entry = z88_directory_after(&arena->pools[Z88_ALL_POOLS], i))) {
		const struct z88_pool *pool = container_of(entry, struct z88_pool,
							   entries[Z88_ALL_POOLS]);

		broken = check_pool(pool);
		i = pool->handle;
		in_pools += pool->nr_pages;
	}
	for (i = 0; i < Z88_BANKS && !broken; i++) {
		if (z88_arena_has_bank(arena, i))
			broken = check_bank(arena, i, &in_banks);
		else if (z88_free_pages(arena, i))
			broken = "a bank without RAM has free pages";
	}
	if (!broken && (in_pools != in_banks || in_pools != arena->nr_taken ||
			arena->nr_taken > arena->peak_taken))
		return "the arena's page count is wrong";
	return broken;
}
