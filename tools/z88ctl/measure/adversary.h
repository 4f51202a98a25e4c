/* SPDX-License-Identifier: GPL-2.0 */
/* The "adversary" workload, which watches where an allocator puts blocks in order to defeat it. */
#ifndef Z88_BENCH_ADVERSARY_H
#define Z88_BENCH_ADVERSARY_H

#include "bench/trial.h"

/*
 * Find how few live bytes are enough to make a request fail on @trial's allocator, if the
 * adversary fragments the memory as badly as it can. Store that number in @trial->filled, and the
 * ops that cause the failure in @trial->attack, which free_attack() frees.
 */
void plan_attack(struct trial *trial);
void free_attack(struct trial *trial);

#endif
