/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A "run" is one allocator on one workload, in some memory, with some number of clients. It becomes
 * one row of the results. It is either alone, as one client in a private arena, or under load, as
 * one or more threads or processes in the shared arena.
 */
#ifndef Z88_RUN_H
#define Z88_RUN_H

#include "pass.h"
#include "series.h"

#define MAX_MEASURED	64
#define MAX_NEIGHBOURS	(MAX_CLIENTS - MAX_MEASURED)

/* Clients that run beside the measured ones, as --neighbour asks. */
struct neighbour {
	const struct allocator *allocator;
	struct demand demand;
	struct plan *plans;
};

/* How runs are measured. */
struct method {
	enum z88_backend backend;
	uint32_t repeat;	/* the number of timings, or 0 for the default */
	uint32_t batch;
	bool z88_time;
	bool sizes_heap;	/* ask whether a trace fits, and if not why, as replay does */
	bool finds_heap;	/* also search for the smallest heap */
	uint32_t heap;		/* from --heap, which must hold the metadata too; or 0 */
	bool draws_maps;	/* take snapshots of the pages, for the report */

	/* Under load */
	bool processes;		/* the clients should be processes, not threads */
	bool lockstep;
	uint64_t duration_ns;	/* of one continuous run, or 0 */
	struct neighbour *neighbours;
	size_t nr_neighbours;
};

/* A run is kept in shared memory, because child processes measure it. */
struct run {
	const struct method *method;
	const struct allocator *allocator;
	struct demand demand;
	const struct plan *plans;	/* one for each client; freed once the run is measured */
	const char *skip_reason;	/* why the allocator cannot run this workload, or NULL */
	bool was_interrupted;		/* Ctrl-C came before the run began */

	/*
	 * The setup of every client, and the first error of the run. For a run alone, the results
	 * are those of a pass in the memory that the options describe.
	 */
	struct pass pass;
	struct run_error crash;		/* the first crash while other sizes were being tried */
	bool has_room;			/* the memory was enough, so the run can be ranked */

	/* Timings in ns per call: through z88mem and its checks, and by direct calls. */
	struct series in_pool, direct;
	struct series yardstick;	/* the machine's pace just before and after each of those */
	uint64_t spent_ns;		/* on taking those that are compared */

	/* With method.sizes_heap */
	struct pass misfit;		/* of the first process that does not fit, if any */
	const struct process *neediest;	/* the process that needs the largest heap */
	uint64_t outside;		/* the metadata outside the heap that it needs */
	struct oom_report why;		/* the failure in a page less than the smallest heap */

	/* Under load */
	struct load *load, *load_alone;	/* while it is measured, with and without neighbours */
	struct result *neighbours;	/* the figures of each of method.neighbours */
	struct result *alone;		/* its own figures without them, or NULL */

	struct result result;
	char *remark;			/* the part of its note that a table shows, or NULL */
};

/* Return true if @run was neither skipped nor stopped by an error, and so has results. */
static inline bool has_run(const struct run *run)
{
	return !run->skip_reason && !run->pass.error.kind;
}

/*
 * Return true if the allocator crashed or had any other error, whether in the run itself or in one
 * of the other sizes that were tried.
 */
static inline bool went_wrong(const struct run *run)
{
	return !run->skip_reason && (run->pass.error.kind || run->crash.kind);
}

static inline bool is_of_kind(const struct run *run, enum workload_kind kind)
{
	return run->demand.workload->kind == kind;
}

static inline bool is_system(const struct run *run)
{
	return run->allocator->kind == ALLOCATOR_SYSTEM;
}

/*
 * Return true if @run should be ranked by the time of direct calls to its allocator, without
 * z88mem's checks, as a textbook allocator or a plugin is. Direct calls cannot be batched, and take
 * no lock for "handoff".
 */
static inline bool is_called_directly(const struct run *run)
{
	return run->allocator->functions && !run->method->batch && !run->method->lockstep &&
	       !is_of_kind(run, WORKLOAD_HANDOFF);
}

/* Return the timings by which @run is ranked. */
static inline const struct series *compared_times(const struct run *run)
{
	return is_called_directly(run) && run->direct.count ? &run->direct : &run->in_pool;
}

/*
 * Times are not compared on a trace with fewer calls than this, because they would mostly measure
 * reading the clock and opening the pool.
 */
#define MIN_TIMED_CALLS	1000

static inline bool is_too_short(const struct run *run)
{
	return run->method->sizes_heap && run->pass.plan.count < MIN_TIMED_CALLS;
}

#endif
