// SPDX-License-Identifier: GPL-2.0
/* z88ctl bench: workloads on each policy and peer. */
#include "adversary.h"
#include "base/progress.h"
#include "command.h"
#include "many_clients.h"
#include "one_client.h"
#include "play/plugin.h"
#include "report/z88_time.h"
#include "rows.h"
#include "summary.h"
#include "verdict.h"

#define HANDOFF_THREADS	2
/* A pool of fixed size must leave the assembler's neighbour some room. */
#define NEIGHBOUR_ROOM	(10 * Z88_BANK_SIZE)

static const char *objection_to(const struct trial *trial)
{
	const enum workload_kind kind = trial->workload->kind;
	const struct allocator *subject = trial->allocator;

	if (trial->clients && (kind == WORKLOAD_ASSEMBLER || kind == WORKLOAD_ADVERSARY))
		return "not applicable: assembler and adversary have one client";
	if (kind == WORKLOAD_HANDOFF && trial->options->processes.count)
		return "not applicable: handoff is between threads";
	if (kind == WORKLOAD_HANDOFF && subject->kind == ALLOCATOR_BANK_POOLS)
		return "not applicable: has no one pool to share";
	if (kind == WORKLOAD_ADVERSARY && subject->kind == ALLOCATOR_SYSTEM)
		return "not applicable: has no arena to run out of";
	return allocator_skip_reason(subject, trial->workload->sizes.high, trial->options->batch);
}

static struct memory shared_arena(const struct options *options)
{
	struct z88 *z = backend_open(options);
	struct z88_machine machine;
	struct z88_stats stats;
	struct memory memory;

	must(z88_call(z, Z88_IOC_STATS, &stats), "stats");
	z88_close(z);
	memcpy(machine.ram, stats.ram, sizeof(machine.ram));
	memory = memory_of_machine(machine);
	memory.bytes -= stats.reserved;
	return memory;
}

static struct setup setup_for(const struct bench *bench, const struct trial *trial)
{
	const struct workload *workload = trial->workload;
	const bool assembler = workload->kind == WORKLOAD_ASSEMBLER;
	const bool handoff = workload->kind == WORKLOAD_HANDOFF;
	struct setup setup = {
		bench->memory,
		.nr_ids = trial->plans->nr_ids,
		.batch = bench->options->batch,
		.flat = workload->trace || workload->sizes.high > Z88_BANK_SIZE,
		.shared_by_threads = handoff,
	};

	/* The assembler's own machine is a Z88's largest. */
	if (!asks_for_memory(bench->options) && assembler)
		setup.memory = memory_of_machine(memory_of_heap(Z88_ARENA_SIZE / 8 * 7).machine);
	if (!asks_for_memory(bench->options) && trial->clients)
		setup.memory = shared_arena(bench->options);
	setup.memory.is_shared = trial->clients;
	setup.pool_size = pool_size_for(trial->allocator, &setup.memory,
					trial->clients && !handoff ? trial->clients : 1,
					assembler * MIN(NEIGHBOUR_ROOM, setup.memory.bytes / 2));
	return setup;
}

static void play_plan(struct runner *runner, const void *context)
{
	const struct plan *plan = context;

	runner_run(runner, plan->ops, plan->nr_setup + plan->nr_timed);
	while (!runner->stats.failed_allocs && runner->done < plan->count)
		runner_run(runner, plan->ops + runner->done, 1);
}

/* All that is not timed. Under load a user's allocator is inspected on one client's calls. */
static void measure(struct trial *trial)
{
	fit_pool_size(trial->allocator, &trial->setup, &trial->crash);
	if (!trial->clients)
		measure_alone(trial);
	inspect(trial->allocator, trial->setup, play_plan, plan_of(trial), &trial->error);
}

