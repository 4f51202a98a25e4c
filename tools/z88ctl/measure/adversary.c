// SPDX-License-Identifier: GPL-2.0
/*
 * The "adversary" workload: Robson's construction of worst-case fragmentation (1971, 1974).
 *
 * The adversary has a budget, which is the most bytes that it may have live at once. It spends the
 * budget on blocks of one size, and then frees as many as it can without making a hole large
 * enough for a block of twice that size. It allocates that doubled size next, which therefore
 * needs memory that was never used before.
 */
#include "adversary.h"
#include "play/calls.h"

/* The smallest budget is found to within 1/BUDGET_STEPS of the memory's size. */
#define BUDGET_STEPS	1024

/* A block that the adversary has allocated. */
struct held {
	uint32_t addr, size, id;
};

struct adversary {
	struct runner runner;
	struct plan *plan;	/* records every call that is made */
	/* @count live blocks, then entries that only hold unused block IDs. */
	struct held *held;
	size_t count;
	uint64_t live, peak_live;
};

/*
 * Return the size in bytes of a buffer that can hold all the ops of any attack of @workload.
 *
 * The first round allocates the smallest blocks, which add up to at most twice the arena's size.
 * Call their number n. The block size then doubles in each round, so all the later rounds together
 * allocate at most 2n more. Each block takes at most two ops, an allocation and a free, which makes
 * 6n ops.
 */
static size_t attack_size(const struct workload *workload)
{
	return (6 * ((size_t)2 * Z88_ARENA_SIZE / workload->sizes.low) + 64) * sizeof(struct op);
}

struct op *attack_new(const struct workload *workload)
{
	return shared_alloc(attack_size(workload));
}

void attack_free(struct op *ops, const struct workload *workload)
{
	shared_free(ops, attack_size(workload));
}

/* Allocate @size bytes as block @id, or free that block if @size is 0, and record the op. */
static void call(struct adversary *adversary, uint32_t id, uint32_t size)
{
	struct op *op = &adversary->plan->ops[adversary->plan->count++];

	*op = (struct op) { id, size };
	runner_run_singly(&adversary->runner, op, 1);
}

/*
 * Allocate blocks of @size bytes, and note where each one is put. Stop when one more would take
 * the live bytes above @budget, or when a request fails.
 */
static void spend(struct adversary *adversary, uint32_t size, uint32_t budget)
{
	const struct runner *runner = &adversary->runner;

	while (adversary->live + size <= budget) {
		struct held *held = &adversary->held[adversary->count];

		call(adversary, held->id, size);
		if (runner->stats.failed_allocs)
			break;
		held->addr = block_addr(runner, held->id);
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

/*
 * Free as many blocks as possible without making a hole of @size bytes or more. That leaves the
 * adversary free to allocate more, while the allocator cannot reuse any of the freed memory for
 * the next blocks, which have @size bytes. The highest and the lowest block always stay.
 */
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

/*
 * Run the adversary once on a new pool. @context is a struct pass, whose @filled is the budget: the
 * most bytes that may be live at once. Each round doubles the block size, frees what it can without
 * making room for such a block, and allocates up to the budget again.
 *
 * The ops are recorded in the plan, and the most that was live in @filled. The attack succeeds if a
 * request fails, which is then the last op.
 */
static void attack(void *context)
{
	struct pass *pass = context;
	const struct range sizes = pass->workload->sizes;
	struct adversary adversary = { .plan = &pass->plan };
	struct runner *runner = &adversary.runner;
	const uint32_t budget = pass->filled;
	uint32_t size = sizes.low, id;

	pass->plan = (struct plan) { pass->plan.ops, .nr_ids = budget / size + 1 };
	adversary.held = xcalloc(pass->plan.nr_ids, sizeof(*adversary.held));
	for (id = 0; id < pass->plan.nr_ids; id++)
		adversary.held[id].id = id;
	pass_open(pass, runner);
	spend(&adversary, size, budget);
	while (size < sizes.high && !runner->stats.failed_allocs) {
		size = MIN(2 * size, sizes.high);
		thin_out(&adversary, size);
		spend(&adversary, size, budget);
	}
	pass->plan.nr_timed = pass->plan.count;
	pass->filled = adversary.peak_live;
	pass->stats = runner->stats;
	runner_close(runner, &pass->error);
	free(adversary.held);
}

static bool attack_succeeds(struct pass *pass, uint32_t budget)
{
	pass->filled = budget;
	run_pass(attack, pass);
	return pass->stats.failed_allocs;
}

/*
 * Find, by bisection, the smallest budget of live bytes with which the adversary can make a request
 * fail. The two ends are known: with a budget of 0 no request fails, and with one larger than the
 * memory some request must.
 */
void plan_attack(struct pass *pass)
{
	const uint32_t ram = pass->setup.memory.bytes, step = howmany(ram, BUDGET_STEPS);
	uint32_t loses = 0, wins = (ram + pass->workload->sizes.high) / step + 1;

	while (wins - loses > 1) {
		const uint32_t budget = (loses + wins) / 2;

		if (attack_succeeds(pass, budget * step))
			wins = budget;
		else
			loses = budget;
	}
	/* Repeat the smallest successful attack, to leave its ops in @pass. */
	attack_succeeds(pass, wins * step);
}
