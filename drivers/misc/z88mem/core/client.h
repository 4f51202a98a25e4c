/* SPDX-License-Identifier: GPL-2.0 */
/* A client: one open file, with its arena, its handles and its bindings. */
#ifndef Z88_CLIENT_H
#define Z88_CLIENT_H

#include "pool.h"

/**
 * struct z88_limits - what users may take; an administrator may change them at any time
 * @pools: for each client
 * @pages: for each client
 * @private_arenas: in all
 * @batch: operations in one batch
 */
struct z88_limits {
	unsigned int pools;
	unsigned int pages;
	unsigned int private_arenas;
	unsigned int batch;
};

extern struct z88_limits z88_limits;

/**
 * struct z88_client - one user of an arena
 * @pid: the process that opened it, for statistics
 * @notify: optional: how its pools announce their events
 * @shared: the arena that it started in
 * @node: in the z88_arena.clients of @shared
 * @serial: its place in that list
 * @users: its file and the walks that are at it; covered by that list's lock
 * @lock: covers all below, and everything in the client's pools
 * @arena: changes at most once, to a private one, and is NULL once the file is closed
 * @handles: pools by the low bits of their handle; at most half full
 * @handle_mask: those bits
 * @pools: by z88_pool.serial
 * @nr_pools: how many
 * @nr_pages: how many pages they hold
 * @settled: it has had a pool or a mapping, so its arena's shape is final
 * @bindings: the bank in each segment
 * @held: the pages that its pools hold
 */
struct z88_client {
	u32 pid;
	void (*notify)(enum z88_cmd event, const struct z88_pool *pool, u32 size);
	struct z88_arena *shared;
	struct list_head node;
	u64 serial;
	u32 users;

	struct mutex lock;	/* see above */
	struct z88_arena *arena;
	struct z88_pool **handles;
	u32 handle_mask;
	struct list_head pools;
	u32 nr_pools;
	u32 nr_pages;
	bool settled;
	u8 bindings[Z88_SEGMENTS];
	u64 held[Z88_BANKS];
};

struct z88_client *z88_client_create(struct z88_arena *shared, u32 pid);
void z88_client_destroy(struct z88_client *client);
int z88_client_go_private(struct z88_client *client, const struct z88_machine *machine);
struct z88_arena *z88_client_arena(struct z88_client *client);
int z88_client_map(struct z88_client *client);

/* The rest need z88_client.lock. */
int z88_client_mark(struct z88_client *client, const struct z88_mark *mark);
int z88_client_make_room(struct z88_client *client);
void z88_client_add_pool(struct z88_client *client, struct z88_pool *pool);
void z88_client_close_pool(struct z88_client *client, struct z88_pool *pool);

static inline struct z88_pool *z88_client_pool(const struct z88_client *client, u32 handle)
{
	struct z88_pool *pool = client->handles[handle & client->handle_mask];

	return likely(pool && pool->handle == handle) ? pool : NULL;
}

#endif
