// SPDX-License-Identifier: GPL-2.0
/* What must hold between any two operations. */
#include <string.h>

#include "core/search.h"
#include "invariants.h"

/* The banks with RAM, and what the pools seen so far hold in them. */
struct census {
	u8 banks[Z88_BANKS];
	u32 nr_banks;
	u64 held[Z88_BANKS];
	u32 nr_held;
};

static const char *check_accounts(struct z88_pool *pool)
{
	const u32 policy = pool->policy->info.policy, held = pool->nr_pages * Z88_PAGE_SIZE;
	struct z88_holes holes = {};

	if (pool->requested > pool->granted || !pool->allocations != !pool->requested)
		return "a pool's counters disagree";
	if (!pool->allocations && held && policy != Z88_POLICY_OSMEM)
		return "an empty pool holds pages";
	pool->policy->holes(pool, &holes);
	if (pool->granted > held || holes.bytes > held - pool->granted)
		return "a pool has granted more than it holds";
	/* These two have no headers. */
	if ((policy == Z88_POLICY_PUDDLE || policy == Z88_POLICY_FAST) &&
	    pool->granted + holes.bytes != held)
		return "a pool has lost track of some bytes";
	return NULL;
}

static const char *check_pool(struct z88_pool *pool, struct census *census)
{
	u32 pages = 0, i;

	if (z88_client_pool(pool->client, pool->handle) != pool)
		return "a pool cannot be found by its handle";
	for (i = 0; i < census->nr_banks; i++) {
		const u32 bank = census->banks[i];

		if (pool->held[bank] & census->held[bank])
			return "two pools hold one page";
		if (pool->held[bank] & ~pool->client->held[bank])
			return "a pool holds a page that its client does not";
		if (pool->policy->native && pool->flags & Z88_MM_FIX &&
		    pool->held[bank] & pool->arena->swap[bank])
			return "an MM_FIX pool holds a swap page";
		census->held[bank] |= pool->held[bank];
		pages += hweight64(pool->held[bank]);
	}
	census->nr_held += pages;
	return pages != pool->nr_pages ? "a pool's page count is wrong" : check_accounts(pool);
}

static const char *check_client(const struct z88_client *client, struct census *census)
{
	const u32 before = census->nr_held;
	u32 pools = 0, pages = 0, i;
	struct z88_pool *pool;

	list_for_each_entry(pool, &client->pools, node) {
		const char *broken = check_pool(pool, census);

		if (broken)
			return broken;
		pools++;
	}
	for (i = 0; i < census->nr_banks; i++)
		pages += hweight64(client->held[census->banks[i]]);
	if (pools != client->nr_pools || pages != client->nr_pages ||
	    pages != census->nr_held - before)
		return "a client's counts are wrong";
	return NULL;
}

/* An index that has caught up must be right; one that has not may say anything. */
static bool indexes_agree(const struct z88_arena *arena, u32 bank)
{
	const u32 slot = bank / Z88_SLOT_BANKS, leaf = bank % Z88_SLOT_BANKS;
	u32 view;

	for (view = 0; view < Z88_VIEWS; view++) {
		const struct z88_bank_index *most = &arena->most_free[view];
		const struct z88_bank_index *runs = &arena->longest_run[view];
		const u64 usable = z88_usable_pages(arena, view, bank);

		if (view <= Z88_VIEW_FIX &&
		    (arena->usable_banks[view][slot] >> leaf & 1) != !!usable)
			return false;
		if (most->seen == arena->changes &&
		    z88_tree_get(most->tree[slot], Z88_SLOT_BANKS, leaf) != hweight64(usable))
			return false;
		if (runs->seen == arena->changes &&
		    z88_tree_get(runs->tree[slot], Z88_SLOT_BANKS, leaf) != z88_longest_run(usable))
			return false;
	}
	return true;
}

static const char *check_bank(const struct z88_arena *arena, u32 bank, u64 held)
{
	static void *const no_notes[Z88_BANK_PAGES];
	u64 free = arena->free[bank];

	if (free & held || (free | held) != ~arena->reserved[bank])
		return "a page is not exactly one of free, held and reserved";
	while (free) {
		const u32 first = bank * Z88_BANK_PAGES + __ffs64(free);
		const u32 count = z88_pop_run(&free);

		if (memcmp(&arena->notes[first], no_notes, count * sizeof(void *)) != 0)
			return "a free page has a note";
	}
	return indexes_agree(arena, bank) ? NULL : "an index is wrong";
}

const char *broken_invariant(struct z88_arena *arena)
{
	const struct z88_client *client;
	struct census census = {};
	const char *broken = NULL;
	u32 i;

	for (i = 0; i < Z88_BANKS; i++) {
		if (z88_arena_has_bank(arena, i))
			census.banks[census.nr_banks++] = i;
		else if (arena->free[i])
			return "a bank without RAM has free pages";
	}
	if (arena->owner)
		broken = check_client(arena->owner, &census);
	list_for_each_entry(client, &arena->clients, node)
		if (client->arena == arena)
			broken = broken ?: check_client(client, &census);
	for (i = 0; i < census.nr_banks && !broken; i++)
		broken = check_bank(arena, census.banks[i], census.held[census.banks[i]]);
	if (!broken && (census.nr_held != arena->nr_taken || arena->nr_taken > arena->peak_taken))
		return "the arena's page count is wrong";
	return broken;
}
