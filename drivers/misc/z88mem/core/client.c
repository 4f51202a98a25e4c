// SPDX-License-Identifier: GPL-2.0
/* A client's life, its choice of arena, and its table of handles. */
#include <linux/atomic.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "client_list.h"
#include "events.h"

#define FIRST_HANDLES	8

struct z88_limits z88_limits = {
	.pools = Z88_ARENA_PAGES,
	.pages = Z88_ARENA_PAGES,
	.private_arenas = 64,
	.batch = 4096,
};

static atomic_t private_arenas;
static atomic_t last_arena_id;

/* Returns NULL if out of memory. */
struct z88_client *z88_client_create(struct z88_arena *shared, u32 pid)
{
	struct z88_client *client;

	client = kvzalloc(sizeof(*client), Z88_GFP);
	if (!client)
		return NULL;
	client->handles = kvcalloc(FIRST_HANDLES, sizeof(struct z88_pool *), Z88_GFP);
	if (!client->handles) {
		kvfree(client);
		return NULL;
	}
	client->handle_mask = FIRST_HANDLES - 1;
	client->pid = pid;
	client->shared = shared;
	client->arena = shared;
	mutex_init(&client->lock);
	INIT_LIST_HEAD(&client->pools);
	z88_client_list_add(client);
	return client;
}

static void destroy_private_arena(struct z88_arena *arena)
{
	z88_arena_destroy(arena);
	atomic_dec(&private_arenas);
}

void z88_client_destroy(struct z88_client *client)
{
	struct z88_arena *arena = client->arena;
	struct z88_pool *pool, *next;

	/* Statistics can still find the client, and should while it holds pages. */
	mutex_lock(&client->lock);
	list_for_each_entry_safe(pool, next, &client->pools, node) {
		z88_client_close_pool(client, pool);
		cond_resched();
	}
	WRITE_ONCE(client->arena, NULL);
	mutex_unlock(&client->lock);

	if (arena->id)
		destroy_private_arena(arena);
	kvfree(client->handles);
	z88_client_list_put(client);
}

/* For callers without the client's lock. Either arena outlives the call in hand. */
struct z88_arena *z88_client_arena(struct z88_client *client)
{
	/* Pairs with the store in move_in(). */
	return smp_load_acquire(&client->arena);
}

static int move_in(struct z88_client *client, struct z88_arena *arena)
{
	int err = -EBUSY;

	if (mutex_lock_killable(&client->lock))
		return -EINTR;
	if (client->arena == client->shared && !client->settled) {
		arena->owner = client;
		/* Publish it whole to z88_client_arena(). */
		smp_store_release(&client->arena, arena);
		err = 0;
	}
	mutex_unlock(&client->lock);
	return err;
}

int z88_client_go_private(struct z88_client *client, const struct z88_machine *machine)
{
	struct z88_arena *arena;
	int err;

	if (z88_machine_fault(machine))
		return -EINVAL;
	if (z88_client_arena(client)->id)
		return -EBUSY;
	if ((u32)atomic_inc_return(&private_arenas) > READ_ONCE(z88_limits.private_arenas)) {
		atomic_dec(&private_arenas);
		return -EUSERS;
	}
	arena = z88_arena_create(machine, (u32)atomic_inc_return(&last_arena_id) ?: 1);
	if (!arena) {
		atomic_dec(&private_arenas);
		return -ENOMEM;
	}
	err = move_in(client, arena);
	if (err)
		destroy_private_arena(arena);
	return err;
}

int z88_client_mark(struct z88_client *client, const struct z88_mark *mark)
{
	if (!client->arena->id)
		return -EPERM;
	if (client->settled)
		return -EBUSY;
	return z88_arena_mark(client->arena, mark);
}

/* Let the caller map z88_arena.memory, from now until the client is destroyed. */
int z88_client_map(struct z88_client *client)
{
	if (mutex_lock_killable(&client->lock))
		return -EINTR;
	z88_arena_mark_mapped(client->arena);
	client->settled = true;
	mutex_unlock(&client->lock);
	return 0;
}

/* Make sure that z88_client_add_pool() can follow. */
int z88_client_make_room(struct z88_client *client)
{
	const u32 mask = 2 * client->handle_mask + 1;
	struct z88_pool **handles, *pool;

	if (client->nr_pools >= READ_ONCE(z88_limits.pools))
		return -EMFILE;
	if (2 * client->nr_pools <= client->handle_mask)
		return 0;

	handles = kvcalloc(mask + 1, sizeof(struct z88_pool *), Z88_GFP);
	if (!handles)
		return -ENOMEM;
	list_for_each_entry(pool, &client->pools, node)
		handles[pool->handle & mask] = pool;
	kvfree(client->handles);
	client->handles = handles;
	client->handle_mask = mask;
	return 0;
}

/*
 * Handles count up through the whole arena, so no two of its files have the same
 * one and a closed one stays invalid for 2^31 numbers. Passing over those whose
 * cell is taken keeps a lookup to one probe.
 */
void z88_client_add_pool(struct z88_client *client, struct z88_pool *pool)
{
	struct z88_arena *arena = client->arena;

	mutex_lock(&arena->lock);
	do {
		pool->serial = ++arena->last_pool;
		pool->handle = pool->serial & S32_MAX;
	} while (!pool->handle || client->handles[pool->handle & client->handle_mask]);
	mutex_unlock(&arena->lock);

	client->handles[pool->handle & client->handle_mask] = pool;
	list_add_tail(&pool->node, &client->pools);
	client->nr_pools++;
	client->settled = true;
	trace_z88mem_open(pool);
	z88_notify(Z88_CMD_POOL_OPENED, pool, 0);
}

void z88_client_close_pool(struct z88_client *client, struct z88_pool *pool)
{
	trace_z88mem_close(pool);
	z88_notify(Z88_CMD_POOL_CLOSED, pool, 0);
	client->handles[pool->handle & client->handle_mask] = NULL;
	list_del(&pool->node);
	client->nr_pools--;
	z88_pool_destroy(pool);
}
