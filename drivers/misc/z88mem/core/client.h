/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A client: one open file, with its arena, its handles and its bindings.
 *
 * Its lock is the only one here that may be held while sleeping, and only callers
 * that have the file ever take it. It is never held across a user copy, so a page
 * fault stalls no other thread, and a buffer may lie in the arena itself.
 */
#ifndef Z88_CLIENT_H
#define Z88_CLIENT_H

#include <linux/mutex.h>

#include "pool.h"

#define Z88_FIRST_HANDLES	8

/**
 * struct z88_client - one user of an arena
 * @handles: pools by the low bits of their handle; at most half full
 * @handle_mask: those bits
 * @account: what its pools hold together
 * @lock: covers the rest, and everything in the client's pools
 * @arena: changes at most once, to a private one
 * @shared: the arena that it started in, which it keeps a reference to
 * @pools: in the order they were opened
 * @nr_pools: how many
 * @arena_is_final: it has had a pool or a mapping, so its arena's shape is final
 * @bindings: the bank in each segment
 * @user: whose private arena it has, if it has one
 * @private_node: then in the list of such clients, under that list's lock
 * @first_handles: @handles while there are few
 */
struct z88_client {
	struct z88_pool **handles;
	u32 handle_mask;
	struct z88_account account;

	struct mutex lock;	/* the handles, the account, the pools, the bindings */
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

/* @client must be zeroed, and is the caller's to free after z88_client_exit(). */
void z88_client_init(struct z88_client *client, struct z88_arena *shared, u32 pid, u32 user);
void z88_client_exit(struct z88_client *client);
int z88_client_go_private(struct z88_client *client, const struct z88_machine *machine);
struct z88_arena *z88_client_arena(const struct z88_client *client);
int z88_client_map(struct z88_client *client);

/* The rest need z88_client.lock. */
int z88_client_mark(struct z88_client *client, const struct z88_mark *mark);
int z88_client_open_pool(struct z88_client *client, const struct z88_policy *policy,
			 const struct z88_mop *req);
void z88_client_close_pool(struct z88_client *client, struct z88_pool *pool);

static inline struct z88_pool *z88_client_pool(const struct z88_client *client, u32 handle)
{
	struct z88_pool *pool = client->handles[handle & client->handle_mask];

	return likely(pool && pool->handle == handle) ? pool : NULL;
}

/* No two pools of an arena have the same handle, whoever's they are. */
static inline bool z88_client_holds(const struct z88_client *client, u32 page)
{
	return z88_client_pool(client, READ_ONCE(z88_page(client->arena, page)->owner));
}

#endif
