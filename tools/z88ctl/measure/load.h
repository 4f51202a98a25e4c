/* SPDX-License-Identifier: GPL-2.0 */
/* Measuring a run under load: several clients, and any neighbours, in the shared arena. */
#ifndef Z88_LOAD_H
#define Z88_LOAD_H

#include "run.h"

/* A run that is refused a larger share of its requests than this is not ranked. */
#define MOST_REFUSED	0.001

/* Return why @run cannot be put under load, or NULL if it can. */
const char *load_skip_reason(const struct run *run);

/* Return how each measured client of @run is to open its pool in @memory. */
struct setup setup_under_load(const struct run *run, const struct memory *memory);

/*
 * Return true if the clients of @run are processes. They are threads in spite of --processes if an
 * allocator has its arena in this process, since processes would then share nothing.
 */
bool uses_processes(const struct run *run);

/*
 * Run the clients of @run once: for one timing, for the whole of --duration, or in lockstep. With
 * @directly, they call their allocator without z88mem's checks.
 */
void time_under_load(struct run *run, bool directly);

/* Turn all that time_under_load() has measured, if anything, into the figures of @run. */
void finish_load(struct run *run);

#endif
