/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pool, and what the core offers to the pool's policy: pages, memory for bookkeeping,
 * access to the pool's bytes, and counters for statistics.
 *
 * A "page" here is a page's number in the arena, and an "addr" is a byte offset in the
 * arena. A "hole" is a free range inside pages that a pool holds.
 *
 * A pool is protected by the lock of its client, z88_client.lock. The core holds that lock
 * whenever it calls a policy, except while it destroys a client that nobody else can reach.
 * Readers of statistics must not wait for the lock, so every figure that they show is a
 * counter here, which they read while it may be changing. Update those counters with
 * z88_add().
 */
#ifndef Z88_POOL_H
#define Z88_POOL_H

#include <linux/err.h>

#include "arena.h"
#include "policy.h"

/**
 * struct z88_limits - the values of the module parameters whose names start with max_
 * @pools: the most pools that one client may have open
 * @pages: the most pages that one client's pools may hold
 * @metadata: the most bytes of bookkeeping that one client may have
 * @private_arenas: the most private arenas that may exist at once
 * @private_per_user: the most private arenas that one user may have
 * @batch: the most operations in one batch
 *
 * An administrator may change them at any time, so read them with READ_ONCE().
 */
struct z88_limits {
	unsigned int pools;
	unsigned int pages;
	unsigned int metadata;
	unsigned int private_arenas;
	unsigned int private_per_user;
	unsigned int batch;
};

extern struct z88_limits z88_limits;

/**
 * struct z88_account - the state that all the pools of one client share
 * @pid: the process that opened the client
 * @notify: called when a pool is opened, is closed or finds no room; may be NULL
 * @nr_pages: the number of pages that the client's pools hold, for the quota of pages
 * @metadata: bytes of bookkeeping of the client and its pools, for the quota of bookkeeping
 * @unzeroed_first: the first page of a range that includes every page of the client's that
 *	is still in z88_bank.needs_zeroing
 * @unzeroed_end: the page after that range, or 0 if no page is waiting to be zeroed
 */
struct z88_account {
	u32 pid;
	void (*notify)(enum z88_cmd event, const struct z88_pool *pool, u32 size);
	u32 nr_pages;
	size_t metadata;
	u32 unzeroed_first;
	u32 unzeroed_end;
};

/*
 * Statistics count a pool's holes in five classes of size: under 256 bytes, under 1K, under
 * 4K, under 16K, and the rest. The boundaries are the values of Z88_FRAG_SIZE().
 */
#define Z88_HOLE_CLASSES	(Z88_FRAG_SIZES + 1)

static_assert(Z88_FRAG_SIZE(Z88_FRAG_SIZES - 1) == Z88_BANK_SIZE,
	      "z88_hole_class() puts a whole bank in the last class");

/**
 * struct z88_pool - the part of a pool that is the same for every policy
 * @handle: the number by which users name the pool, unique within the arena
 * @segment: the Z80 segment, 0 to 3, that the pool's pointers are in, as given to OS_Mop
 * @policy: the policy that places the pool's allocations
 * @arena: the arena of the pool's client
 * @requested: the bytes that were asked for, summed over the live allocations
 * @allocations: the number of live allocations
 * @granted: the bytes that were handed out, summed over the live allocations
 * @nr_pages: the number of pages that the pool holds
 * @overhead: bytes in the pool's pages that are neither granted nor in a hole, such as
 *	headers
 * @hole_bytes: bytes in the pool's holes, by z88_hole_class(). Statistics ignore entry 0
 *	and take it to be all the bytes not otherwise accounted for, so a policy need not
 *	count holes smaller than a page.
 * @flags: the flags that were given to OS_Mop
 * @max_size: the largest size that the core passes to the policy; it refuses larger ones
 *	itself
 * @reclaimed: how many idle blocks the latest OS_Mal took back to make room. The policy
 *	sets it, and the core reports it as z88_mal.reclaimed.
 * @is_open: the policy's open() has succeeded, so statistics may show the pool
 * @metadata: bytes of bookkeeping that the pool has, this struct included
 * @refused: the number of the pool's requests that have found no room
 * @changes_seen: the policy's position in the arena's log, if it calls
 *	z88_arena_changed_banks(). While it is up to date, the core moves it past the pool's
 *	own changes.
 * @account: the state that the pool shares with the other pools of its client
 * @node: the pool's entry in z88_client.pools
 * @entries: the pool's entries in the directories z88_arena.pools[]
 * @banks: has a bit set for each bank in which the pool holds a page. The bits are cleared
 *	only when the pool holds no page at all, so others may be set too.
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
	atomic64_t refused;
	u64 changes_seen;
	struct z88_account *account;
	struct list_head node;
	struct z88_directory_entry entries[Z88_LISTINGS];
	DECLARE_BITMAP(banks, Z88_BANKS);
};

/**
 * z88_add() - add to a counter that statistics may be reading at the same time
 * @counter: the counter, an lvalue that is evaluated twice
 * @amount: what to add, which may be negative
 *
 * Context: The caller must hold the lock that protects @counter from other writers: for a
 *	pool's counters, the client's lock.
 */
