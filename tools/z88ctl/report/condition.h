/* SPDX-License-Identifier: GPL-2.0 */
/* What a program must do, or put up with, to use a subject. */
#ifndef Z88_CONDITION_H
#define Z88_CONDITION_H

#include "play/runner.h"

/* The largest power of two, up to 16, that divides the address of every block. */
static inline uint32_t alignment_of(const struct run_stats *stats)
{
	return 1U << __builtin_ctz(stats->address_bits | 16);
}

/* In words, after a watched run; NULL if an unchanged C program could. The caller frees it. */
char *condition_of(const struct allocator *subject, const struct run_stats *stats);
/* A note if its pool of fixed size is less than the memory, and not by its own size=; or NULL. */
char *describe_share(const struct allocator *subject, const struct setup *setup);

#endif
