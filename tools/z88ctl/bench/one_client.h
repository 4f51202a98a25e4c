/* SPDX-License-Identifier: GPL-2.0 */
/* A trial of one client in a private arena. */
#ifndef Z88_BENCH_ONE_CLIENT_H
#define Z88_BENCH_ONE_CLIENT_H

#include "trial.h"

/* All that is not timed, and then one timing. */
void measure_alone(struct trial *trial);
void time_alone(struct trial *trial);

/* The plan that it runs. */
static inline const struct plan *plan_of(const struct trial *trial)
{
	return trial->attack.ops ? &trial->attack : trial->plans;
}

#endif
