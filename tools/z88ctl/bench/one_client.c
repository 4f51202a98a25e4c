// SPDX-License-Identifier: GPL-2.0
/* Benchmarking an allocator with a single client in a private arena. */
#include "measure/adversary.h"
#include "one_client.h"
#include "play/calls.h"

/* Run the setup ops and then the timed ops of @trial. Return the timed ops' ns per call. */
static double run_timed_ops(struct runner *runner, const struct trial *trial)
{
	const struct plan *plan = plan_of(trial);

	runner_run(runner, plan->ops, plan->nr_setup);
	return (double)runner_run(runner, plan->ops + plan->nr_setup, plan->nr_timed) /
	       (double)(plan->nr_timed ?: 1);
}

/*
 * Return how many runs of consecutive pages the second pool of the "assembler" workload holds. The
 * more there are, the more the pool under test has fragmented it. Return 0 if @runner has no
 * second pool.
 */
static uint32_t count_neighbour_runs(const struct runner *runner)
{
	struct z88_pool_info neighbour = { runner->neighbour };

	if (runner->neighbour)
		must(z88_call(runner->z, Z88_IOC_POOL, &neighbour), "pool");
	return neighbour.runs;
}

/*
 * Measure how full the memory can get. The ops that follow the timed ones in the plan allocate
 * more and more, so run them until a request fails. Store the bytes that were then live in
 * @trial->filled. That failure is intended, so it is not counted in the runner's statistics. If
 * one of the timed ops has failed already, run nothing, and use the live bytes at that failure.
 */
static void fill_up(struct trial *trial, struct runner *runner)
{
	const uint64_t failed = runner->stats.failed_allocs;
	const struct plan *plan = trial->plans;

	runner->mode = RUN_TRACKED;
	while (!runner->stats.failed_allocs && runner->done < plan->count)
		runner_run_singly(runner, plan->ops + runner->done, 1);
	trial->filled = live_bytes_after(plan, runner->stats.first_failure);
	runner->stats.failed_allocs = failed;
}

/*
 * Run a synthetic workload once, and then keep allocating until memory runs out, to measure how
 * much of it the allocator can fill. @context is the struct trial, which receives the results.
 */
static void measure_workload(void *context)
{
	struct trial *trial = context;
	struct runner runner;
	uint64_t in_all;
	double ns;

	runner_open(&runner, trial->allocator, &trial->setup);
	ns = run_timed_ops(&runner, trial);
	in_all = (uint64_t)(ns * (double)trial->plans->nr_timed);
	/* If the run was long enough to be a timing, count it, to save a slow allocator a run. */
	if (in_all > SHORTEST_TIMING_NS) {
		series_add(&trial->timings.in_pool, ns);
		trial->timings.spent_ns = in_all;
	}
	if (runner.z) {
		trial->neighbour_runs = count_neighbour_runs(&runner);
		fill_up(trial, &runner);
	}
	finish_measuring(trial, &runner);
}

/*
 * Run a trace once for its statistics. @context is the struct trial. A trace does not go on until
 * memory is full, so its metadata is read at the point where the most bytes are live.
 */
static void measure_trace(void *context)
{
	struct trial *trial = context;
	const uint64_t peak = trial->workload->trace->processes->peak_op;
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

/*
 * Record the timeline of page maps for the HTML report. @context is the struct trial. This is a
 * separate run, so that taking the snapshots does not disturb any timing.
 */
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

/* Set @trial->tstates to the clock cycles that its timed ops would take on a real Z88. */
static void count_cycles(struct trial *trial)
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
		count_cycles(trial);
	if (!trial->options->report || trial->allocator->kind == ALLOCATOR_SYSTEM ||
	    trial->error.kind)
		return;
	trial->timeline = timeline_new(plan_of(trial)->count, trace ? trace->processes->peak_op : 0,
				       plan_of(trial)->nr_ids);
	run_guarded(trial->allocator, record, trial, &trial->error);
}

/*
 * The argument and the result of time_one_pool(). It is kept in shared memory, because that
 * function may run in a child process.
 */
struct timed_run {
	struct trial *trial;
	enum run_mode mode;
	double ns;	/* the result, in ns per call */
};

static double play_again(struct runner *runner, const void *run)
{
	return run_timed_ops(runner, ((const struct timed_run *)run)->trial);
}

/*
 * Open a new pool, time the trial's ops on it, and store the ns per call in @context, a struct
 * timed_run. The pool should be warm when it is timed. A synthetic workload warms it by allocating
 * its working set first, untimed. A trace has no such phase, so it is run repeatedly on the same
 * pool.
 */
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

/*
 * Time the ops of @context, a struct timed_run, on a new pool, and in a child process if the
 * allocator is a plugin. Return ns per call, or -1 if the run had an error.
 */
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