#define z88_add(counter, amount)	WRITE_ONCE(counter, (counter) + (amount))

/**
 * z88_account_alloc() - allocate zeroed bookkeeping, within a client's quota
 * @account: the account of the client to charge
 * @arena: the client's arena, whose statistics count the memory too
 * @size: the size in bytes
 *
 * This is for memory that the core needs. A policy calls z88_meta_alloc().
 *
 * Context: The client's lock must be held. May sleep.
 * Return: The memory, ERR_PTR(-EDQUOT) if it would exceed the quota, or ERR_PTR(-ENOMEM).
 */
void *z88_account_alloc(struct z88_account *account, struct z88_arena *arena, size_t size);

/**
 * z88_account_free() - free memory from z88_account_alloc()
 * @account: the account that was charged
 * @arena: the arena that was given to z88_account_alloc()
 * @meta: the memory, or NULL to do nothing
 * @size: the size that it was allocated with
 *
 * Context: The client's lock must be held. May sleep.
 */
void z88_account_free(struct z88_account *account, struct z88_arena *arena, const void *meta,
		      size_t size);

/**
 * z88_meta_alloc() - allocate zeroed bookkeeping for a pool
 * @pool: the pool
 * @size: the size in bytes
 *
 * The memory lies outside the arena. It counts against the quota of the pool's client, and
 * shows in the pool's statistics. The policy must free it, in its close() at the latest.
 *
 * Context: The client's lock must be held. May sleep.
 * Return: The memory, ERR_PTR(-EDQUOT) if it would exceed the quota, or ERR_PTR(-ENOMEM).
 */
void *z88_meta_alloc(struct z88_pool *pool, size_t size);

/**
 * z88_meta_free() - free memory from z88_meta_alloc() or z88_meta_grow()
 * @pool: the pool that it was allocated for
 * @meta: the memory, or NULL to do nothing
 * @size: the size that it was allocated with
 *
 * Context: The client's lock must be held. May sleep.
 */
void z88_meta_free(struct z88_pool *pool, const void *meta, size_t size);

/**
 * z88_meta_grow() - move a pool's bookkeeping to a larger allocation, as realloc() does
 * @pool: the pool
 * @meta: the old memory, or NULL if there is none yet
 * @size: the size of @meta
 * @new_size: the size wanted, at least @size. The added bytes are zeroed.
 *
 * Context: The client's lock must be held. May sleep.
 * Return: The new memory, with @meta freed. On failure, ERR_PTR(-EDQUOT) or
 *	ERR_PTR(-ENOMEM), with @meta untouched.
 */
void *z88_meta_grow(struct z88_pool *pool, const void *meta, size_t size, size_t new_size);

/**
 * z88_pool_check_quota() - check that a pool's client may hold more pages
 * @pool: the pool
 * @count: the number of pages to be added
 *
 * The functions that take pages check this themselves. Call it to find out beforehand.
 *
 * Context: The client's lock must be held.
 * Return: 0, or -EDQUOT if the client would exceed the module parameter max_pages.
 */
int z88_pool_check_quota(const struct z88_pool *pool, u32 count);

/**
 * z88_pool_take() - take a given range of free pages for a pool
 * @pool: the pool
 * @page: the first page
 * @count: the number of pages, at least 1. The range may span banks, but must end within
 *	the arena.
 *
 * No user ever sees what a previous owner left in the pages. If they lie in one bank, the
 * dirty ones are zeroed here. Zeroing many banks would hold the client's lock for too long,
 * so if they span banks the dirty ones are only marked in z88_bank.needs_zeroing, and
 * z88_unlock_and_zero() zeroes them a bank at a time before the call returns to its user.
 *
 * Context: The client's lock must be held. Takes and releases z88_arena.lock.
 * Return: 0; -EAGAIN if any of the pages is not free, as when another client has just taken
 *	it; or -EDQUOT if the client may not hold that many pages. On failure no page is
 *	taken.
 */
