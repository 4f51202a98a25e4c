/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The memory that a run may use. It is either a "machine", which is a Z88 with some RAM in each
 * of its four slots, or a "heap", which is a contiguous range at the start of a machine.
 */
#ifndef Z88_MEMORY_H
#define Z88_MEMORY_H

#include "lab/options.h"

struct memory {
	struct z88_machine machine;
	uint32_t bytes;		/* how much is free when the run starts */
	bool is_heap;		/* only the lowest @bytes of the machine are used */
	bool is_shared;		/* the run is in the shared arena, not in a private one */
	const uint64_t *booted;	/* with --booted, each bank's mask of free pages; or NULL */
};

struct memory memory_of_machine(struct z88_machine machine);

/*
 * Return a contiguous heap of @bytes, which must be a multiple of the page size. The heap lies at
 * the start of the smallest machine that can hold it.
 */
struct memory memory_of_heap(uint32_t bytes);

/*
 * Return the memory that --heap, --machine and --booted describe; the default is an empty machine
 * of 4 MiB. Exit if those options are not valid.
 */
struct memory memory_from_options(const struct lab_options *options);

static inline bool asks_for_memory(const struct lab_options *options)
{
	return options->heap || options->machine || options->booted;
}

/* Return the offset in the arena at which @memory starts, rounded down to a whole bank. */
uint32_t memory_start(const struct memory *memory);

/*
 * Return the largest region, in bytes, that each of @count pools can have in @memory. A region
 * must be contiguous, so gaps in the memory can make this less than an equal share.
 */
uint32_t largest_region(const struct memory *memory, uint32_t count);

/* Give @z, a newly opened client, a private arena in which exactly @memory is free. */
void take_private_arena(struct z88 *z, const struct memory *memory);

/*
 * Make @z allocate every free page of the shared arena that is not part of @memory, so that other
 * clients are left with exactly @memory. Exit if a page of @memory is already in use.
 */
void hold_the_rest(struct z88 *z, const struct memory *memory);

/* Return the RAM in each slot, as in "32K,128K,0K,0K". */
struct number_text machine_text(const struct z88_machine *machine);

/* Return "a heap of 40K", "an empty machine of 288K" or "a booted 32K Z88 (12,032 bytes free)". */
struct number_text memory_text(const struct memory *memory);

#endif
