/* SPDX-License-Identifier: GPL-2.0 */
/* The passes over a trace that replay makes for one subject. */
#ifndef Z88_PASSES_H
#define Z88_PASSES_H

#include "play/timing.h"
#include "report/timeline.h"
#include "trace/op_log.h"

/* In shared memory, as each function below is a job for run_guarded(). */
struct replayer {
	const struct subject *subject;
	const struct op_log *log;
	struct setup setup;
	struct timeline *timeline;	/* or NULL */
	const char *objection;

	struct fault fault;
	struct tally tally;
	struct z88_stats at_peak;
	uint32_t peak_held;
	bool was_full;			/* at the first failure; else fragmented */
	uint32_t smallest;		/* in banks; 0 if no machine is enough */
	uint64_t smallest_metadata;	/* the most that was seen on that machine */
	struct timings timings;
};

void replayer_measure(void *context);
void replayer_find_smallest(void *context);
void replayer_time(void *context);

struct z88_machine machine_of(uint32_t banks);

#endif
