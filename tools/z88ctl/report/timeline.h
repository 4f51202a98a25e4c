/* SPDX-License-Identifier: GPL-2.0 */
/* Snapshots through a run, for the report. */
#ifndef Z88_TIMELINE_H
#define Z88_TIMELINE_H

#include "base/row.h"
#include "play/runner.h"

#define FRAMES		32

struct frame {
	uint64_t op, live, failed;
	struct z88_stats stats;
	uint8_t pages[Z88_ARENA_PAGES];
};

/* It is in shared memory, and is recorded by one job of run_guarded(). */
struct timeline {
	uint64_t spacing;	/* in ops */
	uint64_t peak_op;	/* gets a frame of its own */
	size_t nr_ids;
	size_t count;
	struct frame frames[FRAMES + 2];
	uint32_t sizes[];	/* by slot */
};

struct timeline *timeline_new(uint64_t nr_ops, uint64_t peak_op, size_t nr_ids);
void timeline_run(struct timeline *timeline, struct runner *runner, const struct op *ops,
		  size_t count);
void timeline_snapshot(struct timeline *timeline, const struct runner *runner);

/* Put the frames into @row, and free @timeline. */
void timeline_finish(struct timeline *timeline, const struct allocator *subject, struct row *row);

#endif
