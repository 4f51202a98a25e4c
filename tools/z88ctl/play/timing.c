// SPDX-License-Identifier: GPL-2.0
/* Timing an allocator repeatedly, and the median and spread of those timings. */
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <unistd.h>

#include "timing.h"

#define DEFAULT_REPEATS	5
/* Without --repeat, an allocator that has had this much time is not timed again. */
#define TIME_ALLOWED_NS	500000000
#define STEADY_WITHIN	0.1
#define KEPT_BLOCK	(16 << 20)

/* Insert @value into @series, which stays sorted. */
void series_add(struct series *series, double value)
{
	size_t i;

	for (i = series->count++; i && series->at[i - 1] > value; i--)
		series->at[i] = series->at[i - 1];
	series->at[i] = value;
}

double quantile(const struct series *series, double share)
{
	return series->count ? series->at[(size_t)(share * (double)(series->count - 1))] : 0;
}

uint32_t max_repeats(const struct lab_options *options)
{
	return options->repeat ?: DEFAULT_REPEATS;
}

bool needs_more_timings(const struct timings *timings, const struct lab_options *options)
{
	const size_t count = MAX(timings->in_pool.count, timings->direct.count);

	return count < max_repeats(options) &&
	       (options->repeat || !count || timings->spent_ns < TIME_ALLOWED_NS);
}

double time_runs(double (*run)(void *context), void *context)
{
	const uint64_t end = now_ns() + SHORTEST_TIMING_NS;
	const double first = run(context);
	struct series runs = {};

	while (now_ns() < end && runs.count < MAX_REPEATS) {
		const double ns = run(context);

		if (ns < 0)
			break;
		series_add(&runs, ns);
	}
	return runs.count ? quantile(&runs, 0.5) : first;
}

struct warm_run {
	struct runner *runner;
	double (*play)(struct runner *runner, const void *context);
	const void *context;
	uint64_t failed;	/* the number of allocations that failed in the first run */
};

/*
 * Do one run for time_warm_runs(); @context is a struct warm_run. Free the blocks that any
 * previous run left, play the ops, and return ns per call.
 *
 * Return -1 if more allocations failed than in the first run. That happens if the allocator does
 * not reuse all freed memory. A failed call is quick, so such a run would make the allocator look
 * faster than it is.
 */
static double run_again(void *context)
{
	struct warm_run *run = context;
	struct runner *runner = run->runner;
	const bool first = !runner->done;
	double ns;

	if (!first)
		runner_rewind(runner);
	ns = run->play(runner, run->context);
	if (first)
		run->failed = runner->stats.failed_allocs;
	return runner->stats.failed_allocs > run->failed ? -1 : ns;
}

double time_warm_runs(struct runner *runner, double (*play)(struct runner *runner, const void *),
		      const void *context)
{
	return time_runs(run_again, &(struct warm_run) { runner, play, context });
}

bool is_unsteady(const struct series *series)
{
	return quantile(series, 1) - quantile(series, 0) > STEADY_WITHIN * quantile(series, 0.5);
}

static void *sleep_for_ever(void *unused)
{
	while (pause())
		;
	return NULL;
}

void prepare_for_timing(const struct lab_options *options)
{
	pthread_t thread;

	/*
	 * Stop malloc() from returning memory to the kernel. A system allocator keeps its pages
	 * from one run to the next. The embedded backend gets its bookkeeping from malloc(), and
	 * would otherwise be alone in paying for page faults on every run.
	 */
	mallopt(M_MMAP_THRESHOLD, KEPT_BLOCK);
	mallopt(M_TRIM_THRESHOLD, INT_MAX);

	/* Some allocators skip their locks while a process has one thread. */
	if (!options->threaded)
		return;
	if (pthread_create(&thread, NULL, sleep_for_ever, NULL))
		errx(EXIT_FAILED, "cannot start a thread");
	pthread_detach(thread);
}
