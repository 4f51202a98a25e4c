// SPDX-License-Identifier: GPL-2.0
/* Repeating a timing, and its median. */
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <unistd.h>

#include "timing.h"

/* Without --repeat, a subject that has had this much time is not timed again. */
#define DEFAULT_REPEATS	5
#define TIME_ALLOWED_NS	1000000000
#define STEADY_WITHIN	0.1
#define KEPT_BLOCK	(16 << 20)

/* It is kept in order. */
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

uint32_t most_repeats(const struct options *options)
{
	return options->repeat ?: DEFAULT_REPEATS;
}

bool wants_another(const struct timings *timings, const struct options *options)
{
	return timings->checked.count < most_repeats(options) &&
	       (options->repeat || !timings->checked.count || timings->spent_ns < TIME_ALLOWED_NS);
}

/* The median of what @run returns, which is ns a call. A first short run only warms up. */
double time_runs(double (*run)(void *context), void *context)
{
	const uint64_t end = now_ns() + SHORTEST_TIMING_NS;
	const double first = run(context);
	struct series runs = {};

	while (now_ns() < end && runs.count < MAX_REPEATS)
		series_add(&runs, run(context));
	return runs.count ? quantile(&runs, 0.5) : first;
}

void steadiness_cells(struct row *row, const struct timings *timings)
{
	const struct series *series = &timings->checked;

	row_int(row, "repeats", series->count);
	row_bool(row, "unsteady",
		 quantile(series, 1) - quantile(series, 0) > STEADY_WITHIN * quantile(series, 0.5));
	if (timings->unchecked.count)
		row_real(row, "ns_unchecked", quantile(&timings->unchecked, 0.5));
}

static void *sleep_for_ever(void *unused)
{
	while (pause())
		;
	return NULL;
}

void prepare_for_timing(const struct options *options)
{
	pthread_t thread;

	/*
	 * A peer keeps its pages from one run to the next. In-process our bookkeeping comes
	 * from malloc(), which must do likewise, or only we would pay for page faults.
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
