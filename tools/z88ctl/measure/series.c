// SPDX-License-Identifier: GPL-2.0
/* Medians, ranges and percentiles. */
#include "series.h"

#define STEADY_WITHIN	0.1

/* Times vary by this fraction from one process to the next, however well its own timings agree. */
#define LEAST_DOUBT	0.05

/*
 * One timing that the scheduler spoiled must not hide a clear difference, so the extremes widen a
 * range by at most this fraction. A time that has too few timings is always taken to be so
 * uncertain.
 */
#define MOST_DOUBT	0.2

static int ascending(const void *a, const void *b)
{
	const double *first = a, *second = b;

	return (*first > *second) - (*first < *second);
}

double quantile(const struct series *series, double share)
{
	const double position = share * (double)(series->count - 1);
	double sorted[MAX_REPEATS], below, above;

	if (!series->count)
		return 0;
	memcpy(sorted, series->at, series->count * sizeof(*sorted));
	qsort(sorted, series->count, sizeof(*sorted), ascending);
	below = sorted[(size_t)floor(position)];
	above = sorted[(size_t)ceil(position)];
	return below + (above - below) * (position - floor(position));
}

struct figure median_time(const struct series *series)
{
	const double doubt = series->count < ENOUGH_REPEATS ? MOST_DOUBT : LEAST_DOUBT;
	const double median = quantile(series, 0.5);
	double low = fmax(quantile(series, 0), median * (1 - MOST_DOUBT));
	double high = fmin(quantile(series, 1), median * (1 + MOST_DOUBT));

	low = fmin(low, fmin(quantile(series, 0.25), median * (1 - doubt)));
	high = fmax(high, fmax(quantile(series, 0.75), median * (1 + doubt)));
	return (struct figure) { true, median, low, high };
}

bool is_unsteady(const struct series *series)
{
	return series->count < ENOUGH_REPEATS ||
	       quantile(series, 1) - quantile(series, 0) > STEADY_WITHIN * quantile(series, 0.5);
}

void latencies_add(struct latencies *latencies, uint64_t ns)
{
	size_t shift = 0, bin;

	while (ns >> shift >= 2ULL * LATENCY_STEPS)
		shift++;
	bin = MIN(shift * LATENCY_STEPS + (ns >> shift), ARRAY_SIZE(latencies->counts) - 1);
	WRITE_ONCE(latencies->counts[bin], latencies->counts[bin] + 1);
	WRITE_ONCE(latencies->total, latencies->total + 1);
	WRITE_ONCE(latencies->worst, MAX(latencies->worst, ns));
}

void latencies_merge(struct latencies *to, const struct latencies *from)
{
	const uint64_t worst = READ_ONCE(from->worst);
	size_t i;

	for (i = 0; i < ARRAY_SIZE(to->counts); i++) {
		const uint64_t count = READ_ONCE(from->counts[i]);

		to->counts[i] += count;
		to->total += count;
	}
	to->worst = MAX(to->worst, worst);
}

void latencies_subtract(struct latencies *latencies, const struct latencies *earlier)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(latencies->counts); i++)
		latencies->counts[i] -= earlier->counts[i];
	latencies->total -= earlier->total;
}

uint64_t latency_at(const struct latencies *latencies, double share)
{
	uint64_t seen = latencies->counts[0];
	size_t bin = 0, shift;

	while ((double)seen < share * (double)latencies->total)
		seen += latencies->counts[++bin];
	shift = MAX(bin / LATENCY_STEPS, 1) - 1;
	return (uint64_t)(bin - shift * LATENCY_STEPS) << shift;
}
