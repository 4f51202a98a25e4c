// SPDX-License-Identifier: GPL-2.0
/* Generating a workload's ops in advance, so that no random numbers are drawn while timing. */
#include "workload.h"

/*
 * A burst allocates BURST_LENGTH short-lived blocks and then frees them all, with a long-lived
 * allocation after every LONG_LIVED_EVERY blocks. The "assembler" workload makes the long-lived
 * ones in a second pool, as Documentation/experiments/assembler.z88 does; "lifetimes" uses one
 * pool.
 */
#define BURST_LENGTH	1500
#define LONG_LIVED_EVERY 20
#define ASSEMBLER_BURSTS 8

static const struct range burst_sizes = { 8, 40 };
static const struct op neighbours_page = { 0, OP_NEIGHBOUR | Z88_PAGE_SIZE };

struct planner {
	const struct workload *workload;
	struct plan plan;
	uint64_t random;
	uint32_t first_id;	/* of the long-lived blocks; lower block IDs are for bursts */
	uint32_t *sizes;	/* by block ID */
	uint64_t live;
};

/* Append an op that allocates @size bytes as block @id, or frees that block if @size is 0. */
static void emit(struct planner *planner, uint32_t id, uint32_t size)
{
	*APPEND(planner->plan.ops, planner->plan.count) = (struct op) { id, size };
	planner->live = planner->live - planner->sizes[id] + size;
	planner->sizes[id] = size;
}

static uint32_t random_size(struct planner *planner)
{
	return random_in(&planner->random, planner->workload->sizes);
}

static uint32_t add_id(struct planner *planner)
{
	return APPEND(planner->sizes, planner->plan.nr_ids) - planner->sizes;
}

static void replace_one(struct planner *planner)
{
	const uint32_t id = random_between(&planner->random, planner->first_id,
					   planner->plan.nr_ids - 1);

	emit(planner, id, 0);
	emit(planner, id, random_size(planner));
}

static void add_one(struct planner *planner)
{
	const uint32_t id = add_id(planner);

	emit(planner, id, random_size(planner));
}

static void burst(struct planner *planner)
{
	const bool assembler = planner->workload->kind == WORKLOAD_ASSEMBLER;
	struct plan *plan = &planner->plan;
	uint32_t id;

	for (id = 0; id < BURST_LENGTH; id++) {
		emit(planner, id,
		     assembler ? random_size(planner) : random_in(&planner->random, burst_sizes));
		if ((id + 1) % LONG_LIVED_EVERY)
			continue;
		if (assembler)
			*APPEND(plan->ops, plan->count) = neighbours_page;
		else
			replace_one(planner);
	}
	for (id = 0; id < BURST_LENGTH; id++)
		emit(planner, id, 0);
}

static void replace_all(struct planner *planner)
{
	uint32_t id;

	for (id = 0; id < planner->plan.nr_ids; id++) {
		emit(planner, id, 0);
		emit(planner, id, random_size(planner));
	}
}

/*
 * Return a plan with the ops of the trace @log. Frees are appended for the blocks that the
 * program left allocated, so that the plan can be run repeatedly on one pool.
 */
static struct plan plan_trace(const struct op_log *log, const struct process *process)
{
	struct plan plan = { xcalloc(process->nr_ops + process->nr_ids, sizeof(*plan.ops)), process->nr_ops };
	bool *live = xcalloc(process->nr_ids, sizeof(*live));
	size_t i;

	op_log_read(log, process, 0, plan.ops, process->nr_ops);
	for (i = 0; i < process->nr_ops; i++)
		live[plan.ops[i].id] = op_bytes(plan.ops[i]);
	for (i = 0; i < process->nr_ids; i++)
		if (live[i])
			plan.ops[plan.count++].id = i;
	plan.nr_timed = plan.count;
	plan.nr_ids = process->nr_ids;
	free(live);
	return plan;
}

/*
 * Append the timed ops of the workload to the plan, and set plan.nr_timed.
 *
 * "assembler" and "handoff" have a fixed number of ops. The others are generated a step at a time
 * until there are at least @wanted, where a step is a free and an allocation, or a whole burst of
 * short-lived blocks. If the client runs @alone, only the first @wanted ops are timed. Concurrent
 * clients run their timed ops in a loop, which must end where it began, so for them the last step
 * is timed in full.
 */
static void plan_timed_ops(struct planner *planner, uint32_t wanted, bool alone)
{
	const enum workload_kind kind = planner->workload->kind;
	struct plan *plan = &planner->plan;
	size_t i;

	if (kind == WORKLOAD_ASSEMBLER)
		for (i = 0; i < ASSEMBLER_BURSTS; i++)
			burst(planner);
	if (kind == WORKLOAD_HANDOFF)
		replace_all(planner);
	plan->nr_timed = plan->count - plan->nr_setup;
	if (plan->nr_timed)
		return;
	while (plan->count < plan->nr_setup + wanted) {
		if (kind == WORKLOAD_BURSTS)
			burst(planner);
		else
			replace_one(planner);
	}
	plan->nr_timed = alone ? wanted : plan->count - plan->nr_setup;
}

struct plan make_plan(const struct workload *workload, const struct lab_options *options,
		      uint32_t ram, uint32_t client, uint32_t clients)
{
	const uint32_t live = (options->live ?: (uint64_t)workload->live * ram / Z88_ARENA_SIZE) /
			      (clients ?: 1);
	struct planner planner = { workload, .random = (uint64_t)client << 32 | options->seed };
	const bool assembler = workload->kind == WORKLOAD_ASSEMBLER;
	struct plan *plan = &planner.plan;

	if (workload->trace)
		return plan_trace(&workload->trace->log, workload->trace->processes);
	if (workload->kind == WORKLOAD_ADVERSARY)
		return *plan;

	if (assembler || workload->kind == WORKLOAD_BURSTS) {
		while (plan->nr_ids < BURST_LENGTH)
			add_id(&planner);
		planner.first_id = BURST_LENGTH;
	}
	if (!assembler)
		while (planner.live < (live ?: 1))
			add_one(&planner);
	plan->nr_setup = plan->count;
	plan_timed_ops(&planner, options->ops, !clients);
	/* For a client that runs alone, keep growing until some request is certain to fail. */
	while (!clients && planner.live <= ram) {
		if (!assembler)
			replace_one(&planner);
		add_one(&planner);
	}
	free(planner.sizes);
	return *plan;
}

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
