// SPDX-License-Identifier: GPL-2.0
/* Generating a workload's ops in advance, so that no random numbers are drawn while timing. */
#include <math.h>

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

/* In "waves", a client's live bytes go above and below their mean by this fraction. */
#define WAVE_HEIGHT	0.75
/* The most blocks that are replaced in the loop of one stage of "waves". */
#define WAVE_CHURN	1024

/* Clients under load loop over their plans, which have about this many ops at most, together. */
#define MAX_LOOPED_OPS	(16U << 20)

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

/* Free a random long-lived block whose ID is below @end, and allocate another in its place. */
static void replace_below(struct planner *planner, uint32_t end)
{
	const uint32_t id = random_between(&planner->random, planner->first_id, end - 1);

	emit(planner, id, 0);
	emit(planner, id, random_size(planner));
}

static void replace_one(struct planner *planner)
{
	replace_below(planner, planner->plan.nr_ids);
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

struct plan plan_process(const struct op_log *log, const struct process *process)
{
	return (struct plan) {
		.log = log,
		.process = process,
		.count = process->nr_ops,
		.nr_timed = process->nr_ops,
		.peak_op = process->peak_op,
		.nr_ids = process->nr_ids,
	};
}

const struct op *plan_ops(const struct plan *plan, uint64_t first, size_t count, struct op *buffer)
{
	if (plan->ops)
		return plan->ops + first;
	op_log_read(plan->log, plan->process, first, buffer, count);
	return buffer;
}

/*
 * Read the ops of @plan, which is from plan_process(), into memory. Append frees for the blocks
 * that the program left allocated, so that a client can loop over them.
 */
static void close_trace_loop(struct plan *plan)
{
	struct live_op *live = op_log_live_after(plan->log, plan->process, plan->count);
	size_t id;

	plan->ops = xcalloc(plan->count + plan->nr_ids, sizeof(*plan->ops));
	op_log_read(plan->log, plan->process, 0, plan->ops, plan->count);
	for (id = 0; id < plan->nr_ids; id++)
		if (live[id].size)
			plan->ops[plan->count++].id = id;
	plan->nr_timed = plan->count;
	free(live);
}

/* Allocate or free blocks, so that those with IDs below @wanted are live instead of @have. */
static void change_level(struct planner *planner, uint32_t have, uint32_t wanted)
{
	for (; have > wanted; have--)
		emit(planner, have - 1, 0);
	for (; have < wanted; have++)
		emit(planner, have == planner->plan.nr_ids ? add_id(planner) : have,
		     random_size(planner));
}

/*
 * Make the plan of "waves" for client number @client of @demand. Its number of live blocks follows
 * a cosine. The clients' phases are evenly spaced, so that their sum is constant.
 */
static void plan_waves(struct planner *planner, const struct demand *demand, uint32_t client)
{
	const uint32_t churn = MIN(howmany(demand->ops, 16 * WAVE_STAGES), WAVE_CHURN);
	struct plan *plan = &planner->plan;
	uint32_t levels[WAVE_STAGES], i, n;
	double bytes = 0;

	for (i = 0; i < WAVE_CHURN; i++)
		bytes += random_size(planner);
	for (i = 0; i < WAVE_STAGES; i++) {
		const double phase = (double)i / WAVE_STAGES + (double)client / demand->clients;
		const double level = 1 + WAVE_HEIGHT * cos(2 * M_PI * phase);

		levels[i] = (uint32_t)ceil(level * demand->live / demand->clients /
					   (bytes / WAVE_CHURN));
	}
	change_level(planner, 0, levels[0]);
	plan->nr_setup = plan->count;
	for (i = 1; i <= WAVE_STAGES; i++) {
		struct stage *stage = &plan->stages[i % WAVE_STAGES];

		stage->first = plan->count;
		change_level(planner, levels[i - 1], levels[i % WAVE_STAGES]);
		stage->loop = plan->count;
		for (n = 0; n < churn; n++)
			replace_below(planner, levels[i % WAVE_STAGES]);
		stage->end = plan->count;
	}
	plan->nr_timed = plan->count - plan->nr_setup;
	plan->nr_stages = WAVE_STAGES;
}

/*
 * Append the timed ops of the workload to the plan, and set plan.nr_timed.
 *
 * "assembler" and "handoff" have a fixed number of ops. The others are generated a step at a time
 * until there are at least @wanted, where a step is a free and an allocation, or a whole burst of
 * short-lived blocks. If the client runs @alone, only the first @wanted ops are timed. Clients
 * under load run their timed ops in a loop, which must end where it began, so for them the last
 * step is timed in full.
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

/* Append the ops that allocate a working set of @live bytes. "idle" then frees most of them. */
static void plan_setup(struct planner *planner, uint32_t live)
{
	const enum workload_kind kind = planner->workload->kind;
	struct plan *plan = &planner->plan;
	uint32_t id;

	if (kind == WORKLOAD_ASSEMBLER || kind == WORKLOAD_BURSTS) {
		while (plan->nr_ids < BURST_LENGTH)
			add_id(planner);
		planner->first_id = BURST_LENGTH;
	}
	while (kind != WORKLOAD_ASSEMBLER && planner->live < (live ?: 1))
		add_one(planner);
	for (id = 0; kind == WORKLOAD_IDLE && id < plan->nr_ids; id++)
		if (id % 4)
			emit(planner, id, 0);
	plan->nr_setup = plan->count;
}

/* Append ops that make the working set grow until a request is certain to fail in @ram bytes. */
static void plan_fill(struct planner *planner, uint32_t ram)
{
	while (planner->live <= ram) {
		if (planner->workload->kind != WORKLOAD_ASSEMBLER)
			replace_one(planner);
		add_one(planner);
	}
	planner->plan.peak_op = planner->plan.count;
}

/* Return the plan of client number @client of @demand, whose workload is synthetic. */
static struct plan make_plan(const struct demand *demand, uint32_t client, uint32_t ram)
{
	struct planner planner = {
		demand->workload, .random = demand->seed + ((uint64_t)client << 32)
	};
	const enum workload_kind kind = demand->workload->kind;
	const uint32_t clients = demand->clients;

	if (kind == WORKLOAD_WAVES) {
		plan_waves(&planner, demand, client);
	} else if (clients) {
		plan_setup(&planner, demand->live / clients);
		if (kind != WORKLOAD_IDLE)
			plan_timed_ops(&planner, MIN(demand->ops, MAX_LOOPED_OPS / clients), false);
	} else if (kind != WORKLOAD_ADVERSARY) {
		plan_setup(&planner, demand->live);
		plan_timed_ops(&planner, demand->ops, true);
		plan_fill(&planner, ram);
	}
	free(planner.sizes);
	return planner.plan;
}

struct plan *make_plans(const struct demand *demand, uint32_t ram)
{
	struct plan *plans = xcalloc(demand->clients, sizeof(*plans)), *plan;
	const struct trace *trace = demand->workload->trace;

	for (plan = plans; plan < plans + (demand->clients ?: 1); plan++) {
		if (!trace)
			*plan = make_plan(demand, plan - plans, ram);
		else if (plan == plans)
			*plan = plan_process(&trace->log, trace->processes);
		else
			*plan = *plans;
		if (demand->clients && !plan->ops)
			close_trace_loop(plan);
		if (plan->nr_timed && !plan->nr_stages)
			plan->stages[plan->nr_stages++] = (struct stage) {
				plan->nr_setup, plan->nr_setup, plan->nr_setup + plan->nr_timed
			};
	}
	return plans;
}

void plans_free(struct plan *plans, const struct demand *demand)
{
	/* The clients of a trace share one list of ops. */
	const uint32_t count = demand->workload->trace ? 1 : demand->clients ?: 1;
	uint32_t i;

	for (i = 0; i < count; i++)
		free(plans[i].ops);
	free(plans);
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
