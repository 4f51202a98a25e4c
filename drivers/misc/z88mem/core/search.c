// SPDX-License-Identifier: GPL-2.0
/*
 * Choosing a bank as OZ would, but from indexes rather than by walking the banks. search.h
 * documents the functions.
 *
 * An index holds one byte, the "key", for each bank: either how many of its pages are
 * usable, or its longest run of usable pages. A search compares the eight keys in a word at
 * once.
 *
 * Taking and giving pages does not touch any index; it only adds the bank to the arena's
 * log of changes. Each search first recomputes the keys of the banks that were logged since
 * its index was last used, so an index that nobody reads costs nothing. z88_arena.lock
 * protects the indexes and the log.
 */
#include "search.h"

#define FM_FLAGS	(Z88_FM_NOF | Z88_FM_ANY | Z88_FM_FIX | Z88_FM_EVN)

#define EVERY_BYTE	0x0101010101010101ULL

static_assert(Z88_BANK_PAGES < 0x80, "keys_at_least() needs the top bit of each key to be clear");
static_assert(Z88_ALL_SLOTS + 1 == BIT(Z88_SLOTS), "Z88_ALL_SLOTS has a bit for each slot");

/*
 * Store how much room @bank has in an index, which has one byte for each bank. *@word is the word
 * of the index that contains this bank's byte, and @pages is the mask of the bank's usable free
 * pages. If @by_run is set, store the length of the longest run in @pages. Otherwise store the
 * number of pages.
 */
static void set_key(u64 *word, u32 bank, u64 pages, bool by_run)
{
	const u64 key = by_run ? z88_longest_run(pages) : hweight64(pages);
	const u32 shift = bank % 8 * 8;

	*word = (*word & ~(0xffULL << shift)) | key << shift;
}

/*
 * Return an up-to-date index of how much room each bank has. Only the free pages that @search_flags
 * allow count as room. If @by_run is set, the index has each bank's longest run of such pages.
 * Otherwise it has their number.
 *
 * Only the banks that have changed since this index was last used are recomputed.
 */
static const struct z88_bank_index *update_index(struct z88_arena *arena, u32 search_flags,
						 bool by_run)
{
	struct z88_bank_index *index = by_run ? &arena->longest_run[search_flags] :
						&arena->most_free[search_flags];
	DECLARE_BITMAP(changed, Z88_BANKS);
	unsigned long bank;

	lockdep_assert_held(&arena->lock);
	z88_arena_changed_banks(arena, &index->seen, changed);
	for_each_set_bit(bank, changed, Z88_BANKS) {
		u64 *word;

		if (!z88_arena_has_bank(arena, bank))
			continue;
		word = &index->keys[z88_index_word(arena, bank)];
		set_key(word, bank, z88_usable_pages(arena, search_flags, bank), by_run);
		if (search_flags & Z88_SEARCH_HALF_BANKS)
			set_key(word, bank | 1, z88_usable_pages(arena, search_flags, bank | 1),
				by_run);
	}
	return index;
}

/*
 * Compare each of the eight bytes of @keys with @key, and return a word with the top bit
 * set in each byte that is at least @key. Adding 0x80 - @key to a byte sets its top bit in
 * just that case. No byte is over 64, so no sum carries into the next byte.
 */
static u64 keys_at_least(u64 keys, u32 key)
{
	return (keys + (0x80 - key) * EVERY_BYTE) & 0x80 * EVERY_BYTE;
}

/* Return a word with the top bit set in each byte of @keys that is in [@low, @high). */
static u64 keys_in_range(u64 keys, u32 low, u32 high)
{
	return keys_at_least(keys, low) & ~keys_at_least(keys, high);
}

/*
 * Return the lowest bank of @slot that has at least @key pages, or -ENOSPC. @index has the
 * figure for each bank, which is either its number of usable pages or their longest run.
 */
static int find_in_slot(const struct z88_arena *arena, const struct z88_bank_index *index, u32 slot,
			u32 key)
{
	u32 word, bank = slot * Z88_SLOT_BANKS;

	for (word = arena->slot_words[slot]; word < arena->slot_words[slot + 1]; word++) {
		const u64 enough = keys_at_least(index->keys[word], key);

		if (enough)
			return (int)(bank + __ffs64(enough) / 8);
		bank += 8;
	}
	return -ENOSPC;
}

/*
 * Return the first bank that has at least @key pages, or -ENOSPC. @index has the figure for each
 * bank, which is either its number of usable pages or their longest run. Only the slots in the
 * mask @slots are searched, starting with slot @first and wrapping from slot 3 to slot 0.
 */
static int find_in_slots(const struct z88_arena *arena, const struct z88_bank_index *index,
			 u32 slots, u32 first, u32 key)
{
	int bank = -ENOSPC;
	u32 turn;

	for (turn = first; turn < first + Z88_SLOTS && bank < 0; turn++)
		if (slots & BIT(turn % Z88_SLOTS))
			bank = find_in_slot(arena, index, turn % Z88_SLOTS, key);
	return bank;
}

