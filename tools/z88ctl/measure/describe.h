/* SPDX-License-Identifier: GPL-2.0 */
/* Completing the result of a run that has been measured. */
#ifndef Z88_DESCRIBE_H
#define Z88_DESCRIBE_H

#include "run.h"

/* Fill in every field of @run->result that depends on no other run, and @run->remark. */
void describe_run(struct run *run);

/*
 * Return the least alignment that an unchanged program can do with in @run. That is two pointers of
 * the traced platform, as C's malloc() gives. If there is no such platform, it is that of an int.
 */
uint32_t needed_alignment(const struct run *run);

/* Return true if the allocator of @run, which has been measured, aligns to less than that. */
bool is_underaligned(const struct run *run);

/* Return true if the allocator of @run has a pool of fixed size that is less than the memory. */
bool has_part_of_memory(const struct run *run);

#endif
