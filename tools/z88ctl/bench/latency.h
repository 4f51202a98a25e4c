/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of call latencies, with logarithmic bins that are accurate to about 3%. */
#ifndef Z88_LATENCY_H
#define Z88_LATENCY_H

#include "base/util.h"

#define LATENCY_STEPS	32	/* bins between one power of two and the next */

struct latencies {
	uint64_t counts[64 * LATENCY_STEPS];
	uint64_t worst;
};

void latencies_add(struct latencies *latencies, uint64_t ns);
void latencies_merge(struct latencies *to, const struct latencies *from);

/* Return the @percent-th percentile of @latencies in ns, rounded down to the start of its bin. */
uint64_t percentile(const struct latencies *latencies, unsigned int percent);

#endif
