/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finding free pages. Banks are in the terms of a Z88_VIEW_, sets of slots are
 * bit masks, and nothing found is -ENOSPC. The caller holds z88_arena.lock.
 */
#ifndef Z88_SEARCH_H
#define Z88_SEARCH_H

#include "arena.h"

#define Z88_ALL_SLOTS	0xf
#define Z88_EVEN_BANKS	0x5555555555555555ULL

/* Both OZ and exec try the cards first: slots 1, 2, 3, 0. */
static inline u32 z88_cards_first(u32 turn)
{
	return (turn + 1) % Z88_SLOTS;
}

static inline u32 z88_search_bank_pages(u32 view)
{
	return view & Z88_SEARCH_HALF_BANKS ? Z88_HALF_PAGES : Z88_BANK_PAGES;
}

static inline u32 z88_search_first_page(u32 view, u32 bank)
{
	return view & Z88_SEARCH_HALF_BANKS ? z88_half_addr(bank) / Z88_PAGE_SIZE : bank * Z88_BANK_PAGES;
}

static inline u64 z88_usable_pages(const struct z88_arena *arena, u32 view, u32 bank)
{
	const struct z88_bank *whole = z88_bank(arena, view & Z88_SEARCH_HALF_BANKS ? bank & ~1U : bank);
	u64 pages = whole->free;

	if (view & Z88_SEARCH_NO_SWAP)
		pages &= ~whole->swap;
	if (view & Z88_SEARCH_HALF_BANKS)
		pages = bank & 1 ? upper_32_bits(pages) : lower_32_bits(pages);
	return pages;
}

/* Where MM_MUL gets a page: the highest bank, but the lowest half-bank. */
static inline int z88_top_bank(const struct z88_arena *arena, u32 view, u32 slots)
{
	const u64 reach = view & Z88_SEARCH_HALF_BANKS ? Z88_EVEN_BANKS : U64_MAX;
	const u64 *usable = arena->usable_banks[view & Z88_SEARCH_NO_SWAP];
	u32 slot = z88_cards_first(0), bank;

	while (!(usable[slot] & reach) || !(slots >> slot & 1)) {
		if (!slot)
			return -ENOSPC;
		slot = z88_cards_first(slot);
	}
	if (!(view & Z88_SEARCH_HALF_BANKS))
		return (int)(slot * Z88_SLOT_BANKS + fls64(usable[slot]) - 1);
	bank = slot * Z88_SLOT_BANKS + __ffs64(usable[slot] & reach);
	return (int)(z88_usable_pages(arena, view, bank) ? bank : bank + 1);
}

/* Returns the page at which the lowest run of @count usable pages starts. */
static inline int z88_run_in_bank(const struct z88_arena *arena, u32 view, u32 bank, u32 count)
{
	u64 starts = z88_run_starts(z88_usable_pages(arena, view, bank), count);

	return starts ? (int)(z88_search_first_page(view, bank) + __ffs64(starts)) : -ENOSPC;
}

int z88_most_free_bank(struct z88_arena *arena, u32 view, u32 slots);
int z88_first_bank_with_run(struct z88_arena *arena, u32 view, u32 slots, u32 count);
int z88_tightest_run(struct z88_arena *arena, u32 count);
bool z88_has_runs(struct z88_arena *arena, u32 count);
int z88_find_pages(const struct z88_arena *arena, struct z88_fma *req);

#endif
