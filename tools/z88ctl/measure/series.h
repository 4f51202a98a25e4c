/* SPDX-License-Identifier: GPL-2.0 */
/* Statistics of repeated measurements: a short series of timings, and a histogram of latencies. */
#ifndef Z88_SERIES_H
#define Z88_SERIES_H

#include "fields.h"

#define MAX_REPEATS	1000
/* Fewer timings than this cannot show how much a time varies. */
#define ENOUGH_REPEATS	5

/* Repeated measurements of one quantity, in the order in which they were taken. */
struct series {
	double at[MAX_REPEATS];
	size_t count;
};

static inline void series_add(struct series *series, double value)
{
	series->at[series->count++] = value;
}

/*
 * Return the value at the fraction @share of the way through @series when it is sorted: 0 gives the
 * minimum, 0.5 the median and 1 the maximum. Return 0 if @series is empty.
 */
double quantile(const struct series *series, double share);

/*
 * Return the median of the timings in @series, with the range in which another run might find it.
 * Two times whose ranges overlap cannot be told apart.
 */
struct figure median_time(const struct series *series);

/*
 * Return true if @series is too short to judge, or is spread over more than a tenth of its median.
 */
bool is_unsteady(const struct series *series);

#define LATENCY_STEPS	32	/* bins between one power of two and the next */
#define LATENCY_BITS	40	/* a longer latency, of over 18 minutes, goes in the last bin */

/* A histogram of latencies in ns, with logarithmic bins that are accurate to about 3%. */
struct latencies {
	uint64_t counts[LATENCY_BITS * LATENCY_STEPS];
	uint64_t total;
	uint64_t worst;
};

/* Count a latency of @ns. Only one thread may do so, but others may read @latencies meanwhile. */
void latencies_add(struct latencies *latencies, uint64_t ns);
void latencies_merge(struct latencies *to, const struct latencies *from);

/* Take out of @latencies those in @earlier, an older copy of it. Its worst latency stays. */
void latencies_subtract(struct latencies *latencies, const struct latencies *earlier);

/* Return the latency that the fraction @share stay within, rounded down to the start of its bin. */
uint64_t latency_at(const struct latencies *latencies, double share);

#endif
