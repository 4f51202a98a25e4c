/* SPDX-License-Identifier: GPL-2.0 */
/* The "adversary" workload, which watches where an allocator puts blocks in order to defeat it. */
#ifndef Z88_ADVERSARY_H
#define Z88_ADVERSARY_H

#include "pass.h"

/*
 * Return a buffer in shared memory that can hold the ops of any attack with the sizes of @workload.
 */
struct op *attack_new(const struct workload *workload);
void attack_free(struct op *ops, const struct workload *workload);

/*
 * Find the ops that make a request fail on the allocator of @pass with the fewest bytes live, by
 * fragmenting the memory as badly as possible. They become its plan, whose ops must be a buffer
 * from attack_new().
 */
void plan_attack(struct pass *pass);

#endif
