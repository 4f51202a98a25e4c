// SPDX-License-Identifier: GPL-2.0
/* z88ctl bench: run each workload on each allocator, and print the comparison. */
#include "measure/adversary.h"
#include "base/progress.h"
#include "command.h"
#include "measure/load.h"
#include "one_client.h"
#include "play/plugin.h"
#include "report/output.h"
#include "report/z88_time.h"
#include "rows.h"
#include "scores.h"
#include "summary.h"

#define HANDOFF_THREADS	2
/*
 * Before an allocator is timed, it is run once to measure its memory use. If that run takes this
 * long, the allocator is too slow to run again, so that run's time serves as its only timing. It is
 * still timed again if --repeat asks for more than one timing.
 */
#define SLOW_RUN_NS	3000000000
/* The bytes that a pool of fixed size leaves free for the second pool of "assembler". */
#define NEIGHBOUR_ROOM	(10 * Z88_BANK_SIZE)

static const char *skip_reason_of(const struct trial *trial)
{
	const enum workload_kind kind = trial->workload->kind;
	const struct allocator *allocator = trial->allocator;

	if (trial->clients && (kind == WORKLOAD_ASSEMBLER || kind == WORKLOAD_ADVERSARY))
		return "not applicable: assembler and adversary have one client";
	if (kind == WORKLOAD_HANDOFF && trial->options->processes.count)
		return "not applicable: handoff is between threads";
	if (kind == WORKLOAD_HANDOFF && allocator->kind == ALLOCATOR_BANK_POOLS)
		return "not applicable: has no one pool to share";
	if (kind == WORKLOAD_ADVERSARY && allocator->kind == ALLOCATOR_SYSTEM)
		return "not applicable: has no arena to run out of";
	return allocator_skip_reason(allocator, trial->workload->sizes.high, trial->options->batch);
}

/* Return the size and shape of the backend's shared arena, less its reserved pages. */
static struct memory shared_arena(const struct lab_options *options)
{
	struct z88 *z = backend_open(&options->common);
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
	uint32_t reserve = 0;

	/* By default "assembler" runs on the largest real Z88, which has 3.5 MiB of RAM. */
	if (!asks_for_memory(bench->options) && assembler)
		setup.memory = memory_of_machine(memory_of_heap(Z88_ARENA_SIZE / 8 * 7).machine);
	if (!asks_for_memory(bench->options) && trial->clients)
		setup.memory = shared_arena(bench->options);
	setup.memory.is_shared = trial->clients;
	if (assembler)
		reserve = MIN(NEIGHBOUR_ROOM, setup.memory.bytes / 2);
	setup.pool_size = pool_size_for(trial->allocator, &setup.memory,
					trial->clients && !handoff ? trial->clients : 1,
					reserve);
	return setup;
}

/*
 * Run @context, a struct plan, on @runner for the corruption check. The last ops of a plan are
 * meant to exhaust the memory, so stop running those once a request has failed.
 */
static void play_plan(struct runner *runner, const void *context)
{
	const struct plan *plan = context;

	runner_run(runner, plan->ops, plan->nr_setup + plan->nr_timed);
	while (!runner->stats.failed_allocs && runner->done < plan->count)
		runner_run(runner, plan->ops + runner->done, 1);
}

/*
 * Do the untimed work for @trial, once, before it is timed. Find a region size that a user's
 * allocator accepts, measure the memory use if the trial has a private arena, and check a plugin
 * for memory corruption. With several clients, that check runs the first client's ops.
 */
static void measure(struct trial *trial)
{
	fit_pool_size(trial->allocator, &trial->setup, &trial->crash);
	if (!trial->clients)
		measure_alone(trial);
	inspect(trial->allocator, trial->setup, play_plan, plan_of(trial), &trial->error);
}

/*
 * Run one round of @trial: add a timing, if it needs more. In the @first round, take the untimed
 * measurements beforehand. If the allocator turns out to serve only one pool at a time, mark the
 * trial as skipped. After an error, save the op that caused it, for the message.
 */
static void run_trial(struct trial *trial, bool first)
{
	if (!has_run(trial))
		return;
	if (first)
		measure(trial);
	if (trial->clients) {
		if (needs_more_timings(&trial->timings, trial->options))
			run_guarded(trial->allocator, time_under_load, trial, &trial->error);
	} else if (needs_more_timings(&trial->timings, trial->options) ||
		   (first && trial->timings.spent_ns < SLOW_RUN_NS)) {
		time_alone(trial);
	}
	if (trial->error.code == -EBUSY)
		trial->skip_reason = "not applicable: serves one pool at a time";
	if (trial->error.call && trial->error.call <= plan_of(trial)->count)
		trial->error_op = plan_of(trial)->ops[trial->error.call - 1];
}