static void run_trial(struct trial *trial, bool first)
{
	if (trial->objection)
		return;
	if (first)
		measure(trial);
	if (trial->clients && needs_more_timings(&trial->timings, trial->options))
		run_guarded(trial->allocator, time_under_load, trial, &trial->error);
	else if (!trial->clients && (needs_more_timings(&trial->timings, trial->options) ||
				     (first && trial->timings.spent_ns < SLOW_RUN_NS)))
		time_alone(trial);
	if (trial->error.code == -EBUSY)
		trial->objection = "not applicable: serves one pool at a time";
	if (trial->error.call && trial->error.call <= plan_of(trial)->count)
		trial->error_op = plan_of(trial)->ops[trial->error.call - 1];
}

static void add_trials(struct bench *bench, const struct workload *workload, uint32_t clients,
		       struct plan *plans)
{
	size_t i;

	for (i = 0; i < (clients ?: 1); i++)
		plans[i] = make_plan(workload, bench->options, bench->memory.bytes, i, clients);
	for (i = 0; i < bench->allocators.count; i++) {
		struct trial *trial = &bench->trials[bench->count++];

		trial->allocator = &bench->allocators.at[i];
		trial->workload = workload;
		trial->options = bench->options;
		trial->plans = plans;
		trial->clients = clients;
		trial->in_summary = bench->summary;
		trial->objection = objection_to(trial);
		trial->setup = setup_for(bench, trial);
	}
}

/* The trials take turns, so that a slow spell of the machine hits them all. */
static void run_workload(struct bench *bench, const struct workload *workload)
{
	const size_t loads = bench->sweep->count ?: 1, count = loads * bench->allocators.count;
	struct plan *plans = xcalloc(loads * MAX_CLIENTS, sizeof(*plans));
	const size_t runs = count * max_repeats(bench->options);
	struct trial *trials = bench->trials + bench->count;
	size_t n;

	for (n = 0; n < loads; n++)
		add_trials(bench, workload, bench->sweep->count ? bench->sweep->at[n] :
			   workload->kind == WORKLOAD_HANDOFF ? HANDOFF_THREADS : 0,
			   plans + n * MAX_CLIENTS);
	for (n = 0; n < runs; n++) {
		progress(workload->name, n, runs);
		run_trial(&trials[n % count], n < count);
	}
	for (n = 0; n < count; n++)
		free_attack(&trials[n]);
	for (n = 0; n < loads * MAX_CLIENTS; n++)
		free(plans[n].ops);
	free(plans);
}

static void check_options(const struct bench *bench)
{
	const struct options *options = bench->options;
	size_t i;

	if (options->threads.count && options->processes.count)
		errx(EXIT_USAGE, "choose --threads or --processes");
	check_z88_time(options, &bench->allocators);
	for (i = 0; i < bench->workloads.count; i++) {
		const struct workload *workload = &bench->workloads.at[i];

		check_report(options, workload->trace ? workload->name : NULL);
		if (options->z88_time &&
		    (bench->sweep->count || workload->kind == WORKLOAD_HANDOFF))
			errx(EXIT_USAGE, "--z88-time cannot know the time in a shared arena, %s",
			     "as of --threads, --processes and handoff");
	}
}

int cmd_bench(const struct options *options)
{
	struct bench bench = {
		options, options->threads.count ? &options->threads : &options->processes,
		.memory = memory_from_options(options),
		.workloads = select_workloads(options),
		.allocators = select_allocators(options, true),
	};
	const size_t size = bench.workloads.count * (bench.sweep->count ?: 1) *
			    bench.allocators.count * sizeof(struct trial);
	struct results results = {};
	size_t i;

	check_options(&bench);
	bench.summary = !options->policy && !options->workload && !options->sizes &&
			!bench.sweep->count && !options->json && !options->csv &&
			!options->report && !options->z88_time && !options->batch;
	bench.trials = shared_alloc(size);
	prepare_for_timing(options);
	for (i = 0; i < bench.workloads.count; i++)
		run_workload(&bench, &bench.workloads.at[i]);

	results.verdict = bench_verdict(&bench);
	fill_bench_results(&results, &bench);
	if (bench.summary)
		print_summary(&results, bench.allocators.count);
	else
		print_data(&results, options);
	shared_free(bench.trials, size);
	workloads_free(&bench.workloads);
	allocators_free(&bench.allocators);
	return results_finish(&results, options);
}
