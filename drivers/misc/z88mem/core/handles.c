// SPDX-License-Identifier: GPL-2.0
/* Opening and closing a client's pools, and its table of their handles. */
#include <linux/string.h>

#include "client.h"
#include "events.h"
#include "limits.h"
#include "metadata.h"
#include "registry.h"

static void replace_table(struct z88_client *client, struct z88_pool **handles, u32 count)
{
	struct z88_pool *pool;

	if (client->handles != client->first_handles)
		z88_account_free(&client->account, client->arena, client->handles,
				 (client->handle_mask + 1) * sizeof(*handles));
	memset(client->first_handles, 0, sizeof(client->first_handles));
	client->handles = handles;
	client->handle_mask = count - 1;
	list_for_each_entry(pool, &client->pools, node)
		handles[pool->handle & client->handle_mask] = pool;
}

static int make_room(struct z88_client *client)
{
	const u32 count = 2 * (client->handle_mask + 1);
	struct z88_pool **handles;

	if (2 * client->nr_pools <= client->handle_mask)
		return 0;
	handles = z88_account_alloc(&client->account, client->arena, count * sizeof(*handles));
	if (IS_ERR(handles))
		return (int)PTR_ERR(handles);
	replace_table(client, handles, count);
	return 0;
}

/*
 * Handles count up through the whole arena, so a closed one stays invalid for 2^31
 * numbers. Passing over those whose cell is taken keeps a lookup to one probe.
 */
static void choose_handle(const struct z88_client *client, struct z88_pool *pool)
{
	struct z88_arena *arena = client->arena;

	do {
		pool->handle = atomic_inc_return(&arena->last_handle) & S32_MAX;
	} while (!pool->handle || client->handles[pool->handle & client->handle_mask] ||
		 !z88_directory_add(&arena->pools[Z88_ALL_POOLS], &pool->entries[Z88_ALL_POOLS],
				    pool->handle));
}

/* A pool that was refused uses up no number, unless another has been opened since. */
static void return_handle(const struct z88_pool *pool)
{
	int last = (int)pool->handle;

	atomic_try_cmpxchg(&pool->arena->last_handle, &last, last - 1);
}

static void empty_pool(struct z88_pool *pool)
{
	pool->policy->close(pool);
	z88_pool_give_all(pool);
	z88_directory_remove(&pool->arena->pools[Z88_ALL_POOLS], &pool->entries[Z88_ALL_POOLS]);
}

/* Returns the handle. On success the pool takes over the caller's reference to @policy. */
int z88_client_open_pool(struct z88_client *client, const struct z88_policy *policy,
			 const struct z88_mop *req)
{
	struct z88_pool *pool;
	int err;

	if (client->nr_pools >= READ_ONCE(z88_limits.pools))
		return -EMFILE;
	pool = z88_account_alloc(&client->account, client->arena, policy->pool_size);
	if (IS_ERR(pool))
		return (int)PTR_ERR(pool);
	pool->policy = policy;
	pool->segment = req->segment;
	pool->flags = req->flags;
	pool->max_size = z88_pool_is_flat(pool) ? Z88_ARENA_SIZE : Z88_BANK_SIZE;
	pool->metadata = z88_metadata_cost(policy->pool_size);
	pool->account = &client->account;
	pool->arena = client->arena;

	err = make_room(client);
	if (err)
		goto free_pool;
	choose_handle(client, pool);
	err = policy->open ? policy->open(pool, req) : 0;
	if (err)
		goto empty_pool;

	client->handles[pool->handle & client->handle_mask] = pool;
	list_add_tail(&pool->node, &client->pools);
	z88_add(client->nr_pools, 1);
	atomic_inc(&client->arena->nr_pools);
	client->arena_is_final = true;
	WRITE_ONCE(pool->is_open, true);
	trace_z88mem_open(pool);
	z88_notify(Z88_CMD_POOL_OPENED, pool, 0);
	return (int)pool->handle;

empty_pool:
	z88_notify_if_no_room(pool, err, 0);
	empty_pool(pool);
	return_handle(pool);
free_pool:
	z88_account_free(&client->account, client->arena, pool, policy->pool_size);
	return err;
}

void z88_client_close_pool(struct z88_client *client, struct z88_pool *pool)
{
	const struct z88_policy *policy = pool->policy;

	trace_z88mem_close(pool);
	z88_notify(Z88_CMD_POOL_CLOSED, pool, 0);
	client->handles[pool->handle & client->handle_mask] = NULL;
	list_del(&pool->node);
	z88_add(client->nr_pools, -1);
	atomic_dec(&client->arena->nr_pools);
	empty_pool(pool);
	z88_account_free(&client->account, client->arena, pool, policy->pool_size);
	z88_policy_put(policy);

	/* In a smaller table two of the handles that remain could share a cell. */
	if (!client->nr_pools)
		replace_table(client, client->first_handles, Z88_FIRST_HANDLES);
}
