/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Searching an arena for free pages. Nothing here takes the pages: the caller holds
 * z88_arena.lock from the search until it passes the result to z88_pool_take_and_unlock().
 *
 * A page is "usable" if it is free and the Z88_SEARCH_ flags of arena.h allow it. With
 * Z88_SEARCH_HALF_BANKS, each bank number that is passed or returned names a half-bank.
 */
#ifndef Z88_SEARCH_H
#define Z88_SEARCH_H

#include "arena.h"

/* A set of slots is a mask in which bit n stands for slot n. */
#define Z88_ALL_SLOTS	0xf

/* The even-numbered banks, in a mask that has a bit for each bank of a slot. */
#define Z88_EVEN_BANKS	0x5555555555555555ULL

/**
 * z88_cards_first() - step through the slots in the order 1, 2, 3, 0
 * @turn: the position in that order, from 0 to 3
 *
 * Both OZ and AmigaOS's exec try the cards, in slots 1 to 3, before the internal RAM of
 * slot 0.
 *
 * Context: Any context.
 * Return: The slot to try at position @turn.
 */
static inline u32 z88_cards_first(u32 turn)
{
	return (turn + 1) % Z88_SLOTS;
}

/**
 * z88_search_bank_pages() - get the size of a bank as a search sees it
 * @search_flags: Z88_SEARCH_ flags
 *
 * Context: Any context.
 * Return: The number of pages in a bank, or with Z88_SEARCH_HALF_BANKS in a half-bank.
 */
static inline u32 z88_search_bank_pages(u32 search_flags)
{
	return search_flags & Z88_SEARCH_HALF_BANKS ? Z88_HALF_PAGES : Z88_BANK_PAGES;
}

/**
 * z88_search_first_page() - find where a bank or a half-bank starts
 * @search_flags: Z88_SEARCH_ flags, which say whether @bank names a half-bank
 * @bank: the number of the bank or half-bank
 *
 * Context: Any context.
 * Return: The number of its first page in the arena.
 */
static inline u32 z88_search_first_page(u32 search_flags, u32 bank)
{
	if (search_flags & Z88_SEARCH_HALF_BANKS)
		return z88_half_addr(bank) / Z88_PAGE_SIZE;
	return bank * Z88_BANK_PAGES;
}

/**
 * z88_usable_pages() - find which pages of a bank a pool could take
 * @arena: the arena
 * @search_flags: the pool's Z88_SEARCH_ flags
 * @bank: the number of the bank or half-bank, below Z88_BANKS
 *
 * Context: z88_arena.lock must be held.
 * Return: A mask in which bit n is set if page n of the bank or half-bank is usable.
 */
static inline u64 z88_usable_pages(const struct z88_arena *arena, u32 search_flags, u32 bank)
{
	const u32 number = search_flags & Z88_SEARCH_HALF_BANKS ? bank & ~1U : bank;
	const struct z88_bank *whole = z88_bank(arena, number);
	u64 pages = whole->free;

	lockdep_assert_held(&arena->lock);
	if (search_flags & Z88_SEARCH_NO_SWAP)
		pages &= ~whole->swap;
	if (search_flags & Z88_SEARCH_HALF_BANKS)
		pages = bank & 1 ? upper_32_bits(pages) : lower_32_bits(pages);
	return pages;
}

/**
 * z88_top_bank() - find the bank from which OZ takes a single page for an MM_MUL pool
 * @arena: the arena
 * @search_flags: the pool's Z88_SEARCH_ flags
 * @slots: the mask of slots to look in, which are tried in the order 1, 2, 3, 0
 *
 * Context: z88_arena.lock must be held.
 * Return: The highest bank with a usable page in the first slot that has one, or -ENOSPC.
 *	With Z88_SEARCH_HALF_BANKS it is the lowest such half-bank instead, as in OZ.
 */
