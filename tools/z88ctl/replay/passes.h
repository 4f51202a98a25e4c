/* SPDX-License-Identifier: GPL-2.0 */
/* The passes over a trace that measure a subject, inspect it and time it. */
#ifndef Z88_PASSES_H
#define Z88_PASSES_H

#include "outcome.h"

/* Play on up to op @end, or with @stop to the first failure. Returns the time of the calls. */
uint64_t play_until(const struct pass *pass, struct runner *runner, uint64_t end, bool stop);

/* Fill in a pass: the first only its tally, as far as the first failure. */
void try_pass(void *context);
void measure_pass(void *context);

/* Call one of those, or the like, guarded and through shared memory. */
void run_pass(void (*job)(void *pass), struct pass *pass);

void inspect_pass(struct pass *pass);
/* The T-states of its calls on a Z88, opening the pool included. */
uint64_t count_cycles(const struct pass *pass);

/* Add one timing to each of the outcome's series that is wanted. */
void time_outcome(struct outcome *outcome, bool checked_too);

#endif
