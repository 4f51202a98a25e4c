/* SPDX-License-Identifier: GPL-2.0 */
/* Timing an allocator repeatedly, and the median and spread of those timings. */
#ifndef Z88_TIMING_H
#define Z88_TIMING_H

#include "runner.h"

#define MAX_REPEATS	1000

/* A short run is repeated until this much time has passed, and that counts as one timing. */
#define SHORTEST_TIMING_NS	20000000

/* Repeated measurements of one quantity, in ascending order. */
struct series {
	double at[MAX_REPEATS];
	size_t count;
};

/* Repeated timings of the same ops on one allocator, in ns per call. */
struct timings {
	struct series in_pool;	/* in RUN_IN_POOL mode, which includes z88mem's checks */
	struct series direct;	/* in RUN_DIRECT mode; only a loaded allocator has these */
	uint64_t spent_ns;	/* the total time spent on taking them */
};

/*
 * Return true if the allocator is ranked by the time of direct calls to its functions, without
 * z88mem's checks. Only textbook and plugin allocators have such timings. With --batch those
 * timings are not used, because the other allocators are then timed in batches, and direct calls
 * cannot be batched.
 */
static inline bool is_timed_directly(const struct timings *timings, const struct setup *setup)
{
	return timings->direct.count && !setup->batch;
}

/*
 * Return the timings by which the allocator is ranked: those of direct calls if it has any and
 * --batch is off, and otherwise those taken through a pool.
 */
static inline const struct series *compared_times(const struct timings *timings,
						  const struct setup *setup)
{
	return is_timed_directly(timings, setup) ? &timings->direct : &timings->in_pool;
}

void series_add(struct series *series, double value);

/*
 * Return the value at the fraction @share of the way through the sorted @series: 0 gives the
 * minimum, 0.5 the median and 1 the maximum. Return 0 if @series is empty.
 */
double quantile(const struct series *series, double share);

uint32_t max_repeats(const struct lab_options *options);

/*
 * Return true if the allocator with @timings should be timed again. With --repeat it is timed
 * that many times. Without, it is timed five times, or until it has used up half a second.
 */
bool needs_more_timings(const struct timings *timings, const struct lab_options *options);

/*
 * Take one timing: call @run(@context) repeatedly for SHORTEST_TIMING_NS, and return the median
 * result. @run returns ns per call, or a negative value if it cannot run again. The first run
 * only warms up, and its result is returned only if there is no other.
 */
double time_runs(double (*run)(void *context), void *context);

/*
 * Take one timing on a pool that is already warm, and return it in ns per call. Call
 * @play(@runner, @context) repeatedly for SHORTEST_TIMING_NS, and take the median of its results.
 * @play runs the ops once and returns ns per call. Between runs the blocks are freed, but @runner
 * and its pool stay open.
 */
double time_warm_runs(struct runner *runner, double (*play)(struct runner *runner, const void *),
		      const void *context);

/* Return true if the values of @series are spread over more than a tenth of their median. */
bool is_unsteady(const struct series *series);

/*
 * Prepare this process for timing allocators. Stop malloc() from returning memory to the kernel,
 * so that no allocator pays for the same page faults on every run. With --threaded, also start an
 * idle thread, so that allocators take the locks that they skip in a single-threaded process.
 */
void prepare_for_timing(const struct lab_options *options);

#endif
