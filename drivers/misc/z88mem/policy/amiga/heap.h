/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The heap behind the exec and puddle policies, which imitates AmigaOS's list of free memory. A
 * pool's own holes and the arena's free pages together form one first-fit heap. No block crosses
 * the boundary between two card slots. Unless the pool is FLAT, none crosses the boundary between
 * two banks either.
 */
#ifndef Z88_HEAP_H
#define Z88_HEAP_H

#include "bank_map.h"

#define Z88_MEMF_ATTRIBUTES	(Z88_MEMF_PUBLIC | Z88_MEMF_CHIP | Z88_MEMF_FAST | \
				 Z88_MEMF_LOCAL | Z88_MEMF_24BITDMA | Z88_MEMF_KICK)
#define Z88_MEMF_ALLOCATING	(Z88_MEMF_ATTRIBUTES | Z88_MEMF_CLEAR | Z88_MEMF_REVERSE | \
				 Z88_MEMF_NO_EXPUNGE)

/*
 * An initializer for z88_policy_info.flags: the names of the flags that exec and puddle share,
 * followed by any further entries that are passed as arguments.
 */
#define Z88_MEMF_NAMES(...) {				\
	{ "ANY", Z88_MEMF_ANY },			\
	{ "PUBLIC", Z88_MEMF_PUBLIC },			\
	{ "CHIP", Z88_MEMF_CHIP },			\
	{ "FAST", Z88_MEMF_FAST },			\
	{ "LOCAL", Z88_MEMF_LOCAL },			\
	{ "24BITDMA", Z88_MEMF_24BITDMA },		\
	{ "KICK", Z88_MEMF_KICK },			\
	{ "CLEAR", Z88_MEMF_CLEAR },			\
	{ "REVERSE", Z88_MEMF_REVERSE },		\
	{ "NO_EXPUNGE", Z88_MEMF_NO_EXPUNGE },		\
	{ "FLAT", Z88_FLAT },				\
	__VA_ARGS__					\
}

/**
 * struct z88_heap - a pool that places blocks as AmigaOS's AllocMem does; it starts zeroed
 * @pool: the part that pools of every policy have
 * @maps: the pool's maps of the banks, or NULL until they are first needed
 * @free_bytes: for each card slot, the free bytes within the pages that the pool holds
 */
struct z88_heap {
	struct z88_pool pool;
	struct z88_maps *maps;
	u32 free_bytes[Z88_SLOTS];
};

/* The two policies that allocate from this heap: AmigaOS's AllocMem() and its CreatePool(). */
extern const struct z88_policy z88_exec_policy;
extern const struct z88_policy z88_puddle_policy;

static inline struct z88_heap *z88_to_heap(struct z88_pool *pool)
{
	return container_of(pool, struct z88_heap, pool);
}

int z88_heap_alloc(struct z88_heap *heap, u32 size, u32 flags, u32 tag);
bool z88_heap_block(const struct z88_heap *heap, u32 addr, struct z88_block *block);
void z88_heap_free(struct z88_heap *heap, const struct z88_block *block);
int z88_heap_avail(struct z88_heap *heap, u32 flags, u32 *results);
void z88_heap_release(struct z88_pool *pool);

#endif
