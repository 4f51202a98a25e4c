/* SPDX-License-Identifier: GPL-2.0 */
/* Benchmarking an allocator with several threads or processes at once in the shared arena. */
#ifndef Z88_BENCH_MANY_CLIENTS_H
#define Z88_BENCH_MANY_CLIENTS_H

#include "bench/trial.h"

/*
 * Run all the clients of @context, a struct trial, at the same time, and add one measurement of
 * throughput and of latency to the trial. Call this through run_guarded(), in case the allocator
 * crashes.
 */
void time_under_load(void *context);

#endif
