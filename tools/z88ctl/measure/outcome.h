/* SPDX-License-Identifier: GPL-2.0 */
/* What replay finds out about one allocator. */
#ifndef Z88_OUTCOME_H
#define Z88_OUTCOME_H

#include "play/timing.h"
#include "page_maps.h"
#include "trace/op_log.h"

#define MAX_BLOCKERS	64

/*
 * The state of the heap at the moment when a request failed for lack of memory. Whatever part of
 * @heap is neither @live nor in @holes is the allocator's overhead.
 */
struct oom_report {
	uint32_t heap;		/* the heap's size in bytes; 0 if there is no report */
	struct op_source request;
	uint32_t more;		/* the bytes that the request would have added to @live */
	uint32_t live;		/* bytes in the program's blocks */
	uint32_t holes;		/* free bytes that the allocator could still hand out */
	/*
	 * "Blockers" are live blocks that stood in the way: once they were freed, the request
	 * succeeded. @nr_blockers counts them all, but only the first MAX_BLOCKERS are listed.
	 */
	uint32_t nr_blockers;
	struct op_source blockers[MAX_BLOCKERS];
};

/* The inputs and the results of one run of a trace on a newly opened pool. */
struct pass {
	const struct allocator *allocator;
	const struct op_log *log;
	const struct process *process;
	struct setup setup;
	struct timeline *timeline;	/* where to record snapshots for --report, or NULL */

	struct run_error error;
	struct run_stats stats;
	struct z88_stats at_peak;	/* taken when the most bytes were live */
	uint32_t peak_held;		/* the most bytes of pages that the allocator held */
	uint64_t metadata;		/* the largest z88_stats.metadata that was sampled */
	uint64_t external_metadata;	/* the bookkeeping that it needs outside its heap */
	struct oom_report oom;		/* the heap at the first failed request, if examined */
};

/*
 * The results of replaying one trace on one allocator. An outcome is kept in shared memory,
 * because child processes fill it in.
 */
struct outcome {
	const char *skip_reason;	/* why the allocator cannot run this trace, or NULL */
	struct pass main_pass;		/* the run in the memory that the options describe */
	struct run_error crash;		/* the first crash while other sizes were being tried */

	/* The results of find_min_heap() */
	uint32_t heap;			/* the smallest heap that runs the trace; 0 if none found */
	uint32_t fails_again;		/* a size above @heap in which the trace failed, or 0 */
	uint64_t need;			/* @heap plus the metadata kept outside it */
	struct oom_report why;		/* the failure in a heap one page smaller than @heap */
	uint32_t machine_bytes;		/* like @heap, but in whole banks */
	uint64_t machine_metadata;	/* z88mem's metadata in a heap of @machine_bytes */

	struct timings timings;
	uint64_t tstates;		/* the cycle cost on a Z88; 0 without --z88-time */
	bool fits;			/* the trace runs in the memory that the options describe */
	bool least_memory, quickest, quickest_on_z88;	/* it won, or tied, in that respect */
};

/* Return true if the allocator was neither skipped nor stopped by an error, and so has results. */
static inline bool has_run(const struct outcome *outcome)
{
	return !outcome->skip_reason && !outcome->main_pass.error.kind;
}

/*
 * Return true if the allocator crashed or had any other error, whether in the memory that the
 * options describe or in one of the other sizes that were tried.
 */
static inline bool went_wrong(const struct outcome *outcome)
{
	return outcome->main_pass.error.kind || outcome->crash.kind;
}

#endif
