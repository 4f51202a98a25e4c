/* SPDX-License-Identifier: GPL-2.0 */
/* The runs of a trace ("passes") with which replay measures, checks and times an allocator. */
#ifndef Z88_PASSES_H
#define Z88_PASSES_H

#include "outcome.h"

/*
 * Continue the trace of @pass on @runner until @end ops have been run in all, or there is an
 * error. With @stop, also give up soon after a request fails. Return the ns that the calls took,
 * or 0 if the pass records a timeline.
 */
uint64_t play_until(const struct pass *pass, struct runner *runner, uint64_t end, bool stop);

/*
 * Find out quickly whether a trace fits. Run the trace of @context, a struct pass, and stop soon
 * after any request fails. Of the pass's results, only its stats and error are filled in. Call
 * this through run_pass(), which guards against a crash.
 */
void try_pass(void *context);

/*
 * Run the whole trace of @context, a struct pass, and fill in its statistics, memory use and
 * metadata. Call this through run_pass(), which guards against a crash.
 */
void measure_pass(void *context);

/*
 * Call @job on a copy of @pass in shared memory, and copy the results back. A user's allocator
 * runs in a child process, and a crash or a hang sets @pass->error.
 */
void run_pass(void (*job)(void *pass), struct pass *pass);

/* Check a user's allocator for memory corruption on the trace. Any found sets @pass->error. */
void inspect_pass(struct pass *pass);

/*
 * Return the T-states (Z80 clock cycles) that a Z88 would take to open the pool and run the trace
 * of @pass. The allocator must be one of OZ's.
 */
uint64_t count_cycles(const struct pass *pass);

/*
 * Time the trace once more, and add the result to @outcome->timings.
 *
 * Most allocators are timed in one way: through a z88mem pool, or through their own malloc(). A
 * textbook or plugin allocator in this process is instead timed by direct calls to its functions.
 * If @in_pool_too is set or --batch was given, it is timed through a pool as well.
 */
void time_outcome(struct outcome *outcome, bool in_pool_too);

#endif
