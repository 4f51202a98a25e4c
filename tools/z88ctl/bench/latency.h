/* SPDX-License-Identifier: GPL-2.0 */
/* A histogram of times, exact to about 3%. */
#ifndef Z88_LATENCY_H
#define Z88_LATENCY_H

#include "base/util.h"

#define LATENCY_STEPS	32	/* from one power of two to the next */

struct latencies {
	uint64_t counts[64 * LATENCY_STEPS];
	uint64_t worst;
};

void latencies_add(struct latencies *latencies, uint64_t ns);
void latencies_merge(struct latencies *to, const struct latencies *from);
uint64_t percentile(const struct latencies *latencies, unsigned int percent);

#endif
