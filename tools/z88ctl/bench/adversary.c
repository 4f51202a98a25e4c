// SPDX-License-Identifier: GPL-2.0
/*
 * Robson's construction (1971, 1974). The adversary has a budget of live bytes. It spends it
 * on blocks of one size, and then frees all that it can without making a hole that would
 * take a block of twice that size. Those come next, and so need memory never used before.
 */
#include "trial.h"

/* The least budget is found to within this. */
#define BUDGET_STEP	4096

struct held {
	uint32_t addr, size, slot;
};

struct adversary {
	struct runner runner;
	struct attack attack;
	struct held *held;	/* the slots of those after @count are spare */
	size_t count;
	uint64_t live;
};

static void call(struct adversary *adversary, uint32_t slot, uint32_t size)
{
	struct plan *plan = &adversary->attack.plan;
	struct op *op = APPEND(plan->ops, plan->count);

	*op = (struct op) { slot, size };
	runner_run_singly(&adversary->runner, op, 1);
}

static void spend(struct adversary *adversary, uint32_t size, uint32_t budget)
{
	const struct runner *runner = &adversary->runner;

	while (adversary->live + size <= budget) {
		struct held *held = &adversary->held[adversary->count];
		const union block *block = &runner->blocks[held->slot];

		call(adversary, held->slot, size);
		if (runner->tally.failed)
			break;
		if (block->pool == IN_PIECES)
			block = &runner->pieces[held->slot].at[0].block;
		held->addr = z88_offset(block->ptr);
		held->size = size;
		adversary->count++;
		adversary->live += size;
	}
	adversary->attack.peak_live = MAX(adversary->attack.peak_live, adversary->live);
}

static int highest_first(const void *a, const void *b)
{
	const struct held *first = a, *second = b;

	return (first->addr < second->addr) - (first->addr > second->addr);
}

/* A block stays only if the hole would otherwise have room for @size. */
static void thin_out(struct adversary *adversary, uint32_t size)
{
	struct held *held = adversary->held;
	size_t kept = 0, i;

	qsort(held, adversary->count, sizeof(*held), highest_first);
	for (i = 0; i < adversary->count; i++) {
		const struct held block = held[i];

		if (kept && i + 1 < adversary->count &&
		    held[kept - 1].addr < held[i + 1].addr + held[i + 1].size + size) {
			call(adversary, block.slot, 0);
			adversary->live -= block.size;
			continue;
		}
		held[i] = held[kept];
		held[kept++] = block;
	}
	adversary->count = kept;
}

/* The caller frees the plan, whose last op is the one that failed if the attack was won. */
struct attack attack(struct trial *trial, struct setup setup, uint32_t budget)
{
	const struct range sizes = trial->workload->sizes;
	struct adversary adversary = { .attack.plan.nr_slots = budget / sizes.low + 1 };
	struct attack *result = &adversary.attack;
	uint32_t size = sizes.low, slot;

	setup.nr_slots = result->plan.nr_slots;
	adversary.held = xcalloc(setup.nr_slots, sizeof(*adversary.held));
	for (slot = 0; slot < setup.nr_slots; slot++)
		adversary.held[slot].slot = slot;
	runner_open(&adversary.runner, trial->subject, &setup);
	spend(&adversary, size, budget);
	while (size < sizes.high && !adversary.runner.tally.failed) {
		size = MIN(2 * size, sizes.high);
		thin_out(&adversary, size);
		spend(&adversary, size, budget);
	}
	result->won = adversary.runner.tally.failed;
	result->metadata = runner_stats(&adversary.runner).metadata;
	result->plan.nr_timed = result->plan.count;
	runner_close(&adversary.runner, &trial->fault);
	free(adversary.held);
	return *result;
}

/* By bisection. More than the arena always wins. */
uint32_t least_budget(struct trial *trial, struct setup setup)
{
	uint32_t loses = 0, wins = (Z88_ARENA_SIZE + trial->workload->sizes.high) / BUDGET_STEP + 1;

	while (wins - loses > 1 && !trial->fault.kind) {
		const uint32_t budget = (loses + wins) / 2;
		const struct attack result = attack(trial, setup, budget * BUDGET_STEP);

		*(result.won ? &wins : &loses) = budget;
		free(result.plan.ops);
	}
	return wins * BUDGET_STEP;
}
