/* SPDX-License-Identifier: GPL-2.0 */
/* bench's workloads, as ops prepared beforehand. */
#ifndef Z88_WORKLOAD_H
#define Z88_WORKLOAD_H

#include "base/options.h"
#include "trace/reader.h"

enum workload_kind {
	WORKLOAD_CHURN,		/* free a random block, allocate another */
	WORKLOAD_BURSTS,	/* that, among bursts of short-lived chunks */
	WORKLOAD_ASSEMBLER,
	WORKLOAD_ADVERSARY,	/* its plan depends on the subject; see adversary.c */
	WORKLOAD_HANDOFF,	/* replace every block in turn */
	WORKLOAD_TRACE,
};

struct workload {
	char *name;
	enum workload_kind kind;
	struct range sizes;
	uint32_t live;		/* by default, in 4 MiB; less RAM has its share of that */
	struct trace *trace;
};

struct workloads {
	struct workload *at;
	size_t count;
};

/*
 * Ops that reach the live bytes wanted, then the timed ones, then, for a client that is
 * alone, more until nothing could fit. Under load the timed ones can be run again and again.
 */
struct plan {
	struct op *ops;
	size_t count;
	size_t nr_setup;
	size_t nr_timed;
	size_t nr_ids;
};

/* Exits if the options name something that there is not, or a trace that cannot be read. */
struct workloads select_workloads(const struct options *options);
void workloads_free(struct workloads *workloads);

/* The plan of one of @clients, who share the live bytes; 0 clients means alone. */
struct plan make_plan(const struct workload *workload, const struct options *options,
		      uint32_t ram, uint32_t client, uint32_t clients);
uint64_t live_bytes_after(const struct plan *plan, size_t count);

#endif