static inline int z88_top_bank(const struct z88_arena *arena, u32 search_flags, u32 slots)
{
	const u64 reach = search_flags & Z88_SEARCH_HALF_BANKS ? Z88_EVEN_BANKS : U64_MAX;
	const u64 *usable = arena->usable_banks[search_flags & Z88_SEARCH_NO_SWAP];
	u32 slot = z88_cards_first(0), bank;

	lockdep_assert_held(&arena->lock);
	while (!(usable[slot] & reach) || !(slots >> slot & 1)) {
		if (!slot)
			return -ENOSPC;
		slot = z88_cards_first(slot);
	}
	if (!(search_flags & Z88_SEARCH_HALF_BANKS))
		return (int)(slot * Z88_SLOT_BANKS + fls64(usable[slot]) - 1);
	bank = slot * Z88_SLOT_BANKS + __ffs64(usable[slot] & reach);
	return (int)(z88_usable_pages(arena, search_flags, bank) ? bank : bank + 1);
}

/**
 * z88_run_in_bank() - find the lowest run of usable pages of a given length in a bank
 * @arena: the arena
 * @search_flags: the pool's Z88_SEARCH_ flags
 * @bank: the number of the bank or half-bank, below Z88_BANKS
 * @count: the number of pages in a row, from 1 to Z88_BANK_PAGES
 *
 * Context: z88_arena.lock must be held.
 * Return: The number in the arena of the run's first page, or -ENOSPC.
 */
static inline int z88_run_in_bank(const struct z88_arena *arena, u32 search_flags, u32 bank,
				  u32 count)
{
	u64 starts = z88_run_starts(z88_usable_pages(arena, search_flags, bank), count);

	lockdep_assert_held(&arena->lock);
	if (!starts)
		return -ENOSPC;
	return (int)(z88_search_first_page(search_flags, bank) + __ffs64(starts));
}

/**
 * z88_most_free_bank() - find the bank that has the most usable pages
 * @arena: the arena
 * @search_flags: the pool's Z88_SEARCH_ flags
 * @slots: the mask of slots to look in
 *
 * A tie goes to the first slot in the order 1, 2, 3, 0, and within a slot to the lowest
 * bank.
 *
 * Context: z88_arena.lock must be held.
 * Return: The bank, or -ENOSPC if no bank in @slots has a usable page.
 */
int z88_most_free_bank(struct z88_arena *arena, u32 search_flags, u32 slots);

/**
 * z88_first_bank_with_run() - find the lowest bank that has enough usable pages in a row
 * @arena: the arena
 * @search_flags: the pool's Z88_SEARCH_ flags
 * @slots: the mask of slots to look in
 * @count: the number of pages in a row, from 1 to Z88_BANK_PAGES
 *
 * Context: z88_arena.lock must be held.
 * Return: The bank, in which z88_run_in_bank() then finds the pages, or -ENOSPC.
 */
int z88_first_bank_with_run(struct z88_arena *arena, u32 search_flags, u32 slots, u32 count);

/**
 * z88_tightest_run() - find a run of free pages that fits a request closely
 * @arena: the arena
 * @count: the number of pages in a row, from 1 to Z88_BANK_PAGES
 *
 * This approximates best fit. Of the banks that have room, it picks the one whose longest
 * run is shortest, and in that bank the shortest run that is long enough. Swap pages count
 * as free.
 *
 * Context: z88_arena.lock must be held.
 * Return: The number in the arena of the run's first page, or -ENOSPC.
 */
int z88_tightest_run(struct z88_arena *arena, u32 count);

/**
 * z88_has_runs() - test whether the arena has room for z88_pool_take_runs()
 * @arena: the arena
 * @count: the number of pages, at least 1
 *
 * Context: z88_arena.lock must be held.
 * Return: true if @count pages are free as whole banks plus at most one shorter run.
 */
bool z88_has_runs(struct z88_arena *arena, u32 count);

/**
 * z88_find_pages() - serve OS_Fma, which looks for a run of free pages and takes nothing
 * @arena: the arena
 * @req: the user's request, which is checked here. On success its bank and offset are set
 *	to the lowest run that matches.
 *
 * Context: z88_arena.lock must be held.
 * Return: 0, -EINVAL for an unknown flag or slot, -ENXIO if the range asked for is empty or
 *	does not fit in a bank, or -ENOSPC if no run matches.
 */
int z88_find_pages(const struct z88_arena *arena, struct z88_fma *req);

#endif
