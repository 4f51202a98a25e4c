// SPDX-License-Identifier: GPL-2.0
/* A trial of one client in a private arena. */
#include "adversary.h"
#include "one_client.h"
#include "play/calls.h"

#define OPS_AT_ONCE	4096

/* Returns ns a call. */
static double run_timed_ops(struct runner *runner, struct trial *trial)
{
	const struct plan *plan = plan_of(trial);
	const size_t step = trial->in_summary ? OPS_AT_ONCE : plan->nr_timed;
	size_t done = 0, count;
	uint64_t ns = 0;

	runner_run(runner, plan->ops, plan->nr_setup);
	for (; done < plan->nr_timed && ns < SLOW_RUN_NS; done += count) {
		count = MIN(step, plan->nr_timed - done);
		ns += runner_run(runner, plan->ops + plan->nr_setup + done, count);
	}
	trial->stopped |= done < plan->nr_timed;
	return (double)ns / (double)(done ?: 1);
}

/* The failure that ends the filling is what is measured, and so is not counted as one. */
static void fill_up(struct trial *trial, struct runner *runner)
{
	struct z88_pool_info neighbour = { runner->neighbour };
	const uint64_t failed = runner->stats.failed_allocs;
	const struct plan *plan = trial->plans;

	if (runner->neighbour)
		must(z88_call(runner->z, Z88_IOC_POOL, &neighbour), "pool");
	trial->neighbour_runs = neighbour.runs;
	runner->mode = RUN_TRACKED;
	while (!runner->stats.failed_allocs && runner->done < plan->count)
		runner_run_singly(runner, plan->ops + runner->done, 1);
	trial->filled = live_bytes_after(plan, runner->stats.first_failure);
	runner->stats.failed_allocs = failed;
}

static void measure_workload(void *context)
{
	struct trial *trial = context;
	struct runner runner;
	uint64_t in_all;
	double ns;

	runner_open(&runner, trial->allocator, &trial->setup);
	ns = run_timed_ops(&runner, trial);
	in_all = (uint64_t)(ns * (double)trial->plans->nr_timed);
	/* A slow subject has had its first timing. */
	if (in_all > SHORTEST_TIMING_NS) {
		series_add(&trial->timings.in_pool, ns);
		trial->timings.spent_ns = in_all;
	}
	if (runner.z && !trial->stopped)
		fill_up(trial, &runner);
	finish_measuring(trial, &runner);
}

/* A trace has no fill, and its bookkeeping is taken at its peak. */
static void measure_trace(void *context)
{
	struct trial *trial = context;
	const uint64_t peak = trial->workload->trace->log.peak_op;
	struct setup setup = trial->setup;
	struct runner runner;
	uint64_t metadata;

	setup.mode = RUN_TRACKED;
	runner_open(&runner, trial->allocator, &setup);
	runner_run(&runner, trial->plans->ops, peak);
	metadata = runner_stats(&runner).metadata;
	runner_run(&runner, trial->plans->ops + peak, trial->plans->count - peak);
	finish_measuring(trial, &runner);
	trial->metadata = metadata;
}

/* A run of its own, so that the snapshots disturb no timing. */
static void record(void *context)
{
	struct trial *trial = context;
	const struct plan *plan = plan_of(trial);
	struct runner runner;

	runner_open(&runner, trial->allocator, &trial->setup);
	timeline_run(trial->timeline, &runner, plan->ops, plan->nr_setup + plan->nr_timed);
	while (!runner.stats.failed_allocs && runner.done < plan->count)
		timeline_run(trial->timeline, &runner, plan->ops + runner.done, 1);
	timeline_snapshot(trial->timeline, &runner);
	runner_close(&runner, &trial->error);
}

static void price(struct trial *trial)
{
	const struct plan *plan = plan_of(trial);
	struct setup setup = trial->setup;
	struct runner runner;
	uint64_t before;

	setup.counts_cycles = true;
	runner_open(&runner, trial->allocator, &setup);
	runner_run(&runner, plan->ops, plan->nr_setup);
	before = plan->nr_setup ? runner_tstates(&runner) : 0;
	runner_run(&runner, plan->ops + plan->nr_setup, plan->nr_timed);
	trial->tstates = runner_tstates(&runner) - before;
	runner_close(&runner, &trial->error);
}

void measure_alone(struct trial *trial)
{
	const struct trace *trace = trial->workload->trace;

	if (is_of_kind(trial, WORKLOAD_ADVERSARY))
		plan_attack(trial);
	else
		run_guarded(trial->allocator, trace ? measure_trace : measure_workload, trial,
			    &trial->error);
	if (trial->options->z88_time && is_oz(trial->allocator) && !trial->error.kind)
		price(trial);
	if (!trial->options->report || trial->allocator->kind == ALLOCATOR_SYSTEM || trial->error.kind)
		return;
	trial->timeline = timeline_new(plan_of(trial)->count, trace ? trace->log.peak_op : 0,
				       plan_of(trial)->nr_ids);
	run_guarded(trial->allocator, record, trial, &trial->error);
}

/* In shared memory. */
struct timed_run {
	struct trial *trial;
	enum run_mode mode;
	double ns;
};

static double play_again(struct runner *runner, const void *run)
{
	return run_timed_ops(runner, ((const struct timed_run *)run)->trial);
}

/* A workload's first ops warm its pool up. A trace has none for that, so it is run again. */
static void time_one_pool(void *context)
{
	struct timed_run *run = context;
	struct trial *trial = run->trial;
	struct setup setup = trial->setup;
	struct runner runner;

	setup.mode = run->mode;
	runner_open(&runner, trial->allocator, &setup);
	run->ns = trial->workload->trace ? time_warm_runs(&runner, play_again, run) :
					   run_timed_ops(&runner, trial);
	runner_close(&runner, &trial->error);
}

static double run_once(void *context)
{
	struct timed_run *run = context;

	run_guarded(run->trial->allocator, time_one_pool, run, &run->trial->error);
	return run->trial->error.kind ? -1 : run->ns;
}

void time_alone(struct trial *trial)
{
	struct timed_run *run = shared_alloc(sizeof(*run));
	struct timings *timings = &trial->timings;
	const uint64_t start = now_ns();

	*run = (struct timed_run) { trial, RUN_IN_POOL };
	if (needs_more_timings(timings, trial->options))
		series_add(&timings->in_pool, time_runs(run_once, run));
	run->mode = RUN_DIRECT;
	if (trial->allocator->functions)
		series_add(&timings->direct, time_runs(run_once, run));
	timings->spent_ns += now_ns() - start;
	shared_free(run, sizeof(*run));
}
