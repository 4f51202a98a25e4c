/* SPDX-License-Identifier: GPL-2.0 */
/* Repeated timings, and what can be said from them. */
#ifndef Z88_TIMING_H
#define Z88_TIMING_H

#include "runner.h"

#define MAX_REPEATS	1000

/* One timing is of as many runs as fill this. */
#define SHORTEST_TIMING_NS	20000000

struct series {
	double at[MAX_REPEATS];
	size_t count;
};

/* The same calls timed several times: ns a call, and what all of it has cost. */
struct timings {
	struct series in_pool, direct;
	uint64_t spent_ns;
};

/* A loaded allocator is judged by its own time, where it can be called as the others are. */
static inline bool is_timed_directly(const struct timings *timings, const struct setup *setup)
{
	return timings->direct.count && !setup->batch;
}

static inline const struct series *compared_times(const struct timings *timings,
						  const struct setup *setup)
{
	return is_timed_directly(timings, setup) ? &timings->direct : &timings->in_pool;
}

void series_add(struct series *series, double value);

/* 0 is the least, 0.5 the median, 1 the greatest. */
double quantile(const struct series *series, double share);

uint32_t max_repeats(const struct options *options);
bool needs_more_timings(const struct timings *timings, const struct options *options);
double time_runs(double (*run)(void *context), void *context);
/* The same for runs of @play, which returns ns a call, on a @runner that stays open. */
double time_warm_runs(struct runner *runner, double (*play)(struct runner *runner, const void *),
		      const void *context);

/* Whether its values differ by more than a tenth. */
bool is_unsteady(const struct series *series);
void prepare_for_timing(const struct options *options);

#endif
