// SPDX-License-Identifier: GPL-2.0
/*
 * A model of the OZ ROM's page allocator: its searches of the banks for free pages, the lists of
 * the pages that each pool holds, and the cost of both in T-states. oz.h describes the model.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cycle_costs.h"
#include "oz.h"

#define SLOT_PAGES	(Z88_SLOT_BANKS * Z88_BANK_PAGES)

/* The order in which OZ searches the slots: the three cards, and then the internal RAM. */
static const int cards_first[] = { 1, 2, 3, 0 };

/* The banks that a search may use. @slot may be OZ_ANY_SLOT, and @bank is -1 for any bank. */
struct scope {
	int slot, bank;
};

static const struct scope anywhere = { OZ_ANY_SLOT, -1 };

static bool has_flag(const struct oz_pool *pool, uint32_t flag)
{
	return pool->mop.flags & flag;
}

/* Add @count steps, of @cost T-states each, to the time of @pool's machine. */
static void add_cost(const struct oz_pool *pool, int cost, int count)
{
	pool->machine->tstates += (uint64_t)cost * count;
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
	       !(has_flag(pool, Z88_MM_FIX) && pool->machine->swap[page]);
}

/*
 * Return the banks in which @pool may look for pages. If the call names a slot, @card, they are
 * that slot's. Otherwise they are the slot or the bank that the pool was opened for (with
 * MM_SLT), or all banks if it was opened for none.
 */
static struct scope scope_of(const struct oz_pool *pool, int card)
{
	if (card != OZ_ANY_SLOT || !has_flag(pool, Z88_MM_SLT))
		return (struct scope) { card, -1 };
	if (pool->mop.bank)
		return (struct scope) { pool->mop.bank / 64, pool->mop.bank };
	return (struct scope) { pool->mop.slot, -1 };
}

static bool is_in_scope(const struct oz_pool *pool, struct scope scope, int bank)
{
	return pool->machine->ram[oz_page_of(pool, bank, 0) / 64] &&
	       (scope.slot == OZ_ANY_SLOT || bank / 64 == scope.slot) &&
	       (scope.bank < 0 || bank == scope.bank);
}

/*
 * Model one step of the ROM's walk over all the banks, and add its cost in T-states. @i, from 0
 * to 255, counts the steps. The walk takes the slots in the order 1, 2, 3, 0, and each slot's
 * banks from the lowest, or with @downward from the highest.
 *
 * Return the bank for the caller to search, or -1 to skip it because it is outside @scope, has
 * no RAM, or was found to be full by an earlier search.
 */
static int visit_bank(const struct oz_pool *pool, struct scope scope, int i, bool downward)
{
	const int slot = cards_first[i / 64], bank = slot * 64 + (downward ? 63 - i % 64 : i % 64);
	const int whole = oz_page_of(pool, bank, 0) / 64;
	const struct oz_machine *machine = pool->machine;

	if (i % 64 == 0 && scope.bank < 0 && (scope.slot == OZ_ANY_SLOT || scope.slot == slot))
		add_cost(pool, T_SLOT_BEGUN, 1);
	if (!is_in_scope(pool, scope, bank))
		return -1;
	add_cost(pool, T_BANK_VISITED, 1);
	if (machine->full[whole] || (has_flag(pool, Z88_MM_FIX) && machine->full_to_fix[whole]))
		return -1;
	return bank;
}

int oz_choose_bank(struct oz_pool *pool, bool at_opening)
{
	const struct scope scope = at_opening ? scope_of(pool, OZ_ANY_SLOT) : anywhere;
	int i, page, most = 0;

	for (i = 0; i < Z88_BANKS && most < oz_bank_pages(pool); i++) {
		const int bank = visit_bank(pool, scope, i, false);
		int count = 0;

		if (bank < 0)
			continue;
		add_cost(pool, T_PAGE_COUNTED, oz_bank_pages(pool));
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
		/*
		 * Add the cost of walking the pool's list from its newest page to this one. That
		 * is not charged if the next newer page is also the next one up in the same
		 * bank.
		 */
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

/*
 * Find the lowest run of @count consecutive pages in @bank that @pool can use. Return the number,
 * within the bank, of the run's first page, or -1 if there is no such run.
 */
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

/*
 * Search the banks in @scope, and take for @pool the lowest usable page of the first bank that has
 * one. Return the page, or -ENOSPC.
 *
 * A bank that has none is marked as full, so that later searches skip it. A pool in segment 0
 * marks no banks, because that segment is 8K wide and the pool searches only half a bank at a
 * time.
 */
static int take_page_within(struct oz_pool *pool, struct scope scope)
{
	const bool fix = has_flag(pool, Z88_MM_FIX);
	bool *full = fix ? pool->machine->full_to_fix : pool->machine->full;
	int i;

	for (i = 0; i < Z88_BANKS; i++) {
		const int bank = visit_bank(pool, scope, i, pool->mop.segment);
		int page;

		if (bank < 0)
			continue;
		page = run_in_bank(pool, bank, 1);
		add_cost(pool, fix ? T_PAGE_PASSED_FIX : T_PAGE_PASSED,
			 page < 0 ? oz_bank_pages(pool) : page);
		if (page >= 0) {
			add_cost(pool, T_PAGE_TAKEN, 1);
			oz_take_pages(pool, oz_page_of(pool, bank, page), 1);
			return oz_page_of(pool, bank, page);
		}
		if (pool->mop.segment)
			full[bank] = true;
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

	if (has_flag(pool, Z88_MM_MUL) && !has_flag(pool, Z88_MM_EXC))
		return take_page_within(pool, scope_of(pool, card));
	page = take_page_in_own_bank(pool);
	if (page >= 0 || !has_flag(pool, Z88_MM_EXC))
		return page;
	if (oz_choose_bank(pool, false))
		return -ENOSPC;
	return take_page_in_own_bank(pool);
}

int oz_take_block(struct oz_pool *pool, int count, int card)
{
	const struct scope scope = has_flag(pool, Z88_MM_EXC) ? anywhere : scope_of(pool, card);
	int bank, page;

	for (bank = 0; bank < Z88_BANKS; bank++) {
		if (!is_in_scope(pool, scope, bank))
			continue;
		page = run_in_bank(pool, bank, count);
		if (page >= 0) {
			add_cost(pool, T_PAGE_BELOW_BLOCK, page);
			add_cost(pool, T_PAGE_OF_BLOCK, count);
			oz_take_pages(pool, oz_page_of(pool, bank, page), count);
			return oz_page_of(pool, bank, page);
		}
		add_cost(pool, T_BANK_BEFORE_BLOCK, 1);
	}
	return -ENOSPC;
}
