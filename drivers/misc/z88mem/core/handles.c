// SPDX-License-Identifier: GPL-2.0
/* Opening and closing a client's pools, and keeping the table that finds a pool by its handle. */
#include <linux/string.h>

#include "client.h"
#include "events.h"
#include "metadata.h"
#include "registry.h"

/*
 * Make @handles, an empty array of @count entries, the client's table of handles, and enter every
 * open pool in it. The old table is freed. But if it is the small table that is embedded in the
 * client, it is cleared instead, because libz88mem's fast path looks there without checking which
 * table is in use.
 */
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

/*
 * Double the client's table of handles if one more pool would make it more than half full.
 * Return 0, -EDQUOT or -ENOMEM.
 */
static int grow_table_if_needed(struct z88_client *client)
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
 * Give @pool a handle that no other pool of the arena has, and add it to the arena's
 * directory.
 *
 * Handles come from one counter for the whole arena, so the handle of a closed pool stays
 * invalid until the counter wraps, after 2^31 numbers. A number is skipped if its entry in
 * the client's table is in use, so that a lookup never has to deal with a collision.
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

/*
 * Give back the handle of @pool, which has failed to open, so that a failed open does not change
 * the handles of later pools. This steps the arena's counter of handles back by one, unless
 * another pool has drawn a handle in the meantime.
 */
static void return_handle(const struct z88_pool *pool)
{
	int last = (int)pool->handle;

	atomic_try_cmpxchg(&pool->arena->last_handle, &last, last - 1);
}

/*
 * Free the policy's bookkeeping and the pages of @pool, and remove it from the arena's
 * directory.
 */
static void empty_pool(struct z88_pool *pool)
{
	pool->policy->close(pool);
	z88_pool_give_all(pool);
	z88_directory_remove(&pool->arena->pools[Z88_ALL_POOLS], &pool->entries[Z88_ALL_POOLS]);
}

int z88_client_open_pool(struct z88_client *client, const struct z88_policy *policy,
			 const struct z88_mop *req)
{
	struct z88_pool *pool;
	int err;

	lockdep_assert_held(&client->lock);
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

	err = grow_table_if_needed(client);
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
	z88_report_if_no_room(pool, err, 0);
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

	/*
	 * Shrink the table only once it is empty: in a smaller table, two of the remaining
	 * handles could need the same entry.
	 */
	if (!client->nr_pools)
		replace_table(client, client->first_handles, Z88_FIRST_HANDLES);
}
