/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A runner makes a list of allocator calls ("ops") on one allocator, and counts the failures.
 * replay and bench both convert their input to ops and run them through this interface.
 */
#ifndef Z88_RUNNER_H
#define Z88_RUNNER_H

#include "state.h"

/*
 * Return the size in bytes of the fixed region that @allocator should get, when @leave bytes of
 * @memory are set aside and the rest is divided among @shares clients. A size that the user gave
 * as a parameter takes precedence. Return 0 if the pool grows on demand, or should pick its own
 * size.
 */
uint32_t pool_size_for(const struct allocator *allocator, const struct memory *memory,
		       uint32_t shares, uint32_t leave);

/*
 * Prepare @runner to run ops on @allocator. If there is no room for the pool, this sets
 * @runner->stats.open_failed; any other failure sets @runner->error. Always call runner_close().
 */
void runner_open(struct runner *runner, const struct allocator *allocator,
		 const struct setup *setup);

/*
 * Open @runner on the pool that @host already has, so that several threads can use one pool. Each
 * runner has its own block IDs. The pool still belongs to @host and is closed with it, so @runner
 * must run no ops after that.
 */
void runner_join(struct runner *runner, const struct runner *host, const struct setup *setup);

/* Free everything that @runner holds. If its run had an error, copy that to @error. */
void runner_close(struct runner *runner, struct run_error *error);

/* Run @count @ops, in batches if the runner was set up for that. */
void runner_play(struct runner *runner, const struct op *ops, size_t count);

/* As runner_play(), and return the time taken, in ns. */
uint64_t runner_run(struct runner *runner, const struct op *ops, size_t count);

/* Return the bytes in the pages that all the pools of @runner hold. */
uint32_t runner_held(const struct runner *runner);

/*
 * Free all the blocks that are still live, and reset the statistics, so that the ops can be run
 * again on the same pool. First allocate one extra byte, which stays live from then on. A real
 * program seldom lets its pool become empty, so the timed runs should not either.
 */
void runner_rewind(struct runner *runner);

/*
 * Return z88mem's statistics for the runner's arena, or zeros if it has none. A loaded allocator
 * takes its whole region at the start, which says nothing about what it uses. So for a loaded
 * allocator, held and peak_held are replaced by the end of its highest block so far, and metadata
 * by 0.
 */
struct z88_stats runner_stats(const struct runner *runner);

/*
 * Return what the calls so far would cost on a Z88, in T-states (Z80 clock cycles). The runner
 * must have been opened with setup.counts_cycles. Exit if the cost cannot be known.
 */
uint64_t runner_tstates(const struct runner *runner);

/*
 * Return the bytes of bookkeeping that the allocator needs outside its heap, which count towards
 * its memory use. @metadata is the figure that z88mem reports in z88_stats.metadata.
 */
uint64_t runner_external_metadata(const struct runner *runner, uint64_t metadata);

#endif