int z88_pool_take(struct z88_pool *pool, u32 page, u32 count);

/**
 * z88_pool_take_and_unlock() - take pages that a search has found, and drop the arena's
 * lock
 * @pool: the pool
 * @page: the first page
 * @count: the number of pages, at least 1, all in one bank
 *
 * The caller must have seen that the pages are free, and have held z88_arena.lock ever
 * since. Dirty pages are zeroed after the lock is dropped.
 *
 * Context: The client's lock and z88_arena.lock must be held. Releases z88_arena.lock, even
 *	on failure.
 * Return: 0, or -EDQUOT, with no page taken, if the client may not hold that many pages.
 */
int z88_pool_take_and_unlock(struct z88_pool *pool, u32 page, u32 count)
	__releases(&pool->arena->lock);

/**
 * z88_pool_take_runs() - take a number of pages that need not all be consecutive
 * @pool: the pool
 * @count: the number of pages, at least 1
 * @firsts: an array of DIV_ROUND_UP(@count, Z88_BANK_PAGES) entries, which is set to the
 *	first page of each run taken
 *
 * Take as many whole banks as @count fills, and then one shorter run for any remainder,
 * each at the lowest address possible. They are taken all together or not at all, so
 * another client never fails for lack of pages that this call takes only to give back.
 * Zeroing is put off, as it is by z88_pool_take() for pages that span banks.
 *
 * Context: The client's lock must be held. Takes and releases z88_arena.lock.
 * Return: 0, -ENOSPC if the arena has no such runs, or -EDQUOT if the client may not hold
 *	that many pages.
 */
int z88_pool_take_runs(struct z88_pool *pool, u32 count, u16 *firsts);

/**
 * z88_pool_give() - give a range of pages back to the arena
 * @pool: the pool, which must hold all of the pages
 * @first: the first page
 * @count: the number of pages, at least 1. The range may span banks.
 *
 * This also resets each page's private word to 0.
 *
 * Context: The client's lock must be held. Takes and releases z88_arena.lock.
 */
void z88_pool_give(struct z88_pool *pool, u32 first, u32 count);

/**
 * z88_pool_give_all() - give every page of a pool back to the arena
 * @pool: the pool
 *
 * The core calls this itself after the policy's close().
 *
 * Context: The client's lock must be held. Takes and releases z88_arena.lock.
 */
void z88_pool_give_all(struct z88_pool *pool);

/**
 * z88_pool_zero() - make sure that a new allocation reads as zeros
 * @pool: the pool, which must hold the bytes
 * @addr: the offset of the allocation in the arena
 * @size: its size in bytes
 *
 * Pages come to a pool zeroed, but a user may since have written to them. A policy calls
 * this if it promises zeroed memory even when it reuses its own pages.
 *
 * Context: The client's lock must be held.
 */
void z88_pool_zero(struct z88_pool *pool, u32 addr, u32 size);

/**
 * z88_pool_write() - write bytes into a pool's pages
 * @pool: the pool, which must hold the bytes
 * @addr: the offset in the arena to write at
 * @bytes: the data
 * @size: the number of bytes
 *
 * This is for a policy that imitates an allocator which keeps a header beside each block.
 * Users can overwrite such a header, so the policy must never read it back.
 *
 * Context: The client's lock must be held. May take and release z88_arena.lock.
 */
void z88_pool_write(struct z88_pool *pool, u32 addr, const void *bytes, u32 size);

/**
 * z88_pool_move() - copy the contents of a block that a resize has moved
 * @pool: the pool, which must hold both ranges
 * @to: the block's new offset in the arena
 * @from: the block's old offset. The two ranges may overlap.
 * @size: the number of bytes to keep
 *
 * Context: The client's lock must be held. May take and release z88_arena.lock.
 */
void z88_pool_move(struct z88_pool *pool, u32 to, u32 from, u32 size);

