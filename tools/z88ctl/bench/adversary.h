/* SPDX-License-Identifier: GPL-2.0 */
/* The workload that is made for each subject, to make it fail. */
#ifndef Z88_BENCH_ADVERSARY_H
#define Z88_BENCH_ADVERSARY_H

#include "trial.h"

/* Find the least budget that wins, and leave its calls in the trial's attack. */
void plan_attack(struct trial *trial);
void free_attack(struct trial *trial);

#endif
