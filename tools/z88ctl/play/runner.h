/* SPDX-License-Identifier: GPL-2.0 */
/* A subject at work on ops. Replay and bench both turn their input into those. */
#ifndef Z88_RUNNER_H
#define Z88_RUNNER_H

#include "state.h"

/* What @subject gets of @memory as one of so many @shares, once @leave bytes are set aside. */
uint32_t pool_size_for(const struct allocator *subject, const struct memory *memory, uint32_t shares,
		       uint32_t leave);

void runner_open(struct runner *runner, const struct allocator *subject, const struct setup *setup);
void runner_join(struct runner *runner, const struct runner *host, const struct setup *setup);
void runner_close(struct runner *runner, struct run_error *fault);

/* Returns the time that it took, in ns. */
uint64_t runner_run(struct runner *runner, const struct op *ops, size_t count);

/* Free every block of the ops, but keep the pool from emptying, as a program seldom lets it. */
void runner_rewind(struct runner *runner);

/* For a loaded allocator, held is as far as it has reached, and metadata is 0. */
struct z88_stats runner_stats(const struct runner *runner);
/* The T-states of a priced runner's calls so far. */
uint64_t runner_tstates(const struct runner *runner);

/* What the subject itself keeps outside its memory, given its @metadata in z88mem. */
uint64_t runner_external_metadata(const struct runner *runner, uint64_t metadata);

#endif