/**
 * z88_pages_of() - find which pages of a bank a pool holds
 * @arena: the arena
 * @bank: the number of the bank, below Z88_BANKS
 * @handle: the pool's handle
 *
 * Context: Any context. Without the lock of the pool's client, the answer may be out of
 *	date.
 * Return: A mask in which bit n is set if the pool holds page n of @bank.
 */
u64 z88_pages_of(const struct z88_arena *arena, u32 bank, u32 handle);

/**
 * z88_pool_is_flat() - test whether a pool's allocations may cross from one bank to the
 * next
 * @pool: the pool
 *
 * Context: Any context.
 * Return: true if the pool was opened with Z88_FLAT.
 */
static inline bool z88_pool_is_flat(const struct z88_pool *pool)
{
	return pool->flags & Z88_FLAT;
}

/**
 * z88_pool_holds() - test whether a pool holds a page
 * @pool: the pool
 * @page: any page below Z88_ARENA_PAGES
 *
 * Context: The client's lock must be held, or the answer may be out of date.
 * Return: true if @pool is the owner of @page.
 */
static inline bool z88_pool_holds(const struct z88_pool *pool, u32 page)
{
	return READ_ONCE(z88_page(pool->arena, page)->owner) == pool->handle;
}

/**
 * z88_page_private() - get the word that a policy may keep for each of its pages
 * @pool: the pool
 * @page: a page that @pool holds
 *
 * The word is 0 when the page is taken. The core passes it to the policy's free().
 *
 * Context: The client's lock must be held.
 * Return: A pointer to the word, valid for as long as @pool holds @page.
 */
static inline u32 *z88_page_private(const struct z88_pool *pool, u32 page)
{
	return &z88_page(pool->arena, page)->private;
}

/**
 * z88_hole_class() - find the size class in which statistics count a hole
 * @size: the size of the hole in bytes
 *
 * Context: Any context.
 * Return: 0 below 256 bytes, 1 below 1K, 2 below 4K, 3 below 16K, and otherwise 4.
 */
static inline u32 z88_hole_class(u32 size)
{
	return (__fls(min_t(u32, size, Z88_BANK_SIZE) / (Z88_PAGE_SIZE / 4) | 1)) / 2;
}

/**
 * z88_count_hole() - update a pool's statistics for a hole that appears or disappears
 * @pool: the pool
 * @size: the size of the whole hole, which selects its class
 * @bytes: how many of the hole's bytes lie in the pool's pages, usually @size. Negate it
 *	for a hole that disappears.
 *
 * Context: The client's lock must be held.
 */
static inline void z88_count_hole(struct z88_pool *pool, u32 size, int bytes)
{
	u32 *counter = &pool->hole_bytes[z88_hole_class(size)];

	z88_add(*counter, bytes);
}

/**
 * z88_count_alloc() - add an allocation to a pool's statistics
 * @pool: the pool
 * @requested: the bytes that were asked for
 * @granted: the bytes that were handed out
 *
 * Context: The client's lock must be held.
 */
static inline void z88_count_alloc(struct z88_pool *pool, u32 requested, u32 granted)
{
	z88_add(pool->requested, requested);
	z88_add(pool->granted, granted);
	z88_add(pool->allocations, 1);
}

/**
 * z88_grant() - finish a successful allocation: count it and make the user's pointer
 * @pool: the pool
 * @addr: the offset of the allocation in the arena
 * @requested: the bytes that were asked for
 * @granted: the bytes that are handed out
 * @ptr: set to the Z88 pointer to @addr, in the pool's segment
 *
 * Context: The client's lock must be held.
 * Return: @granted, which is what the policy's alloc() must return.
 */
static inline int z88_grant(struct z88_pool *pool, u32 addr, u32 requested, u32 granted,
			    struct z88_ptr *ptr)
{
	z88_count_alloc(pool, requested, granted);
	*ptr = z88_addr_to_ptr(addr, pool->segment);
	return (int)granted;
}

/**
 * z88_count_free() - remove an allocation from a pool's statistics
 * @pool: the pool
 * @requested: the requested size that the allocation was counted with
 * @granted: the granted size that the allocation was counted with
 *
 * Context: The client's lock must be held.
 */
static inline void z88_count_free(struct z88_pool *pool, u32 requested, u32 granted)
{
	z88_add(pool->requested, -requested);
	z88_add(pool->granted, -granted);
	z88_add(pool->allocations, -1);
}

#endif
