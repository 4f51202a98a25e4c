// SPDX-License-Identifier: GPL-2.0
/* The runs of a trace ("passes") with which replay measures, checks and times an allocator. */
#include "pass.h"
#include "play/plugin.h"

#define OPS_AT_ONCE	4096
/* measure_pass() reads the statistics about this many times, or more often in a long trace. */
#define MIN_SAMPLES	64

uint64_t play_until(const struct pass *pass, struct runner *runner, uint64_t end, bool stop)
{
	struct op ops[OPS_AT_ONCE];
	uint64_t ns = 0;

	while (runner->done < end && !runner->error.kind &&
	       !(stop && runner->stats.failed_allocs)) {
		const size_t count = MIN(ARRAY_SIZE(ops), end - runner->done);

		op_log_read(pass->log, pass->process, runner->done, ops, count);
		if (pass->timeline)
			timeline_run(pass->timeline, runner, ops, count);
		else
			ns += runner_run(runner, ops, count);
	}
	return ns;
}

void try_pass(void *context)
{
	struct pass *pass = context;
	struct runner runner;

	runner_open(&runner, pass->allocator, &pass->setup);
	play_until(pass, &runner, pass->process->nr_ops, true);
	pass->stats = runner.stats;
	runner_close(&runner, &pass->error);
}

void measure_pass(void *context)
{
	struct pass *pass = context;
	const struct process *process = pass->process;
	const uint64_t step = MIN(howmany(process->nr_ops, MIN_SAMPLES), OPS_AT_ONCE);
	struct setup setup = pass->setup;
	struct z88_stats stats;
	struct runner runner;

	setup.mode = RUN_TRACKED;
	runner_open(&runner, pass->allocator, &setup);
	do {
		const uint64_t end = runner.done < process->peak_op ? process->peak_op : process->nr_ops;

		play_until(pass, &runner, MIN(end, runner.done + step), false);
		stats = runner_stats(&runner);
		pass->metadata = MAX(pass->metadata, stats.metadata);
		if (runner.done == process->peak_op)
			pass->at_peak = stats;
	} while (runner.done < process->nr_ops && !runner.error.kind);
	if (pass->timeline)
		timeline_snapshot(pass->timeline, &runner);
	pass->peak_held = stats.peak_held;
	pass->stats = runner.stats;
	pass->external_metadata = runner.error.kind ? 0 :
				  runner_external_metadata(&runner, pass->metadata);
	runner_close(&runner, &pass->error);
}

void run_pass(void (*job)(void *pass), struct pass *pass)
{
	struct pass *shared = shared_alloc(sizeof(*shared));

	*shared = *pass;
	run_guarded(pass->allocator, job, shared, &shared->error);
	*pass = *shared;
	shared_free(shared, sizeof(*shared));
}

static void play_whole(struct runner *runner, const void *context)
{
	const struct pass *pass = context;

	play_until(&(struct pass) { .log = pass->log, .process = pass->process }, runner,
		   pass->process->nr_ops, false);
}

void inspect_pass(struct pass *pass)
{
	inspect(pass->allocator, pass->setup, play_whole, pass, &pass->error);
}

uint64_t count_cycles(const struct pass *pass)
{
	struct setup setup = pass->setup;
	struct runner runner;
	uint64_t tstates;

	setup.counts_cycles = true;
	runner_open(&runner, pass->allocator, &setup);
	play_whole(&runner, pass);
	tstates = runner_tstates(&runner);
	runner_close(&runner, &(struct run_error) {});
	return tstates;
}

/* Run the whole trace in @context, a struct pass, on @runner, and return ns per call. */
static double time_whole(struct runner *runner, const void *context)
{
	const struct pass *pass = context;
	const struct pass untracked = { .log = pass->log, .process = pass->process };

	return (double)play_until(&untracked, runner, pass->process->nr_ops, false) /
	       (double)(pass->process->nr_ops ?: 1);
}

static void add_timing(struct outcome *outcome, enum run_mode mode, struct series *series)
{
	struct pass *pass = &outcome->main_pass;
	struct setup setup = pass->setup;
	struct runner runner;

	setup.mode = mode;
	runner_open(&runner, pass->allocator, &setup);
	series_add(series, time_warm_runs(&runner, time_whole, pass));
	runner_close(&runner, &pass->error);
}

static void time_through_pool(void *context)
{
	struct outcome *outcome = context;

	add_timing(outcome, RUN_IN_POOL, &outcome->timings.in_pool);
}

static void time_directly(void *context)
{
	struct outcome *outcome = context;

	add_timing(outcome, RUN_DIRECT, &outcome->timings.direct);
}

void time_outcome(struct outcome *outcome, bool in_pool_too)
{
	struct pass *pass = &outcome->main_pass;
	const uint64_t start = now_ns();

	if (pass->allocator->functions)
		run_guarded(pass->allocator, time_directly, outcome, &pass->error);
	if (in_pool_too || !is_timed_directly(&outcome->timings, &pass->setup))
		run_guarded(pass->allocator, time_through_pool, outcome, &pass->error);
	outcome->timings.spent_ns += now_ns() - start;
}
