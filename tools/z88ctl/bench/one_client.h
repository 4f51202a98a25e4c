/* SPDX-License-Identifier: GPL-2.0 */
/* Benchmarking an allocator with a single client in a private arena. */
#ifndef Z88_BENCH_ONE_CLIENT_H
#define Z88_BENCH_ONE_CLIENT_H

#include "trial.h"

/*
 * Take the measurements of @trial that are needed only once: how much of the memory it fills, its
 * metadata and, if the options ask for them, its cycle cost on a Z88 and the report's timeline.
 */
void measure_alone(struct trial *trial);

/*
 * Add one timing to @trial, which has one client in a private arena. The ops are timed through a
 * pool, unless there are enough such timings already. A textbook or plugin allocator in this
 * process is also timed by direct calls.
 */
void time_alone(struct trial *trial);

/*
 * Return the ops of @trial. The "adversary" workload makes its own for each allocator, which are
 * in @trial->attack. For any other workload, return the plan of the first client.
 */
static inline const struct plan *plan_of(const struct trial *trial)
{
	return trial->attack.ops ? &trial->attack : trial->plans;
}

#endif
