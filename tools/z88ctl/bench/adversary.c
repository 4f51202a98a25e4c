// SPDX-License-Identifier: GPL-2.0
/*
 * Robson's construction (1971, 1974). The adversary has a budget of live bytes. It spends it
 * on blocks of one size, and then frees all that it can without making a hole that would
 * take a block of twice that size. Those come next, and so need memory never used before.
 */
#include "adversary.h"
#include "play/calls.h"

/* The least budget is found to within this share of the memory. */
#define BUDGET_STEPS	1024

struct held {
	uint32_t addr, size, id;
};

struct adversary {
	struct runner runner;
	struct plan *plan;
	struct held *held;	/* the slots of those after @count are spare */
	size_t count;
	uint64_t live, peak_live;
};

/* Sizes double, so the first makes up a third of the blocks at least, and each has one free. */
static size_t attack_size(const struct trial *trial)
{
	const struct range sizes = trial->workload->sizes;

	return (6 * ((size_t)2 * Z88_ARENA_SIZE / sizes.low) + 64) * sizeof(struct op);
}

static void call(struct adversary *adversary, uint32_t slot, uint32_t size)
{
	struct op *op = &adversary->plan->ops[adversary->plan->count++];

	*op = (struct op) { slot, size };
	runner_run_singly(&adversary->runner, op, 1);
}

static void spend(struct adversary *adversary, uint32_t size, uint32_t budget)
{
	const struct runner *runner = &adversary->runner;

	while (adversary->live + size <= budget) {
		struct held *held = &adversary->held[adversary->count];
		const union block *block = &runner->blocks[held->id];

		call(adversary, held->id, size);
		if (runner->stats.failed_allocs)
			break;
		if (block->pool == IN_PARTS)
			block = &runner->parts[held->id].at[0].block;
		held->addr = z88_offset(block->ptr);
		held->size = size;
		adversary->count++;
		adversary->live += size;
	}
	adversary->peak_live = MAX(adversary->peak_live, adversary->live);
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
			call(adversary, block.id, 0);
			adversary->live -= block.size;
			continue;
		}
		held[i] = held[kept];
		held[kept++] = block;
	}
	adversary->count = kept;
}

struct attack {
	struct trial *trial;
	uint32_t budget;
};

/* If it is won, the trial's tally has a failure, which is that of the last op. */
static void attack(void *context)
{
	const struct attack *order = context;
	struct trial *trial = order->trial;
	const struct range sizes = trial->workload->sizes;
	struct adversary adversary = { .plan = &trial->attack };
	struct runner *runner = &adversary.runner;
	uint32_t size = sizes.low, slot;

	trial->attack = (struct plan) { trial->attack.ops, .nr_ids = order->budget / size + 1 };
	trial->setup.nr_ids = trial->attack.nr_ids;
	adversary.held = xcalloc(trial->setup.nr_ids, sizeof(*adversary.held));
	for (slot = 0; slot < trial->setup.nr_ids; slot++)
		adversary.held[slot].id = slot;
	runner_open(runner, trial->allocator, &trial->setup);
	runner->mode = RUN_TRACKED;
	spend(&adversary, size, order->budget);
	while (size < sizes.high && !runner->stats.failed_allocs) {
		size = MIN(2 * size, sizes.high);
		thin_out(&adversary, size);
		spend(&adversary, size, order->budget);
	}
	trial->attack.nr_timed = trial->attack.count;
	trial->filled = adversary.peak_live;
	finish_measuring(trial, runner);
	free(adversary.held);
}

static bool is_won(struct trial *trial, uint32_t budget)
{
	run_guarded(trial->allocator, attack, &(struct attack) { trial, budget }, &trial->error);
	return trial->stats.failed_allocs;
}

/* By bisection. More than the memory always wins. */
void plan_attack(struct trial *trial)
{
	const uint32_t ram = trial->setup.memory.bytes, step = howmany(ram, BUDGET_STEPS);
	uint32_t loses = 0, wins = (ram + trial->workload->sizes.high) / step + 1;

	trial->attack.ops = shared_alloc(attack_size(trial));
	while (wins - loses > 1) {
		const uint32_t budget = (loses + wins) / 2;

		*(is_won(trial, budget * step) ? &wins : &loses) = budget;
	}
	is_won(trial, wins * step);
}

void free_attack(struct trial *trial)
{
	if (trial->attack.ops)
		shared_free(trial->attack.ops, attack_size(trial));
	trial->attack.ops = NULL;
}
