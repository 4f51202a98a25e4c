// SPDX-License-Identifier: GPL-2.0
/* OZ's walks over the banks for whole pages, and a pool's chains of them. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "oz.h"
#include "cycle_costs.h"

#define SLOT_PAGES	(Z88_SLOT_BANKS * Z88_BANK_PAGES)

static const int cards_first[] = { 1, 2, 3, 0 };

/* Where a search may go: anywhere, or one slot, or one bank. */
struct scope {
	int slot, bank;
};

static const struct scope anywhere = { OZ_ANY_SLOT, -1 };

static bool has(const struct oz_pool *pool, uint32_t flag)
{
	return pool->mop.flags & flag;
}

static void spend(const struct oz_pool *pool, int price, int count)
{
	pool->machine->tstates += (uint64_t)price * count;
}

int oz_bank_pages(const struct oz_pool *pool)
{
	return pool->mop.segment ? 64 : 32;
}

int oz_page_of(const struct oz_pool *pool, int bank, int page)
{
	return pool->mop.segment ? bank * 64 + page : bank / 2 * 128 + bank % 2 * 32 + page;
}

bool oz_is_free(const struct oz_machine *machine, int page)
{
	return machine->ram[page / 64] && !machine->reserved[page] &&
	       machine->owner[page] == OZ_NOBODY;
}

bool oz_is_usable(const struct oz_pool *pool, int page)
{
	return oz_is_free(pool->machine, page) &&
	       !(has(pool, Z88_MM_FIX) && pool->machine->swap[page]);
}

static struct scope scope_of(const struct oz_pool *pool, int card)
{
	if (card != OZ_ANY_SLOT || !has(pool, Z88_MM_SLT))
		return (struct scope) { card, -1 };
	if (pool->mop.bank)
		return (struct scope) { pool->mop.bank / 64, pool->mop.bank };
	return (struct scope) { pool->mop.slot, -1 };
}

static bool is_in(const struct oz_pool *pool, struct scope scope, int bank)
{
	return pool->machine->ram[oz_page_of(pool, bank, 0) / 64] &&
	       (scope.slot == OZ_ANY_SLOT || bank / 64 == scope.slot) &&
	       (scope.bank < 0 || bank == scope.bank);
}

/* Step @i of a walk over all 256 banks: the bank, if its pages are to be looked at, or -1. */
static int visit(const struct oz_pool *pool, struct scope scope, int i, bool downward)
{
	const int slot = cards_first[i / 64], bank = slot * 64 + (downward ? 63 - i % 64 : i % 64);
	const int whole = oz_page_of(pool, bank, 0) / 64;
	const struct oz_machine *machine = pool->machine;

	if (i % 64 == 0 && scope.bank < 0 && (scope.slot == OZ_ANY_SLOT || scope.slot == slot))
		spend(pool, T_SLOT_BEGUN, 1);
	if (!is_in(pool, scope, bank))
		return -1;
	spend(pool, T_BANK_VISITED, 1);
	if (machine->full[whole] || (has(pool, Z88_MM_FIX) && machine->full_to_fix[whole]))
		return -1;
	return bank;
}

/* Make the most free bank the pool's. MM_SLT narrows that only at opening. */
int oz_choose_bank(struct oz_pool *pool, bool at_opening)
{
	const struct scope scope = at_opening ? scope_of(pool, OZ_ANY_SLOT) : anywhere;
	int i, page, most = 0;

	for (i = 0; i < Z88_BANKS && most < oz_bank_pages(pool); i++) {
		const int bank = visit(pool, scope, i, false);
		int count = 0;

		if (bank < 0)
			continue;
		spend(pool, T_PAGE_COUNTED, oz_bank_pages(pool));
		for (page = 0; page < oz_bank_pages(pool); page++)
			count += oz_is_usable(pool, oz_page_of(pool, bank, page));
		if (count > most) {
			most = count;
			pool->bank = bank;
		}
	}
	return most ? 0 : -ENOSPC;
}

