// SPDX-License-Identifier: GPL-2.0
/* A workload into ops. */
#include "workload.h"

/* As in Documentation/experiments/assembler.z88. "lifetimes" is the same in one pool. */
#define BURST_LENGTH	1500
#define LONG_LIVED_EVERY 20
#define ASSEMBLER_BURSTS 8

static const struct range burst_sizes = { 8, 40 };
static const struct op neighbours_page = { 0, OP_NEIGHBOUR | Z88_PAGE_SIZE };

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
	return random_in(&planner->random, planner->workload->sizes);
}

static uint32_t add_slot(struct planner *planner)
{
	return APPEND(planner->sizes, planner->plan.nr_ids) - planner->sizes;
}

static void replace_one(struct planner *planner)
{
	const uint32_t slot = random_between(&planner->random, planner->first_slot,
					     planner->plan.nr_ids - 1);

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
	const bool assembler = planner->workload->kind == WORKLOAD_ASSEMBLER;
	struct plan *plan = &planner->plan;
	uint32_t slot;

	for (slot = 0; slot < BURST_LENGTH; slot++) {
		emit(planner, slot,
		     assembler ? random_size(planner) : random_in(&planner->random, burst_sizes));
		if ((slot + 1) % LONG_LIVED_EVERY)
			continue;
		if (assembler)
			*APPEND(plan->ops, plan->count) = neighbours_page;
		else
			replace_one(planner);
	}
	for (slot = 0; slot < BURST_LENGTH; slot++)
		emit(planner, slot, 0);
}

static void replace_all(struct planner *planner)
{
	uint32_t slot;

	for (slot = 0; slot < planner->plan.nr_ids; slot++) {
		emit(planner, slot, 0);
		emit(planner, slot, random_size(planner));
	}
}

/* What the program left is freed at the end, so that it can be run again. */
static struct plan plan_trace(const struct op_log *log)
{
	struct plan plan = { xcalloc(log->nr_ops + log->nr_ids, sizeof(*plan.ops)), log->nr_ops };
	bool *live = xcalloc(log->nr_ids, sizeof(*live));
	size_t i;

	op_log_read(log, 0, plan.ops, log->nr_ops);
	for (i = 0; i < log->nr_ops; i++)
		live[plan.ops[i].id] = op_bytes(plan.ops[i]);
	for (i = 0; i < log->nr_ids; i++)
		if (live[i])
			plan.ops[plan.count++].id = i;
	plan.nr_timed = plan.count;
	plan.nr_ids = log->nr_ids;
	free(live);
	return plan;
}

static void plan_timed_ops(struct planner *planner, uint32_t wanted, bool alone)
{
	const enum workload_kind kind = planner->workload->kind;
	struct plan *plan = &planner->plan;
	size_t i;

	for (i = 0; kind == WORKLOAD_ASSEMBLER && i < ASSEMBLER_BURSTS; i++)
		burst(planner);
	if (kind == WORKLOAD_HANDOFF)
		replace_all(planner);
	plan->nr_timed = plan->count - plan->nr_setup;
	if (plan->nr_timed)
		return;
	while (plan->count < plan->nr_setup + wanted)
		(kind == WORKLOAD_BURSTS ? burst : replace_one)(planner);
	plan->nr_timed = alone ? wanted : plan->count - plan->nr_setup;
}

struct plan make_plan(const struct workload *workload, const struct options *options,
		      uint32_t ram, uint32_t client, uint32_t clients)
{
	const uint32_t live = (options->live ?: (uint64_t)workload->live * ram / Z88_ARENA_SIZE) /
			      (clients ?: 1);
	struct planner planner = { workload, .random = (uint64_t)client << 32 | options->seed };
	const bool assembler = workload->kind == WORKLOAD_ASSEMBLER;
	struct plan *plan = &planner.plan;

	if (workload->trace)
		return plan_trace(&workload->trace->log);
	if (workload->kind == WORKLOAD_ADVERSARY)
		return *plan;

	while ((assembler || workload->kind == WORKLOAD_BURSTS) &&
	       planner.first_slot < BURST_LENGTH)
		planner.first_slot = add_slot(&planner) + 1;
	while (!assembler && planner.live < (live ?: 1))
		add_one(&planner);
	plan->nr_setup = plan->count;
	plan_timed_ops(&planner, options->ops, !clients);
	while (!clients && planner.live <= ram) {
		if (!assembler)
			replace_one(&planner);
		add_one(&planner);
	}
	free(planner.sizes);
	return *plan;
}

/* The neighbour's are among them. */
uint64_t live_bytes_after(const struct plan *plan, size_t count)
{
	uint32_t *sizes = xcalloc(plan->nr_ids, sizeof(*sizes));
	uint64_t live = 0;
	size_t i;

	for (i = 0; i < count; i++)
		if (plan->ops[i].size & OP_NEIGHBOUR)
			live += op_bytes(plan->ops[i]);
		else
			sizes[plan->ops[i].id] = op_bytes(plan->ops[i]);
	for (i = 0; i < plan->nr_ids; i++)
		live += sizes[i];
	free(sizes);
	return live;
}
