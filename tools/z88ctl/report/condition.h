/* SPDX-License-Identifier: GPL-2.0 */
/* Describing the restrictions that a program would have to accept to use an allocator. */
#ifndef Z88_CONDITION_H
#define Z88_CONDITION_H

#include "play/runner.h"

/* Blocks that are aligned to less than this cannot hold an int on most processors. */
#define MIN_ALIGNMENT	4

/* Return the largest power of two, up to 16, that divides the address of every block. */
static inline uint32_t alignment_of(const struct run_stats *stats)
{
	return 1U << __builtin_ctz(stats->address_bits | 16);
}

/*
 * Return what a program must accept to use @allocator, such as "a size at every free", or NULL if
 * an unchanged C program could use it. @stats must come from a run in RUN_TRACKED mode, which
 * records the blocks' alignment. The caller frees the text.
 */
char *condition_of(const struct allocator *allocator, const struct run_stats *stats);

/*
 * If @setup gives @allocator a pool of fixed size that is smaller than the memory, return a note
 * that says so and why. Return NULL otherwise, or if the user chose that size with a parameter.
 * The caller frees the note.
 */
char *describe_small_pool(const struct allocator *allocator, const struct setup *setup);

#endif
