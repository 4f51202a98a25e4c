// SPDX-License-Identifier: GPL-2.0
/*
 * OZ's ways to choose a bank, from indexes rather than by walking the banks.
 *
 * An index holds one byte for each bank: how many pages are usable there, or how
 * many in a row. A search compares eight of them at a time. Taking and giving
 * pages does not touch any index; it only adds the bank to the arena's log of
 * changes. An index is right for every bank that is not in the log after its
 * z88_bank_index.seen, and each search first recomputes the banks that are. So
 * nobody pays for an index that nobody reads. z88_arena.lock covers all of it.
 */
#include "search.h"

#define FM_FLAGS	(Z88_FM_NOF | Z88_FM_ANY | Z88_FM_FIX | Z88_FM_EVN)

#define EVERY_BYTE	0x0101010101010101ULL

static void rank_bank(u64 *word, u32 bank, u64 pages, bool by_run)
{
	const u64 key = by_run ? z88_longest_run(pages) : hweight64(pages);
	const u32 shift = bank % 8 * 8;

	*word = (*word & ~(0xffULL << shift)) | key << shift;
}

static const struct z88_bank_index *current_index(struct z88_arena *arena, u32 view, bool by_run)
{
	struct z88_bank_index *index = by_run ? &arena->longest_run[view] : &arena->most_free[view];
	DECLARE_BITMAP(changed, Z88_BANKS);
	unsigned long bank;

	z88_arena_changed_banks(arena, &index->seen, changed);
	for_each_set_bit(bank, changed, Z88_BANKS) {
		u64 *word;

		if (!z88_arena_has_bank(arena, bank))
			continue;
		word = &index->keys[z88_index_word(arena, bank)];
		rank_bank(word, bank, z88_usable_pages(arena, view, bank), by_run);
		if (view & Z88_SEARCH_HALF_BANKS)
			rank_bank(word, bank | 1, z88_usable_pages(arena, view, bank | 1), by_run);
	}
	return index;
}

/* The top bit of each byte of @keys that is at least @key. None is over 64, so no sum carries. */
static u64 keys_from(u64 keys, u32 key)
{
	return (keys + (0x80 - key) * EVERY_BYTE) & 0x80 * EVERY_BYTE;
}

/* The first bank of @slot with at least @key. */
static int find_in_slot(const struct z88_arena *arena, const struct z88_bank_index *index, u32 slot,
			u32 key)
{
	u32 word, bank = slot * Z88_SLOT_BANKS;

	for (word = arena->slot_words[slot]; word < arena->slot_words[slot + 1]; word++) {
		const u64 enough = keys_from(index->keys[word], key);

		if (enough)
			return (int)(bank + __ffs64(enough) / 8);
		bank += 8;
	}
	return -ENOSPC;
}

/* The same in @slots, starting with slot @first and going round. */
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

int z88_most_free_bank(struct z88_arena *arena, u32 view, u32 slots)
{
	const struct z88_bank_index *index = current_index(arena, view, false);
	u32 reached = 0, missed = z88_search_bank_pages(view) + 1, key = missed - 1;
	int best = -ENOSPC;

	/* Try for an empty bank, and then bisect. */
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

int z88_first_bank_with_run(struct z88_arena *arena, u32 view, u32 slots, u32 count)
{
	return find_in_slots(arena, current_index(arena, view, true), slots, 0, count);
}

/* The bank whose longest run is the least that has @count pages. */
static int tightest_bank(struct z88_arena *arena, u32 count)
{
	const u64 *keys = current_index(arena, 0, true)->keys;
	u32 slot = 0, word, least = Z88_BANK_PAGES + 1;
	int best = -ENOSPC;
	u64 found;

	for (word = 0; word < arena->slot_words[Z88_SLOTS] && least > count; word++) {
		while (word == arena->slot_words[slot + 1])
			slot++;
		while ((found = keys_from(keys[word], count) & ~keys_from(keys[word], least))) {
			best = (int)(slot * Z88_SLOT_BANKS + (word - arena->slot_words[slot]) * 8 +
				     __ffs64(found) / 8);
			least = (u8)(keys[word] >> best % 8 * 8);
		}
	}
	return best;
}

/* The first page of the shortest run of at least @count in that bank. */
int z88_tightest_run(struct z88_arena *arena, u32 count)
{
	const int bank = tightest_bank(arena, count);
	u64 free = bank < 0 ? 0 : z88_free_pages(arena, bank);
	u32 least = Z88_BANK_PAGES + 1;
	int page = -ENOSPC;

	while (free) {
		const u32 first = __ffs64(free), run = z88_pop_run(&free);

		if (run >= count && run < least) {
			least = run;
			page = bank * Z88_BANK_PAGES + (int)first;
		}
	}
	return page;
}

/* Whether @count pages can be had as whole banks and at most one shorter run. */
bool z88_has_runs(struct z88_arena *arena, u32 count)
{
	const u32 rest = count % Z88_BANK_PAGES ?: Z88_BANK_PAGES;
	u32 bank, whole = 0, with_rest = 0;

	if (count <= Z88_BANK_PAGES)
		return z88_first_bank_with_run(arena, 0, Z88_ALL_SLOTS, count) >= 0;
	for (bank = 0; bank < Z88_BANKS; bank++) {
		whole += z88_free_pages(arena, bank) == U64_MAX;
		with_rest += !!z88_run_starts(z88_free_pages(arena, bank), rest);
	}
	return whole >= count / Z88_BANK_PAGES && with_rest >= DIV_ROUND_UP(count, Z88_BANK_PAGES);
}

/* OS_Fma. No index can answer for a given page, so this tries each bank with room. */
int z88_find_pages(const struct z88_arena *arena, struct z88_fma *req)
{
	const u32 view = req->flags & Z88_FM_FIX ? Z88_SEARCH_NO_SWAP : 0;
	const u32 page = req->flags & Z88_FM_NOF ? 0 : req->page;
	u64 banks, starts;
	u32 slot;

	if (req->flags & ~FM_FLAGS || req->slot >= Z88_SLOTS)
		return -EINVAL;
	if (!z88_pages_within(page, req->count, Z88_BANK_PAGES))
		return -ENXIO;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		if (!(req->flags & Z88_FM_ANY) && slot != req->slot)
			continue;
		banks = arena->usable_banks[view][slot];
		if (req->flags & Z88_FM_EVN)
			banks &= Z88_EVEN_BANKS;
		for (; banks; banks &= banks - 1) {
			u32 bank = slot * Z88_SLOT_BANKS + __ffs64(banks);

			starts = z88_run_starts(z88_usable_pages(arena, view, bank), req->count);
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
