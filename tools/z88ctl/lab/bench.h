/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_H
#define BENCH_H

#include "lab.h"

struct workload {
	const char *name;
	uint32_t min_size, max_size;
	uint32_t live;
	bool logarithmic;
	bool bursts;
};

/* Ops that reach the live bytes wanted, then the timed ones, then more until nothing could fit. */
struct plan {
	struct op *ops;
	size_t count;
	size_t nr_setup;
	size_t nr_timed;
	size_t nr_slots;
};

/* One run's figures. */
struct sample {
	double ns_per_op;
	double failed;
	double fill, metadata;		/* alone */
	double p50, p99, worst;		/* under load */
};

#define NR_WORKLOADS	5

/* workload.c */
extern const struct workload workloads[NR_WORKLOADS];
struct plan make_plan(const struct workload *workload, const struct options *options,
		      uint32_t client, uint32_t clients);
uint64_t live_bytes_after(const struct plan *plan, size_t count);

/* load.c */
struct sample sample_load(const struct subject *subject, const struct plan *plans,
			  const struct options *options);

#endif
