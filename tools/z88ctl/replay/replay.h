/* SPDX-License-Identifier: GPL-2.0 */
/* The state of z88ctl replay for one trace, which is run on every selected allocator. */
#ifndef Z88_REPLAY_H
#define Z88_REPLAY_H

#include "measure/outcome.h"
#include "trace/callers.h"
#include "trace/reader.h"

/*
 * Times are not compared on a trace with fewer calls than this, because they would mostly measure
 * reading the clock and opening the pool.
 */
#define MIN_TIMED_CALLS	1000

/* One trace, the memory and allocators that it is run on, and the results. */
struct replay {
	const struct lab_options *options;
	const struct allocators *allocators;
	struct memory memory;
	const char *path;
	const char *label;		/* the file's name, in tables */

	struct trace trace;
	char *warnings;			/* signs that the trace is incomplete, or NULL */
	struct callers callers;
	struct process *processes;	/* the trace's processes that allocated anything */
	size_t nr_processes;
	struct outcome *outcomes;	/* one for each allocator */
};

/*
 * Return true if the output will show the smallest heap in which the trace runs. Tables and
 * reports always do; JSON and CSV do only with --smallest.
 */
static inline bool wants_min_heap(const struct lab_options *options)
{
	return options->smallest || options->report || !prints_data(&options->common);
}

/*
 * Return true if the trace of any of the @count @replays has a warning that it may be incomplete.
 */
static inline bool has_warnings(const struct replay *replays, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		if (replays[i].warnings)
			return true;
	return false;
}

#endif
