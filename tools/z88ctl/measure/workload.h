/* SPDX-License-Identifier: GPL-2.0 */
/* The workloads of z88ctl bench, and the lists of ops ("plans") that are generated from them. */
#ifndef Z88_WORKLOAD_H
#define Z88_WORKLOAD_H

#include "lab/options.h"
#include "trace/reader.h"

enum workload_kind {
	WORKLOAD_CHURN,		/* repeatedly free a random block and allocate another */
	WORKLOAD_BURSTS,	/* churn, mixed with bursts of small short-lived blocks */
	WORKLOAD_ASSEMBLER,	/* bursts, while a second pool takes long-lived pages */
	WORKLOAD_ADVERSARY,	/* watches where blocks go, to fragment the memory the most */
	WORKLOAD_HANDOFF,	/* threads free and replace each other's blocks */
	WORKLOAD_TRACE,		/* a recording of a program */
};

struct workload {
	char *name;
	enum workload_kind kind;
	struct range sizes;
	uint32_t live;		/* default live bytes in 4 MiB of RAM; scaled down for less */
	struct trace *trace;
	const char *label;	/* the name, or its last part if it is a path */
};

struct workloads {
	struct workload *at;
	size_t count;
};

/*
 * The @count ops that one client runs, in three phases. The first @nr_setup allocate the working
 * set. The next @nr_timed are timed, and concurrent clients loop over them. Any others are for a
 * client that runs alone: they keep allocating until more is live than the memory can hold.
 */
struct plan {
	struct op *ops;
	size_t count;
	size_t nr_setup;
	size_t nr_timed;
	size_t nr_ids;
};

/*
 * Return the workloads that --workload and --sizes ask for, or the default ones. Exit if a name
 * is unknown or a trace cannot be read.
 */
struct workloads select_workloads(const struct lab_options *options);
void workloads_free(struct workloads *workloads);

/*
 * Generate the ops of @workload for client number @client, in a memory of @ram bytes. A synthetic
 * workload keeps a set number of bytes live, and each of the @clients gets an equal share of
 * those. @clients is 0 for one client in a private arena. The caller frees plan.ops.
 */
struct plan make_plan(const struct workload *workload, const struct lab_options *options,
		      uint32_t ram, uint32_t client, uint32_t clients);

/*
 * Return the bytes that are live after the first @count ops of @plan. This includes the blocks
 * that the "assembler" workload allocates from its second pool.
 */
uint64_t live_bytes_after(const struct plan *plan, size_t count);

#endif
