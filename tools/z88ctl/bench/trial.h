/* SPDX-License-Identifier: GPL-2.0 */
/* One subject on one workload, with one number of clients. */
#ifndef Z88_TRIAL_H
#define Z88_TRIAL_H

#include "play/timing.h"
#include "report/timeline.h"
#include "workload.h"

#define SLOW_RUN_NS	1000000000

/* In shared memory, as guarded jobs fill it in. */
struct trial {
	const struct allocator *allocator;
	const struct workload *workload;
	const struct options *options;
	const struct plan *plans;	/* one for each client, while its workload runs */
	uint32_t clients;		/* 0 for one, alone in a private arena */
	struct setup setup;
	const char *objection;
	bool in_summary;
	bool stopped;			/* there, a run that took SLOW_RUN_NS */

	struct run_error error;
	struct run_error crash;		/* in another size of region, which was then passed over */
	struct op error_op;		/* if @fault has a call, and the trial one client */
	struct timings timings;
	struct run_stats stats;
	bool least_memory, quickest;
	bool does_better;		/* than those, but it has a condition */

	/* Alone */
	uint64_t filled;		/* bytes live at the first failure */
	uint64_t metadata, outside;	/* then; see runner_external_metadata() */
	uint32_t neighbour_runs;
	uint64_t tstates;		/* of the timed ops on a Z88; 0 if not asked for */
	struct plan attack;		/* the adversary's, in shared memory */
	struct timeline *timeline;

	/* Under load */
	struct series p50, p99;
	uint64_t worst;
};

/* Whether it has figures. */
static inline bool has_run(const struct trial *trial)
{
	return !trial->objection && !trial->error.kind;
}

static inline bool is_of_kind(const struct trial *trial, enum workload_kind kind)
{
	return trial->workload->kind == kind;
}

static inline bool has_fill(const struct trial *trial)
{
	return has_run(trial) && !trial->clients && !trial->stopped && !trial->workload->trace &&
	       trial->allocator->kind != ALLOCATOR_SYSTEM;
}

/* The share of its memory that was live, with what the subject itself keeps beside it. */
static inline double net_fill(const struct trial *trial)
{
	return (double)trial->filled / (double)(trial->setup.memory.bytes + trial->outside);
}

/* Take the bookkeeping and the tally from @runner, and close it. */
static inline void finish_measuring(struct trial *trial, struct runner *runner)
{
	trial->stats = runner->stats;
	trial->metadata = runner_stats(runner).metadata;
	if (runner->z && !runner->error.kind)
		trial->outside = runner_external_metadata(runner, trial->metadata);
	runner_close(runner, &trial->error);
}

/* Every trial of a bench: by workload, then by number of clients, then by subject. */
struct bench {
	const struct options *options;
	const struct number_list *sweep;	/* empty for a client alone */
	bool summary;				/* one screen, and soon */
	struct memory memory;
	struct allocators allocators;
	struct workloads workloads;
	struct trial *trials;
	size_t count;
};

#endif