int z88_most_free_bank(struct z88_arena *arena, u32 search_flags, u32 slots)
{
	const struct z88_bank_index *index = update_index(arena, search_flags, false);
	u32 reached = 0, missed = z88_search_bank_pages(search_flags) + 1, key = missed - 1;
	int best = -ENOSPC;

	lockdep_assert_held(&arena->lock);

	/*
	 * Bisect on the number of usable pages: some bank has at least @reached, and no bank
	 * has @missed. The first probe is for a wholly free bank.
	 */
	for (; key > reached; key = (reached + missed) / 2) {
		const int bank = find_in_slots(arena, index, slots, z88_cards_first(0), key);

		if (bank < 0) {
			missed = key;
		} else {
			reached = key;
			best = bank;
		}
	}
	return best;
}

int z88_first_bank_with_run(struct z88_arena *arena, u32 search_flags, u32 slots, u32 count)
{
	lockdep_assert_held(&arena->lock);
	return find_in_slots(arena, update_index(arena, search_flags, true), slots, 0, count);
}

/*
 * Among the banks that have @count free pages in a row, return the one whose longest run is
 * shortest, or -ENOSPC if there is none. A tie goes to the lowest bank.
 */
static int tightest_bank(struct z88_arena *arena, u32 count)
{
	const u64 *keys = update_index(arena, 0, true)->keys;
	u32 slot = 0, word, least = Z88_BANK_PAGES + 1;
	int best = -ENOSPC;
	u64 found;

	for (word = 0; word < arena->slot_words[Z88_SLOTS] && least > count; word++) {
		while (word == arena->slot_words[slot + 1])
			slot++;
		/* Go through the word's banks that are large enough and beat the best so far. */
		while ((found = keys_in_range(keys[word], count, least))) {
			best = (int)(slot * Z88_SLOT_BANKS + (word - arena->slot_words[slot]) * 8 +
				     __ffs64(found) / 8);
			least = (u8)(keys[word] >> best % 8 * 8);
		}
	}
	return best;
}

int z88_tightest_run(struct z88_arena *arena, u32 count)
{
	const int bank = tightest_bank(arena, count);
	u64 free = bank < 0 ? 0 : z88_free_pages(arena, bank);
	u32 least = Z88_BANK_PAGES + 1;
	int page = -ENOSPC;

	lockdep_assert_held(&arena->lock);
	while (free) {
		const u32 first = __ffs64(free), run = z88_pop_run(&free);

		if (run >= count && run < least) {
			least = run;
			page = bank * Z88_BANK_PAGES + (int)first;
		}
	}
	return page;
}

bool z88_has_runs(struct z88_arena *arena, u32 count)
{
	const u32 rest = count % Z88_BANK_PAGES ?: Z88_BANK_PAGES;
	u32 bank, whole = 0, with_rest = 0;

	lockdep_assert_held(&arena->lock);
	if (count <= Z88_BANK_PAGES)
		return z88_first_bank_with_run(arena, 0, Z88_ALL_SLOTS, count) >= 0;
	for (bank = 0; bank < Z88_BANKS; bank++) {
		const u64 free = z88_free_pages(arena, bank);

		if (free == U64_MAX)
			whole++;
		if (z88_run_starts(free, rest))
			with_rest++;
	}
	/* @with_rest includes the wholly free banks, so it must cover every run. */
	return whole >= count / Z88_BANK_PAGES && with_rest >= DIV_ROUND_UP(count, Z88_BANK_PAGES);
}

/*
 * Serve OS_Fma: find @req->count consecutive free pages in one bank, without taking them, and
 * set @req->bank and @req->offset. Return 0, -ENOSPC, or -EINVAL or -ENXIO for a bad request.
 *
 * The request may say at which page of a bank the run must start, which no index records. So
 * this tries, in turn, each bank that has a usable page.
 */
int z88_find_pages(const struct z88_arena *arena, struct z88_fma *req)
{
	const u32 search_flags = req->flags & Z88_FM_FIX ? Z88_SEARCH_NO_SWAP : 0;
	const u32 page = req->flags & Z88_FM_NOF ? 0 : req->page;
	u64 banks, starts;
	u32 slot;

	lockdep_assert_held(&arena->lock);
	if (req->flags & ~FM_FLAGS || req->slot >= Z88_SLOTS)
		return -EINVAL;
	if (!z88_pages_within(page, req->count, Z88_BANK_PAGES))
		return -ENXIO;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		if (!(req->flags & Z88_FM_ANY) && slot != req->slot)
			continue;
		banks = arena->usable_banks[search_flags][slot];
		if (req->flags & Z88_FM_EVN)
			banks &= Z88_EVEN_BANKS;
		for (; banks; banks &= banks - 1) {
			const u32 bank = slot * Z88_SLOT_BANKS + __ffs64(banks);
			const u64 usable = z88_usable_pages(arena, search_flags, bank);

			starts = z88_run_starts(usable, req->count);
			if (!(req->flags & Z88_FM_NOF))
				starts &= BIT_ULL(page);
			if (starts) {
				req->bank = bank;
				req->offset = __ffs64(starts) * Z88_PAGE_SIZE;
				return 0;
			}
		}
	}
	return -ENOSPC;
}
