/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The data of z88ctl bench. A "trial" is the measurement of one allocator on one workload with
 * one number of clients. It runs either alone, as one client in a private arena, or under load,
 * as one or more threads or processes in the shared arena.
 */
#ifndef Z88_TRIAL_H
#define Z88_TRIAL_H

#include "play/timing.h"
#include "measure/page_maps.h"
#include "measure/workload.h"

/*
 * The inputs and results of benchmarking one allocator on one workload. A trial is kept in
 * shared memory, because a user's allocator is measured in a child process.
 */
struct trial {
	const struct allocator *allocator;
	const struct workload *workload;
	const struct lab_options *options;
	const struct plan *plans;	/* one for each client; freed once the workload has run */
	uint32_t clients;		/* in the shared arena; 0 for one in a private arena */
	struct setup setup;
	const char *skip_reason;	/* why the allocator cannot run this workload, or NULL */

	struct run_error error;
	struct run_error crash;		/* the first crash while a region size was being found */
	struct op error_op;		/* the op that caused @error; valid if @clients is 0 */
	struct timings timings;
	struct run_stats stats;
	bool least_memory, quickest, quickest_on_z88;	/* it won, or tied, in that respect */

	/* Results of one client in a private arena */
	uint64_t filled;		/* the bytes that were live when a request first failed */
	uint64_t metadata;		/* z88mem's bookkeeping then, or at a trace's peak */
	uint64_t external_metadata;	/* the bookkeeping that it needs outside its heap */
	uint32_t neighbour_runs;	/* runs of pages in the second pool of "assembler" */
	uint64_t tstates;		/* the timed ops' cycle cost on a Z88, or 0 */
	struct plan attack;		/* the ops of the "adversary" workload, in shared memory */
	struct timeline *timeline;	/* for --report, or NULL */

	/* Results of clients in the shared arena */
	const struct trial *baseline;	/* this trial at the first of several client counts */
	struct series p50, p99;		/* each timing's percentiles of latency, in ns */
	uint64_t worst;			/* the longest latency in any timing, in ns */
};

/* Return true if @trial was neither skipped nor aborted by an error, and so has results. */
static inline bool has_run(const struct trial *trial)
{
	return !trial->skip_reason && !trial->error.kind;
}

/*
 * Return true if the allocator crashed or had any other error, whether in the trial itself or
 * while a region size was being found for it.
 */
static inline bool went_wrong(const struct trial *trial)
{
	return !trial->skip_reason && (trial->error.kind || trial->crash.kind);
}

static inline bool is_of_kind(const struct trial *trial, enum workload_kind kind)
{
	return trial->workload->kind == kind;
}

/*
 * Return true if the clients of @trial do not really share an arena. That happens with --processes
 * on the embedded backend, where each process has its own copy of the arena.
 */
static inline bool has_separate_arenas(const struct trial *trial)
{
	return trial->options->processes.count && trial->allocator->backend == Z88_EMBEDDED &&
	       trial->allocator->kind != ALLOCATOR_SYSTEM;
}

/* Return true if @trial measured how much of the memory was live when a request first failed. */
static inline bool has_fill(const struct trial *trial)
{
	return has_run(trial) && !trial->clients && !trial->workload->trace &&
	       trial->allocator->kind != ALLOCATOR_SYSTEM;
}

/*
 * Return the fraction of the allocator's memory that was live when a request first failed. The
 * bookkeeping that the allocator keeps outside its heap counts as part of its memory.
 */
static inline double net_fill(const struct trial *trial)
{
	return (double)trial->filled /
	       (double)(trial->setup.memory.bytes + trial->external_metadata);
}

/*
 * Return the throughput of @trial divided by that of @trial->baseline, which is the same
 * benchmark with the first number of clients in --threads or --processes. Return 0 if it has no
 * baseline.
 */
static inline double speedup(const struct trial *trial)
{
	return !trial->baseline ? 0 : quantile(&trial->baseline->timings.in_pool, 0.5) /
				      quantile(&trial->timings.in_pool, 0.5);
}

/* Copy the statistics and the metadata sizes of @runner into @trial, and close @runner. */
static inline void finish_measuring(struct trial *trial, struct runner *runner)
{
	trial->stats = runner->stats;
	trial->metadata = runner_stats(runner).metadata;
	if (runner->z && !runner->error.kind)
		trial->external_metadata = runner_external_metadata(runner, trial->metadata);
	runner_close(runner, &trial->error);
}

/*
 * One run of z88ctl bench. @trials is ordered by workload, then by number of clients, and then by
 * allocator.
 */
struct bench {
	const struct lab_options *options;
	/* The numbers of clients to try, from --threads or --processes. The list may be empty. */
	const struct number_list *sweep;
	struct memory memory;
	struct allocators allocators;
	struct workloads workloads;
	struct trial *trials;
	size_t count;
};

#endif