/*
 * Add a trial of @workload to @bench for each allocator, with this many @clients (0 for one in a
 * private arena). All the trials run the same ops, which are generated here into @plans, one plan
 * for each client.
 */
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
		if (trial->allocator->load_error)
			trial->error.kind = ERROR_NOT_LOADED;
		trial->skip_reason = skip_reason_of(trial);
		trial->setup = setup_for(bench, trial);
	}
}

/*
 * Create and run all the trials of @workload. They are timed in rounds, one timing each per
 * round, so that a period in which the machine is slow affects them all alike.
 */
static void run_workload(struct bench *bench, const struct workload *workload)
{
	const size_t loads = bench->sweep->count ?: 1, count = loads * bench->allocators.count;
	struct plan *plans = xcalloc(loads * MAX_CLIENTS, sizeof(*plans));
	const size_t runs = count * max_repeats(bench->options);
	struct trial *trials = bench->trials + bench->count;
	size_t n;

	for (n = 0; n < loads; n++) {
		uint32_t clients = 0;

		if (bench->sweep->count)
			clients = bench->sweep->at[n];
		else if (workload->kind == WORKLOAD_HANDOFF)
			clients = HANDOFF_THREADS;
		add_trials(bench, workload, clients, plans + n * MAX_CLIENTS);
	}
	for (n = 0; loads > 1 && n < count; n++)
		trials[n].baseline = &trials[n % bench->allocators.count];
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
	const struct lab_options *options = bench->options;
	size_t i;

	if (options->threads.count && options->processes.count)
		errx(EXIT_USAGE, "choose --threads or --processes");
	check_z88_time(options, &bench->allocators);
	for (i = 0; i < bench->workloads.count; i++) {
		const struct workload *workload = &bench->workloads.at[i];

		if (options->z88_time &&
		    (bench->sweep->count || workload->kind == WORKLOAD_HANDOFF))
			errx(EXIT_USAGE, "--z88-time cannot know the time in a shared arena, %s",
			     "as of --threads, --processes and handoff");
	}
}

static int cmd_bench(const void *given)
{
	const struct lab_options *options = given;
	struct bench bench = {
		options, options->threads.count ? &options->threads : &options->processes,
		.memory = memory_from_options(options),
		.workloads = select_workloads(options),
		.allocators = select_allocators(options, true),
	};
	const size_t size = bench.workloads.count * (bench.sweep->count ?: 1) *
			    bench.allocators.count * sizeof(struct trial);
	struct results results = { options, &bench.allocators };
	struct bench_scores scores;
	int status;
	size_t i;

	check_options(&bench);
	results.report = output_open(options->report, &report_file);
	for (i = 0; i < bench.workloads.count; i++)
		if (bench.workloads.at[i].trace)
			output_spare_input(results.report, bench.workloads.at[i].name);
	bench.trials = shared_alloc(size);
	prepare_for_timing(options);
	for (i = 0; i < bench.workloads.count; i++)
		run_workload(&bench, &bench.workloads.at[i]);

	mark_bench_winners(&bench);
	add_bench_rows(&results, &bench);
	scores = score_bench(&bench, options->z88_time);
	summarise_bench(&results, &bench, &scores);
	status = output_results(&results);

	bench_scores_free(&scores);
	shared_free(bench.trials, size);
	workloads_free(&bench.workloads);
	allocators_free(&bench.allocators);
	return status;
}

static const struct flag bench_flags[] = {
	{ "workload", "NAMES", "chunks, pages, mixed, small, lifetimes (those five),\n"
	  "assembler, adversary, handoff, or a trace's path", TEXT(lab_options, workload) },
	{ "sizes", "RANGE", "of the requests, as in " RANGE_FORMS, TEXT(lab_options, sizes) },
	{ "ops", "N", "calls to time (400000)", NUMBER(lab_options, ops, 2, 20000000) },
	{ "live", "N", "bytes kept live (half the RAM; small a quarter)",
	  NUMBER(lab_options, live, 1, Z88_ARENA_SIZE) },
	{ "seed", "N", "for the workloads (1)", NUMBER(lab_options, seed, 0, UINT32_MAX) },
	{ "threads", "N,...", "load the shared arena from each N in turn",
	  NUMBERS(lab_options, threads, 1, 64) },
	{ "processes", "N,...", "likewise", NUMBERS(lab_options, processes, 1, 64) },
	{}
};

const struct command bench_command = {
	.name = "bench",
	.summary = "compare allocators on workloads, or under load",
	.details = "It times their calls, and finds how much of the memory each can fill.",
	.traits = USES_BACKEND | USES_COLOR,
	.flags = { lab_flags, bench_flags },
	.options = &(struct lab_options) { .ops = 400000, .seed = 1 },
	.run = cmd_bench,
};
