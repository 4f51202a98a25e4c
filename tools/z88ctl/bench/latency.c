// SPDX-License-Identifier: GPL-2.0
/* A histogram of call latencies, and its percentiles. */
#include "latency.h"

void latencies_add(struct latencies *latencies, uint64_t ns)
{
	size_t shift = 0;

	while (ns >> shift >= 2ULL * LATENCY_STEPS)
		shift++;
	latencies->counts[shift * LATENCY_STEPS + (ns >> shift)]++;
	latencies->worst = MAX(latencies->worst, ns);
}

void latencies_merge(struct latencies *to, const struct latencies *from)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(to->counts); i++)
		to->counts[i] += from->counts[i];
	to->worst = MAX(to->worst, from->worst);
}

uint64_t percentile(const struct latencies *latencies, unsigned int percent)
{
	uint64_t total = 0, seen = 0;
	size_t bin, shift;

	for (bin = 0; bin < ARRAY_SIZE(latencies->counts); bin++)
		total += latencies->counts[bin];
	for (bin = 0; ; bin++) {
		seen += latencies->counts[bin];
		if (seen * 100 >= total * percent)
			break;
	}
	shift = MAX(bin / LATENCY_STEPS, 1) - 1;
	return (uint64_t)(bin - shift * LATENCY_STEPS) << shift;
}
