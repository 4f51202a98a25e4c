/* SPDX-License-Identifier: GPL-2.0 */
/* One replay: what was asked, and what came of it. */
#ifndef Z88_REPLAY_H
#define Z88_REPLAY_H

#include "outcome.h"
#include "trace/reader.h"

/* With fewer, the time is that of the clock and of a pool's first steps. */
#define MIN_TIMED_CALLS	1000

struct replay {
	const struct options *options;
	bool finds_least;
	struct memory memory;
	struct allocators allocators;
	struct trace trace;
	struct process *processes;	/* those that allocated */
	size_t nr_processes;
	struct outcome *outcomes;	/* one for each subject */
};

#endif
