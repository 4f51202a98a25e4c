// SPDX-License-Identifier: GPL-2.0
/* The synthetic workloads, as ops prepared beforehand. */
#include "bench.h"

#define MIB		(1U << 20)

/* "lifetimes" is the assembler experiment in one pool. */
#define BURST_LENGTH	1500
#define BURST_MIN_SIZE	8
#define BURST_MAX_SIZE	40
#define LONG_LIVED_EVERY 20

const struct workload workloads[NR_WORKLOADS] = {
	{ "chunks", 2, 253, 2 * MIB },
	{ "pages", 256, 256, 2 * MIB },
	{ "mixed", 2, Z88_BANK_SIZE, 2 * MIB, .logarithmic = true },
	{ "small", 1, 64, MIB },
	{ "lifetimes", 128, 256, 2 * MIB, .bursts = true },
};

struct planner {
	const struct workload *workload;
	struct plan plan;
	uint64_t random;
	uint32_t first_slot;	/* those below are for bursts */
	uint32_t *sizes;	/* by slot */
	uint64_t live;
};

static void emit(struct planner *planner, uint32_t slot, uint32_t size)
{
	*APPEND(planner->plan.ops, planner->plan.count) = (struct op) { slot, size };
	planner->live = planner->live - planner->sizes[slot] + size;
	planner->sizes[slot] = size;
}

static uint32_t random_size(struct planner *planner)
{
	const struct workload *workload = planner->workload;

	return (workload->logarithmic ? random_log_between : random_between)
		(&planner->random, workload->min_size, workload->max_size);
}

static uint32_t add_slot(struct planner *planner)
{
	return APPEND(planner->sizes, planner->plan.nr_slots) - planner->sizes;
}

static void replace_one(struct planner *planner)
{
	const uint32_t slot = random_between(&planner->random, planner->first_slot,
					     planner->plan.nr_slots - 1);

	emit(planner, slot, 0);
	emit(planner, slot, random_size(planner));
}

static void add_one(struct planner *planner)
{
	const uint32_t slot = add_slot(planner);

	emit(planner, slot, random_size(planner));
}

static void burst(struct planner *planner)
{
	uint32_t slot;

	for (slot = 0; slot < BURST_LENGTH; slot++) {
		emit(planner, slot,
		     random_between(&planner->random, BURST_MIN_SIZE, BURST_MAX_SIZE));
		if ((slot + 1) % LONG_LIVED_EVERY == 0)
			replace_one(planner);
	}
	for (slot = 0; slot < BURST_LENGTH; slot++)
		emit(planner, slot, 0);
}

/* The plan of one of @clients, who share the live bytes; 0 clients means alone. */
struct plan make_plan(const struct workload *workload, const struct options *options,
		      uint32_t client, uint32_t clients)
{
	const uint32_t live = (options->live ?: workload->live) / (clients ?: 1);
	struct planner planner = { workload, .random = (uint64_t)client << 32 | options->seed };
	struct plan *plan = &planner.plan;

	while (workload->bursts && planner.first_slot < BURST_LENGTH)
		planner.first_slot = add_slot(&planner) + 1;
	do
		add_one(&planner);
	while (planner.live < live);
	plan->nr_setup = plan->count;

	plan->nr_timed = options->ops;
	while (plan->count < plan->nr_setup + plan->nr_timed)
		(workload->bursts ? burst : replace_one)(&planner);

	while (!clients && planner.live <= Z88_ARENA_SIZE) {
		replace_one(&planner);
		add_one(&planner);
	}
	free(planner.sizes);
	return *plan;
}

uint64_t live_bytes_after(const struct plan *plan, size_t count)
{
	uint32_t *sizes = xcalloc(plan->nr_slots, sizeof(*sizes));
	uint64_t live = 0;
	size_t i;

	for (i = 0; i < count; i++)
		sizes[plan->ops[i].slot] = plan->ops[i].size;
	for (i = 0; i < plan->nr_slots; i++)
		live += sizes[i];
	free(sizes);
	return live;
}
