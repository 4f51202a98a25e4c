/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A client is one open file of the device. It has an arena, a set of pools that it finds by
 * their handles, and a bank bound to each of the Z80's four segments.
 *
 * The client's lock is the only one in the driver that may be held while sleeping, and only
 * tasks that have the file ever take it. It is never held across a copy to or from user
 * memory, so a page fault stalls no other thread, and a user's buffer may lie in the arena
 * itself.
 */
#ifndef Z88_CLIENT_H
#define Z88_CLIENT_H

#include <linux/mutex.h>

#include "pool.h"

/* The size of the table of handles that is built into a client. */
#define Z88_FIRST_HANDLES	8

static_assert(!(Z88_FIRST_HANDLES & (Z88_FIRST_HANDLES - 1)), "a mask selects a handle's entry");

/**
 * struct z88_client - one user of an arena: an open file, or its equivalent in libz88mem
 * @handles: a table of the client's pools, indexed by the low bits of their handles.
 *	Handles are chosen so that they never collide, and the table is kept at most half
 *	full.
 * @handle_mask: the size of @handles, which is a power of two, minus 1
 * @account: the totals of the client's pools, which the quotas apply to
 * @lock: protects the other members, and everything in the client's pools
 * @arena: the arena in use. It starts as @shared, and may change once, to a private arena.
 * @shared: the shared arena, to which the client holds a reference for its whole life
 * @pools: the open pools, in the order in which they were opened
 * @nr_pools: the length of @pools
 * @arena_is_final: the client has had a pool or a mapping, so it may no longer move to a
 *	private arena or mark pages
 * @bindings: the bank that is bound to each segment
 * @user: the user ID against whose limit the client's private arena counts
 * @private_node: the client's entry in the list of clients that have a private arena. It is
 *	protected by private_lock in client.c.
 * @first_handles: the storage for @handles, until the client needs a larger table
 */
struct z88_client {
	struct z88_pool **handles;
	u32 handle_mask;
	struct z88_account account;

	struct mutex lock;	/* protects the client and all its pools */
	struct z88_arena *arena;
	struct z88_arena *shared;
	struct list_head pools;
	u32 nr_pools;
	bool arena_is_final;
	u8 bindings[Z88_SEGMENTS];
	u32 user;
	struct list_head private_node;
	struct z88_pool *first_handles[Z88_FIRST_HANDLES];
};

/*
 * Set up @client, which must be zeroed, to use the arena @shared. @pid is the process that
 * opens it, and @user is the user whose limit a private arena would count against. The
 * caller frees @client after z88_client_exit().
 */
void z88_client_init(struct z88_client *client, struct z88_arena *shared, u32 pid, u32 user);

/* Close the pools of @client and drop its arenas. Nobody else may be using the client. */
void z88_client_exit(struct z88_client *client);

/*
 * Move @client to a new arena of its own, with the RAM that @machine gives. The caller holds the
 * client's lock. Return 0, -EINVAL for an impossible machine, -EBUSY if the client already has a
 * private arena or has used the shared one, -EUSERS if there are too many private arenas, or
 * -ENOMEM.
 */
int z88_client_go_private(struct z88_client *client, const struct z88_machine *machine);

/*
 * Return the arena of @client, for a caller that does not hold the client's lock. The
 * client may be moving to a private arena, but either arena lives as long as the client
 * does.
 */
struct z88_arena *z88_client_arena(const struct z88_client *client);

/*
 * Prepare for the caller to map the memory of the client's arena, which it may then use
 * until the client is destroyed. The client can no longer change arenas. Takes the client's
 * lock. Return 0, or -EINTR if the caller is killed while it waits.
 */
int z88_client_map(struct z88_client *client);

/*
 * Mark pages of the client's private arena as reserved (never handed out) or as swap (not handed
 * to pools that have Z88_MM_FIX). The caller holds the client's lock. Return 0, -EPERM for the
 * shared arena, -EBUSY if the client has had a pool or a mapping, or an error from
 * z88_arena_mark().
 */
int z88_client_mark(struct z88_client *client, const struct z88_mark *mark);

/*
 * Open a pool of @policy, as the checked request @req describes. The caller holds the
 * client's lock. Return the handle, or a negative errno. On success the pool takes over the
 * caller's reference to @policy.
 */
int z88_client_open_pool(struct z88_client *client, const struct z88_policy *policy,
			 const struct z88_mop *req);

/*
 * Close @pool, give its pages back and free it. The caller holds the client's lock, or is
 * destroying the client.
 */
void z88_client_close_pool(struct z88_client *client, struct z88_pool *pool);

/* Return the pool of @client that has @handle, or NULL if it has none. */
static inline struct z88_pool *z88_client_pool(const struct z88_client *client, u32 handle)
{
	struct z88_pool *pool = client->handles[handle & client->handle_mask];

	lockdep_assert_held(&client->lock);
	return likely(pool && pool->handle == handle) ? pool : NULL;
}

/*
 * Return whether one of the pools of @client holds @page. Each page records the handle of its
 * owner, so look that handle up in the client's table. No two pools of an arena have the same
 * handle, so another client's pool cannot match.
 */
static inline bool z88_client_holds(const struct z88_client *client, u32 page)
{
	return z88_client_pool(client, READ_ONCE(z88_page(client->arena, page)->owner));
}

#endif
