/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A "pass" plays one plan once, on a newly opened pool in a private arena. Every measurement of a
 * single client is made of passes.
 */
#ifndef Z88_PASS_H
#define Z88_PASS_H

#include "page_maps.h"
#include "play/runner.h"
#include "workload.h"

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

/* The inputs and the results of a pass. */
struct pass {
	const struct allocator *allocator;
	const struct workload *workload;
	struct plan plan;
	struct setup setup;
	struct page_maps *maps;		/* where to take snapshots for --report, or NULL */

	struct run_error error;
	struct run_stats stats;
	uint64_t ns;			/* the time that the timed ops took */
	struct z88_stats at_peak;	/* taken when the most bytes were live */
	uint32_t peak_held;		/* the most bytes of pages that the allocator held */
	uint64_t external_metadata;	/* the bookkeeping that it needs outside its heap */
	uint64_t filled;		/* synthetic: the live bytes when a request first failed */
	uint32_t neighbour_runs;	/* runs of pages in the second pool of "assembler" */
	struct oom_report oom;		/* the heap at the first failed request, if examined */
};

/* Return a pass that has the inputs of @pass, and no results yet. */
static inline struct pass pass_like(const struct pass *pass)
{
	return (struct pass) { pass->allocator, pass->workload, pass->plan, pass->setup };
}

static inline bool has_served_all(const struct pass *pass)
{
	return !pass->error.kind && !pass->stats.failed_allocs;
}

/* Open @runner as @pass says, with room for the block IDs of its plan. */
void pass_open(const struct pass *pass, struct runner *runner);

/*
 * Continue the plan of @pass on @runner until @end ops have been run in all, or there is an error.
 * With @stop, also give up soon after a request fails. Return the ns that the calls took.
 */
uint64_t play_until(const struct pass *pass, struct runner *runner, uint64_t end, bool stop);

/*
 * Call @job on a copy of @pass in shared memory, and copy the results back. A plugin runs in a
 * child process, and a crash or a hang sets @pass->error. The jobs are the next four functions,
 * whose @context is that copy.
 */
void run_pass(void (*job)(void *pass), struct pass *pass);

/* Find out quickly whether a trace fits. Fill in only the statistics and the error. */
void try_pass(void *context);

/*
 * As try_pass(), but for every process in the family of a trace. If one does not fit, leave its
 * plan in the pass.
 */
void try_family_pass(void *context);

/* Run the whole plan, and fill in all the results but @oom. */
void measure_pass(void *context);

/* Set the pass's @ns to the time that its timed ops take on a warm pool. */
void time_pass(void *context);

/* Check a plugin for memory corruption on the plan of @pass. Any found sets @pass->error. */
void inspect_pass(struct pass *pass);

/*
 * Return the T-states (Z80 clock cycles) that a Z88 would take for the timed ops of @pass, and for
 * opening the pool if no other op comes first. The allocator must be one of OZ's.
 */
uint64_t count_cycles(const struct pass *pass);

/*
 * Take one timing: call @run(@context) repeatedly for 20 ms, and return the median result. @run
 * returns a time, or a negative value if it cannot run again. The first run only warms up, and its
 * result is returned only if there is no other.
 */
double time_runs(double (*run)(void *context), void *context);

#endif
