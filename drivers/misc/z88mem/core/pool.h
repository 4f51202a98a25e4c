/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pool, and all that the core offers to its policy.
 *
 * Its client's lock covers a pool. Statistics must not wait for that lock, so
 * every figure that they show is a counter here, which they read as it changes.
 */
#ifndef Z88_POOL_H
#define Z88_POOL_H

#include <linux/err.h>

#include "arena.h"
#include "policy.h"

/**
 * struct z88_account - what the pools of one client have in common
 * @pid: the process that opened the client
 * @notify: optional: how they announce their events
 * @nr_pages: the pages that they hold
 * @metadata: the bytes of their bookkeeping, and the client's
 * @unzeroed_first: with @unzeroed_end, a range that has all their stale pages
 * @unzeroed_end: 0 if there are none
 */
struct z88_account {
	u32 pid;
	void (*notify)(enum z88_cmd event, const struct z88_pool *pool, u32 size);
	u32 nr_pages;
	size_t metadata;
	u32 unzeroed_first;
	u32 unzeroed_end;
};

/* Holes are classed by how many of the sizes Z88_FRAG_SIZE() they reach. */
#define Z88_HOLE_CLASSES	(Z88_FRAG_SIZES + 1)

/**
 * struct z88_pool - what every pool has
 * @handle: no other pool of the arena has the same
 * @segment: as opened
 * @policy: as opened
 * @arena: its client's
 * @requested: bytes asked for in live allocations
 * @allocations: how many there are
 * @granted: bytes in them
 * @nr_pages: pages that it holds
 * @overhead: bytes in those pages that are neither granted nor in a hole
 * @hole_bytes: bytes of those pages in holes of each class. Class 0 is whatever
 *	the others leave, so a policy need not count holes below a page.
 * @flags: as opened
 * @max_size: the largest request that the core passes on
 * @reclaimed: idle blocks taken back, as the latest OS_Mal reported
 * @is_open: its policy has accepted it
 * @metadata: bytes of bookkeeping
 * @changes_seen: for a policy that follows z88_arena.changes; the pool's own
 *	changes move it on, if it was up to date
 * @account: its client's
 * @node: in z88_client.pools
 * @entries: in z88_arena.pools
 * @banks: at least the banks in which it holds a page
 */
struct z88_pool {
	u32 handle;
	u32 segment;
	const struct z88_policy *policy;
	struct z88_arena *arena;
	u32 requested;
	u32 allocations;
	u32 granted;
	u32 nr_pages;
	u32 overhead;
	u32 hole_bytes[Z88_HOLE_CLASSES];
	u32 flags;
	u32 max_size;
	u32 reclaimed;
	bool is_open;
	size_t metadata;
	u64 changes_seen;
	struct z88_account *account;
	struct list_head node;
	struct z88_directory_entry entries[Z88_LISTINGS];
	DECLARE_BITMAP(banks, Z88_BANKS);
};

/* Change a counter that statistics may be reading. @amount may be negative. */
#define z88_add(counter, amount)	WRITE_ONCE(counter, (counter) + (amount))

/* Zeroed bookkeeping, or an ERR_PTR() of -EDQUOT or -ENOMEM. Freeing takes NULL too. */
void *z88_account_alloc(struct z88_account *account, struct z88_arena *arena, size_t size);
void z88_account_free(struct z88_account *account, struct z88_arena *arena, const void *meta,
		      size_t size);

/* The same, counted in the pool's statistics too. */
void *z88_meta_alloc(struct z88_pool *pool, size_t size);
void z88_meta_free(struct z88_pool *pool, const void *meta, size_t size);
void *z88_meta_grow(struct z88_pool *pool, const void *meta, size_t size, size_t new_size);

int z88_pool_check_quota(const struct z88_pool *pool, u32 count);
int z88_pool_take(struct z88_pool *pool, u32 page, u32 count);
int z88_pool_take_and_unlock(struct z88_pool *pool, u32 page, u32 count)
	__releases(&pool->arena->lock);
int z88_pool_take_runs(struct z88_pool *pool, u32 count, u16 *firsts);
void z88_pool_give(struct z88_pool *pool, u32 first, u32 count);
void z88_pool_give_all(struct z88_pool *pool);
void z88_pool_zero(struct z88_pool *pool, u32 addr, u32 size);
void z88_pool_write(struct z88_pool *pool, u32 addr, const void *bytes, u32 size);
void z88_pool_move(struct z88_pool *pool, u32 to, u32 from, u32 size);
u64 z88_pages_of(const struct z88_arena *arena, u32 bank, u32 handle);

static inline bool z88_pool_is_flat(const struct z88_pool *pool)
{
	return pool->flags & Z88_FLAT;
}

static inline bool z88_pool_holds(const struct z88_pool *pool, u32 page)
{
	return READ_ONCE(z88_page(pool->arena, page)->owner) == pool->handle;
}

/* Of a page that the pool holds. */
static inline u32 *z88_page_private(const struct z88_pool *pool, u32 page)
{
	return &z88_page(pool->arena, page)->private;
}

static inline u32 z88_hole_class(u32 size)
{
	return (__fls(min_t(u32, size, Z88_BANK_SIZE) / (Z88_PAGE_SIZE / 4) | 1)) / 2;
}

/* @bytes of the pool's pages now lie in a hole of @size; or if negative, no longer do. */
static inline void z88_count_hole(struct z88_pool *pool, u32 size, int bytes)
{
	u32 *counter = &pool->hole_bytes[z88_hole_class(size)];

	z88_add(*counter, bytes);
}

static inline void z88_count_alloc(struct z88_pool *pool, u32 requested, u32 granted)
{
	z88_add(pool->requested, requested);
	z88_add(pool->granted, granted);
	z88_add(pool->allocations, 1);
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
	z88_add(pool->requested, -requested);
	z88_add(pool->granted, -granted);
	z88_add(pool->allocations, -1);
}

#endif
