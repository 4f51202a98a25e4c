/* SPDX-License-Identifier: GPL-2.0 */
/* The RAM that a run has: a machine, or a heap at the start of one. */
#ifndef Z88_MEMORY_H
#define Z88_MEMORY_H

#include "base/options.h"

struct memory {
	struct z88_machine machine;
	uint32_t bytes;		/* of the machine, from its lowest bank up */
	bool is_heap;
	bool is_shared;		/* the shared arena, with no more free than this */
};

struct memory memory_of_machine(struct z88_machine machine);
/* @bytes, a multiple of a page, in one stretch of the least machine that has them. */
struct memory memory_of_heap(uint32_t bytes);
/* What --heap or --machine ask for, or else 4 MiB. Exits if there can be no such thing. */
struct memory memory_from_options(const struct options *options);

static inline bool asks_for_memory(const struct options *options)
{
	return options->heap || options->machine;
}

/* In bytes of the arena. */
uint32_t memory_start(const struct memory *memory);
/* The longest stretch of which it has room for @count. */
uint32_t largest_region(const struct memory *memory, uint32_t count);

/* Give @z, a new client, a private arena of @memory. */
void take_private_arena(struct z88 *z, const struct memory *memory);
/* Make @z hold all of the shared arena that is not @memory. Exits if that has too little. */
void hold_the_rest(struct z88 *z, const struct memory *memory);

/* "32K,128K,0K,0K" */
struct number_text machine_text(const struct z88_machine *machine);
/* "a heap of 40K", "a machine of 288K" or "4 MiB" */
struct number_text memory_text(const struct memory *memory);

#endif
