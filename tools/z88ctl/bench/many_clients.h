/* SPDX-License-Identifier: GPL-2.0 */
/* A trial of several clients at once in the shared arena. */
#ifndef Z88_BENCH_MANY_CLIENTS_H
#define Z88_BENCH_MANY_CLIENTS_H

#include "trial.h"

/* A job for run_guarded(), which adds one timing. */
void time_under_load(void *context);

#endif
