/* SPDX-License-Identifier: GPL-2.0 */
/* A pool, and all that the core offers to its policy. */
#ifndef Z88_POOL_H
#define Z88_POOL_H

#include <linux/slab.h>

#include "arena.h"
#include "policy.h"

/* Users cause these allocations, so they pay for them, and failing is no news. */
#define Z88_GFP	(GFP_KERNEL_ACCOUNT | __GFP_NOWARN)

/**
 * struct z88_pool - what every pool has; covered by its client's lock
 * @handle: the low 31 bits of @serial; 0 until the pool is open
 * @segment: as opened
 * @policy: as opened
 * @notes: z88_arena.notes
 * @requested: bytes asked for in live allocations
 * @allocations: how many there are
 * @granted: bytes in them
 * @reclaimed: idle blocks taken back, as the latest OS_Mal reported
 * @unreported: those that the next one must report
 * @flags: as opened
 * @nr_pages: bits set in @held
 * @metadata: bytes of bookkeeping
 * @client: its owner
 * @arena: its owner's
 * @serial: its place among all the pools of @arena
 * @node: in z88_client.pools
 * @held: its pages
 */
struct z88_pool {
	u32 handle;
	u32 segment;
	const struct z88_policy *policy;
	void **notes;
	u32 requested;
	u32 allocations;
	u32 granted;
	u32 reclaimed;
	u32 unreported;
	u32 flags;
	u32 nr_pages;
	size_t metadata;
	struct z88_client *client;
	struct z88_arena *arena;
	u64 serial;
	struct list_head node;
	u64 held[Z88_BANKS];
};

/* Free bytes, and those of them in holes below each Z88_FRAG_SIZE(). */
struct z88_holes {
	u32 bytes;
	u32 unusable[Z88_FRAG_SIZES];
};

struct z88_pool *z88_pool_create(struct z88_client *client, const struct z88_policy *policy,
				 const struct z88_mop *req);
void z88_pool_destroy(struct z88_pool *pool);

/* Zeroed bookkeeping, counted in the pool's statistics. */
void *z88_meta_alloc(struct z88_pool *pool, size_t size);
void z88_meta_free(struct z88_pool *pool, const void *meta, size_t size);

int z88_pool_take_locked(struct z88_pool *pool, u32 page, u32 count);
int z88_pool_take_run(struct z88_pool *pool, u32 count);
int z88_pool_take_runs(struct z88_pool *pool, u32 count, u16 *firsts);
void z88_pool_give(struct z88_pool *pool, u32 page, u32 count);
void z88_pool_zero(struct z88_pool *pool, u32 addr, u32 size);

/* Count @bytes of free memory that lie in holes of @size. */
void z88_count_hole(struct z88_holes *holes, u32 size, u32 bytes);

static inline bool z88_pool_holds(const struct z88_pool *pool, u32 page)
{
	return z88_test_page(pool->held, page);
}

static inline void z88_count_alloc(struct z88_pool *pool, u32 requested, u32 granted)
{
	pool->requested += requested;
	pool->granted += granted;
	pool->allocations++;
}

/* Count an allocation and hand it out. */
static inline int z88_grant(struct z88_pool *pool, u32 addr, u32 requested, u32 granted,
			    struct z88_ptr *ptr)
{
	z88_count_alloc(pool, requested, granted);
	*ptr = z88_addr_to_ptr(addr, pool->segment);
	return (int)granted;
}

static inline void z88_count_free(struct z88_pool *pool, u32 requested, u32 granted)
{
	pool->requested -= requested;
	pool->granted -= granted;
	pool->allocations--;
}

#endif
