/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A timeline is a series of snapshots ("frames") of the arena during one run. The HTML report
 * draws its charts and page maps from them.
 */
#ifndef Z88_TIMELINE_H
#define Z88_TIMELINE_H

#include "base/row.h"
#include "play/runner.h"

#define FRAMES		32

/* A snapshot of the arena and of the runner's counters at one point in a run. */
struct frame {
	uint64_t op, live, failed;	/* ops run, bytes live and requests failed so far */
	struct z88_stats stats;
	uint8_t pages[Z88_ARENA_PAGES];	/* each page's state: absent, free, or how full it is */
};

/*
 * The snapshots ("frames") of the arena that are taken at regular intervals during one run, for
 * the HTML report. A timeline is kept in shared memory, because a user's allocator is run in a
 * child process.
 */
struct timeline {
	uint64_t spacing;	/* the number of ops between frames */
	uint64_t peak_op;	/* an extra frame is taken after this many ops */
	size_t nr_ids;
	size_t count;
	struct frame frames[FRAMES + 2];	/* two extra, for the peak and for the end */
	uint32_t sizes[];	/* the current size of each block, by block ID */
};

/*
 * Return an empty timeline, to hold the snapshots of the arena during a run of @nr_ops ops that
 * use @nr_ids block IDs. The most bytes are live after @peak_op ops, so an extra snapshot will be
 * taken there.
 */
struct timeline *timeline_new(uint64_t nr_ops, uint64_t peak_op, size_t nr_ids);

/*
 * Run @count @ops on @runner, and add a snapshot of the arena to @timeline whenever one is due: at
 * regular intervals, and at the peak of live bytes.
 */
void timeline_run(struct timeline *timeline, struct runner *runner, const struct op *ops,
		  size_t count);

/*
 * Add a snapshot of @runner's arena and counters to @timeline. Do nothing if the runner has had an
 * error, or if @timeline is full.
 */
void timeline_snapshot(struct timeline *timeline, const struct runner *runner);

/*
 * Add the snapshots in @timeline to @row, with the name of the @allocator whose run they show. The
 * HTML report draws its charts and page maps from that row.
 */
void timeline_export(const struct timeline *timeline, const struct allocator *allocator,
		     struct row *row);

void timeline_free(struct timeline *timeline);

#endif
