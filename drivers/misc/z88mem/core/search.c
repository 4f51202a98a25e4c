// SPDX-License-Identifier: GPL-2.0
/* OZ's ways to choose a bank, from indexes rather than by walking the banks. */
#include "search.h"

#define FM_FLAGS	(Z88_FM_NOF | Z88_FM_ANY | Z88_FM_FIX | Z88_FM_EVN)

struct ranking {
	const struct z88_arena *arena;
	struct z88_bank_index *index;
	u32 view;
	bool by_run;
};

static void rank_bank(const struct ranking *ranking, u32 bank)
{
	u64 pages = z88_usable_pages(ranking->arena, ranking->view, bank);

	z88_index_set(ranking->index, bank,
		      ranking->by_run ? z88_longest_run(pages) : hweight64(pages));
}

static void rank_changed_bank(void *context, u32 bank)
{
	const struct ranking *ranking = context;

	if (!(ranking->view & Z88_VIEW_HALVES)) {
		rank_bank(ranking, bank);
	} else if (!(bank & 1)) {
		rank_bank(ranking, bank);
		rank_bank(ranking, bank + 1);
	}
}

static const struct z88_bank_index *current_index(struct z88_arena *arena, u32 view, bool by_run)
{
	struct ranking ranking = {
		.arena = arena,
		.index = by_run ? &arena->longest_run[view] : &arena->most_free[view],
		.view = view,
		.by_run = by_run,
	};

	lockdep_assert_held(&arena->lock);
	z88_index_catch_up(arena, ranking.index, rank_changed_bank, &ranking);
	return ranking.index;
}

int z88_most_free_bank(struct z88_arena *arena, u32 view, u32 slots)
{
	const struct z88_bank_index *index = current_index(arena, view, false);
	u32 turn, best = 0, most = 0;

	for (turn = 0; turn < Z88_SLOTS; turn++) {
		u32 slot = z88_cards_first(turn);

		if (slots & BIT(slot) && z88_tree_max(index->tree[slot]) > most) {
			most = z88_tree_max(index->tree[slot]);
			best = slot;
		}
	}
	return most ? z88_index_find(index, best, most, false) : -ENOSPC;
}

int z88_first_bank_with_run(struct z88_arena *arena, u32 view, u32 slots, u32 count)
{
	const struct z88_bank_index *index = current_index(arena, view, true);
	u32 slot;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		int bank = slots & BIT(slot) ? z88_index_find(index, slot, count, false) : -ENOSPC;

		if (bank >= 0)
			return bank;
	}
	return -ENOSPC;
}

/* Whether @count pages can be had as whole banks and at most one shorter run. */
bool z88_has_runs(struct z88_arena *arena, u32 count)
{
	const u32 rest = count % Z88_BANK_PAGES ?: Z88_BANK_PAGES;
	u32 bank, whole = 0, with_rest = 0;

	if (count <= Z88_BANK_PAGES)
		return z88_first_bank_with_run(arena, 0, Z88_ALL_SLOTS, count) >= 0;
	for (bank = 0; bank < Z88_BANKS; bank++) {
		whole += arena->free[bank] == U64_MAX;
		with_rest += !!z88_run_starts(arena->free[bank], rest);
	}
	return whole >= count / Z88_BANK_PAGES && with_rest >= DIV_ROUND_UP(count, Z88_BANK_PAGES);
}

/* OS_Fma. No index can answer for a given page, so this tries each bank with room. */
int z88_find_pages(const struct z88_arena *arena, struct z88_fma *req)
{
	const u32 view = req->flags & Z88_FM_FIX ? Z88_VIEW_FIX : 0;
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
