/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The memory that a run may use. It is either a "machine", which is a Z88 with some RAM in each
 * of its four slots, or a "heap", which is a contiguous range at the start of a machine.
 */
#ifndef Z88_MEMORY_H
#define Z88_MEMORY_H

#include "base/options.h"

struct memory_options {
	const char *machine;
	uint32_t heap;
	bool booted, empty;
};

struct memory {
	struct z88_machine machine;
	uint32_t bytes;		/* how much is free when the run starts */
	bool is_heap;		/* only the lowest @bytes of the machine are used */
	bool is_given;		/* an option asked for it */
	bool is_shared;		/* the run is in the shared arena, not in a private one */
	const uint64_t *booted;	/* if OZ has booted, each bank's mask of free pages; or NULL */
};

struct memory memory_of_machine(struct z88_machine machine);

/*
 * Return a contiguous heap of @bytes, at the start of the smallest machine that can hold it. An
 * arena in its shape has all of the last page, even if the heap ends within it.
 */
struct memory memory_of_heap(uint32_t bytes);

/*
 * Return the memory that @options describe; the default is an empty machine of 4 MiB. Exit if they
 * are not valid.
 */
struct memory memory_from_options(const struct options *common,
				  const struct memory_options *options);

/*
 * Return the memory for a run in the shared arena: @memory if the user gave it, and otherwise all
 * of that arena. Exit if the arena cannot provide it.
 */
struct memory shared_memory(const struct options *common, const struct memory *memory);

/* Return @memory without any part of a page that it has at its end. */
struct memory in_whole_pages(struct memory memory);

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
 * clients are left with exactly @memory. Exit if a page of @memory is already in use. Do nothing
 * unless the user gave @memory.
 */
void hold_the_rest(struct z88 *z, const struct memory *memory);

/* Return "a heap of 40K", "an empty machine of 288K" or "a booted 32K Z88 (12,032 bytes free)". */
struct number_text memory_text(const struct memory *memory);

#endif
