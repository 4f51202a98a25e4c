/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Snapshots ("frames") of the arena during one pass, from which the report draws charts and maps.
 */
#ifndef Z88_PAGE_MAPS_H
#define Z88_PAGE_MAPS_H

#include "base/row.h"
#include "play/runner.h"
#include "workload.h"

#define FRAMES		32

/* A snapshot of the arena and of the runner's counters at one point in a pass. */
struct frame {
	uint64_t op, live, failed;	/* ops run, bytes live and requests failed so far */
	struct z88_stats stats;
	uint8_t pages[Z88_ARENA_PAGES];	/* each page's state: absent, free, or how full it is */
};

/* The frames of one pass. They are kept in shared memory, because a child process takes them. */
struct page_maps {
	size_t count;
	struct frame frames[FRAMES + 2];	/* two extra, for the peak and for the end */
};

/*
 * Add a snapshot of @runner, which must count its live bytes, to @maps. Do nothing if the runner
 * has had an error, or if @maps is full.
 */
void page_maps_snapshot(struct page_maps *maps, const struct runner *runner);

/*
 * Take a snapshot if one is due at this point of @plan: at regular intervals, and at the peak of
 * live bytes. Return how many of the next @count ops @runner may run before the next is due.
 */
uint64_t page_maps_step(struct page_maps *maps, const struct runner *runner,
			const struct plan *plan, uint64_t count);

/* Return the frames of @maps as a table, in the form that the report's script reads. */
struct table page_maps_table(const struct page_maps *maps);

#endif
