// SPDX-License-Identifier: GPL-2.0
/*
 * The oz-bank allocator, which uses OZ pools of one bank each in the way that a Z88 program does.
 * It allocates from one current pool, and opens another when that has no room (OZ's RC_ROOM). An
 * older pool is closed once its last block is freed.
 *
 * Pools are numbered from 1: pool n is bank_pools.at[n - 1]. block.pool holds that number, not
 * the pool's handle.
 */
#include "bank_pools.h"
#include "oz_calls.h"

struct bank_pool {
	uint32_t handle;
	union {
		uint32_t blocks;	/* while the pool is open: how many live blocks it has */
		uint32_t next_unused;	/* once it is closed: the next closed pool's number, or 0 */
	};
};

struct bank_pools {
	struct bank_pool *at;
	size_t count;
	uint32_t unused;	/* the head of the list of closed pools' numbers, or 0 */
	uint32_t current;	/* the number of the pool that serves requests, or 0 */
};

struct bank_pools *bank_pools_new(void)
{
	return xcalloc(1, sizeof(struct bank_pools));
}

void bank_pools_free(struct bank_pools *pools)
{
	if (pools)
		free(pools->at);
	free(pools);
}

/*
 * Close pool @number if it has no live blocks, unless it is the pool that is serving new requests.
 * Its entry in the array of pools goes on a free list, for open_another() to reuse.
 */
static void close_if_idle(struct runner *runner, uint32_t number)
{
	struct bank_pools *pools = runner->bank_pools;
	struct bank_pool *pool = &pools->at[number - 1];

	if (pool->blocks || number == pools->current)
		return;
	must(runner_mcl(runner, pool->handle), "mcl");
	pool->next_unused = pools->unused;
	pools->unused = number;
}

/*
 * Open a new pool, which serves all requests from now on. Close the pool that it replaces if that
 * has no live blocks. Return 0 or a negative errno.
 */
static int open_another(struct runner *runner)
{
	struct bank_pools *pools = runner->bank_pools;
	const int handle = runner_mop(runner, Z88_MM_S1);
	const uint32_t previous = pools->current;

	if (handle < 0)
		return handle;
	if (!pools->unused) {
		(void)APPEND(pools->at, pools->count);
		pools->unused = pools->count;
	}
	pools->current = pools->unused;
	pools->unused = pools->at[pools->current - 1].next_unused;
	pools->at[pools->current - 1] = (struct bank_pool) { .handle = handle };
	if (previous)
		close_if_idle(runner, previous);
	return 0;
}

static int try_current(struct runner *runner, uint32_t size, union block *block)
{
	const struct bank_pools *pools = runner->bank_pools;
	int granted = -ENOSPC;

	if (pools->current)
		granted = runner_mal(runner, pools->at[pools->current - 1].handle,
				     size_for(runner, size), &block->ptr);
	if (granted >= 0) {
		block->pool = pools->current;
		pools->at[pools->current - 1].blocks++;
	}
	return granted;
}

int bank_pools_alloc(struct runner *runner, uint32_t size, union block *block)
{
	const int granted = try_current(runner, size, block);
	int error;

	if (granted != -ENOSPC)
		return granted;
	error = open_another(runner);
	if (error)
		return error;
	return try_current(runner, size, block);
}

int bank_pools_release(struct runner *runner, const union block *block)
{
	struct bank_pool *pool;
	int error;

	if (!block->pool)
		return 0;
	pool = &runner->bank_pools->at[block->pool - 1];
	error = runner_mfr(runner, pool->handle, block->ptr);
	pool->blocks--;
	close_if_idle(runner, block->pool);
	return error;
}