void oz_take_pages(struct oz_pool *pool, int first, int count)
{
	struct oz_chain *chain = &pool->chains[first / SLOT_PAGES];
	int page;

	chain->pages = realloc(chain->pages, (chain->count + count) * sizeof(*chain->pages));
	if (!chain->pages)
		abort();
	for (page = first; page < first + count; page++) {
		pool->machine->owner[page] = pool->id;
		chain->pages[chain->count++] = page;
	}
}

uint64_t oz_give_pages(struct oz_pool *pool, int first, int count)
{
	struct oz_chain *chain = &pool->chains[first / SLOT_PAGES];
	struct oz_machine *machine = pool->machine;
	uint64_t tstates = 0;
	int page;

	for (page = first; page < first + count; page++) {
		uint16_t *at = &chain->pages[--chain->count];
		size_t newer = 0;

		for (; *at != page; at--)
			newer++;
		tstates += T_PAGE_GIVEN;
		if (newer && (at[1] != page + 1 || at[1] % 64 == 0))
			tstates += newer * T_PAGE_BEFORE_IN_CHAIN;
		memmove(at, at + 1, newer * sizeof(*at));
		machine->owner[page] = OZ_NOBODY;
		machine->pages[page].has_chunks = false;
		machine->full[page / 64] = false;
		machine->full_to_fix[page / 64] = false;
	}
	return tstates;
}

/* Of the lowest @count usable pages in a row, the first one's number in @bank; or -1. */
static int run_in_bank(const struct oz_pool *pool, int bank, int count)
{
	int page, run = 0;

	for (page = 0; page < oz_bank_pages(pool); page++) {
		run = oz_is_usable(pool, oz_page_of(pool, bank, page)) ? run + 1 : 0;
		if (run == count)
			return page + 1 - count;
	}
	return -1;
}

static int take_page_within(struct oz_pool *pool, struct scope scope)
{
	const bool fix = has(pool, Z88_MM_FIX);
	int i;

	for (i = 0; i < Z88_BANKS; i++) {
		const int bank = visit(pool, scope, i, pool->mop.segment);
		const int page = bank < 0 ? -1 : run_in_bank(pool, bank, 1);

		if (bank < 0)
			continue;
		spend(pool, fix ? T_PAGE_PASSED_FIX : T_PAGE_PASSED,
		      page < 0 ? oz_bank_pages(pool) : page);
		if (page >= 0) {
			spend(pool, T_PAGE_TAKEN, 1);
			oz_take_pages(pool, oz_page_of(pool, bank, page), 1);
			return oz_page_of(pool, bank, page);
		}
		if (pool->mop.segment)
			(fix ? pool->machine->full_to_fix : pool->machine->full)[bank] = true;
	}
	return -ENOSPC;
}

static int take_page_in_own_bank(struct oz_pool *pool)
{
	return take_page_within(pool, (struct scope) { OZ_ANY_SLOT, pool->bank });
}

int oz_take_page(struct oz_pool *pool, int card)
{
	int page;

	if (has(pool, Z88_MM_MUL) && !has(pool, Z88_MM_EXC))
		return take_page_within(pool, scope_of(pool, card));
	page = take_page_in_own_bank(pool);
	if (page < 0 && has(pool, Z88_MM_EXC))
		page = oz_choose_bank(pool, false) ?: take_page_in_own_bank(pool);
	return page;
}

int oz_take_block(struct oz_pool *pool, int count, int card)
{
	const struct scope scope = has(pool, Z88_MM_EXC) ? anywhere : scope_of(pool, card);
	int bank, page;

	for (bank = 0; bank < Z88_BANKS; bank++) {
		if (!is_in(pool, scope, bank))
			continue;
		page = run_in_bank(pool, bank, count);
		if (page >= 0) {
			spend(pool, T_PAGE_BELOW_BLOCK, page);
			spend(pool, T_PAGE_OF_BLOCK, count);
			oz_take_pages(pool, oz_page_of(pool, bank, page), count);
			return oz_page_of(pool, bank, page);
		}
		spend(pool, T_BANK_BEFORE_BLOCK, 1);
	}
	return -ENOSPC;
}
