/* SPDX-License-Identifier: GPL-2.0 */
/* What replay finds out about one subject. */
#ifndef Z88_OUTCOME_H
#define Z88_OUTCOME_H

#include "play/timing.h"
#include "report/timeline.h"
#include "trace/op_log.h"

#define MAX_BLOCKERS	64

/* The heap at the moment when a request failed. What is neither live nor a hole is overhead. */
struct shortage {
	uint32_t heap;		/* 0 if there was no such moment */
	struct op_source request;
	uint32_t more;		/* the bytes that it would have added to @live */
	uint32_t live, holes;
	/* Live blocks whose freeing was seen to make room; only the first are listed. */
	uint32_t nr_blockers;
	struct op_source blockers[MAX_BLOCKERS];
};

/* One run of the trace on a fresh pool. */
struct pass {
	const struct allocator *allocator;
	const struct op_log *log;
	struct setup setup;
	struct timeline *timeline;	/* or NULL */

	struct run_error error;
	struct run_stats stats;
	struct z88_stats at_peak;
	uint32_t peak_held;
	uint64_t metadata;		/* the most that was seen */
	uint64_t outside;		/* see runner_external_metadata() */
	struct shortage shortage;
};

/* In shared memory, as workers and guarded jobs fill it in. */
struct outcome {
	const char *objection;
	struct pass asked;		/* on the memory that was asked about */
	struct run_error crash;		/* in another size, which was then passed over */

	uint32_t heap;			/* the least; 0 if none is enough, or none was sought */
	uint32_t fails_again;		/* a larger heap in which it was seen to fail, or 0 */
	uint64_t need;
	struct shortage why;		/* in a page less */
	uint32_t machine_bytes;		/* the least in whole banks, likewise */
	uint64_t machine_metadata;

	struct timings timings;
	uint64_t tstates;		/* on a Z88; 0 if not asked for */
	bool least_memory, quickest;
};

/* Whether it has figures. */
static inline bool has_run(const struct outcome *outcome)
{
	return !outcome->objection && !outcome->asked.error.kind;
}

#endif
