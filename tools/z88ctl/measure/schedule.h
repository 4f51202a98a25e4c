/* SPDX-License-Identifier: GPL-2.0 */
/* Setting runs up, and taking their measurements in the right order. */
#ifndef Z88_SCHEDULE_H
#define Z88_SCHEDULE_H

#include "run.h"

/*
 * Measure each of @allocators on @demand in @memory, and fill in one of @runs for each. @runs must
 * be zeroed shared memory. A progress bar shows that @done of @total such calls have been made.
 */
void measure_runs(struct run *runs, const struct allocators *allocators,
		  const struct demand *demand, const struct memory *memory,
		  const struct method *method, size_t done, size_t total);

/*
 * Prepare this process for timing allocators. With @threaded, start an idle thread, so that
 * allocators take the locks that they skip in a single-threaded process.
 */
void prepare_for_timing(bool threaded);

void run_free(struct run *run);

#endif
