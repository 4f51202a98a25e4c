/* SPDX-License-Identifier: GPL-2.0 */
/* Directing the clients of a run under load, and sampling their memory as they run. */
#ifndef Z88_MONITOR_H
#define Z88_MONITOR_H

#include "clients.h"
#include "run.h"

#define MIN_INTERVALS	20
/* A long run has longer intervals, not more of them, so that its memory stays flat. */
#define MAX_INTERVALS	120

/* One part of a run: a timing, or a twentieth or less of a run with --duration or --lockstep. */
struct interval {
	struct tally tally;	/* of the measured clients */
	double seconds;		/* at its end, since the clients started */
	uint64_t p99_ns;
	uint32_t live, held, largest_run;	/* of the arena, at its end */
};

/* The memory of one group of clients together: the measured ones, or those of one --neighbour. */
struct usage {
	uint32_t live, held;
};

/* The clients of a run under load, and all that is known of them so far. It is in shared memory. */
struct load {
	struct crowd crowd;
	const struct run *run;
	uint64_t duration_ns;	/* of one continuous run; 0 for separate timings */
	bool skips_latency;
	struct allocator neighbours[MAX_NEIGHBOURS];

	struct series times;	/* ns per call, in each interval */
	struct interval intervals[MAX_REPEATS];
	size_t nr_intervals;
	struct usage peaks[MAX_CLIENTS];	/* indexed by client.group */
	bool has_arena;

	struct client clients[];
};

/*
 * Run the clients of @context, a struct load, once: for one timing, for its whole duration, or in
 * lockstep. Call this through run_guarded(), in case an allocator crashes.
 */
void monitor_run(void *context);

/* From now on, let Ctrl-C end a run early, instead of killing z88ctl. */
void catch_interrupt(void);
bool was_interrupted(void);

#endif
