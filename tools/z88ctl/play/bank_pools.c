// SPDX-License-Identifier: GPL-2.0
/*
 * oz-bank: one-bank pools as a Z88 program uses them. It opens another on
 * RC_ROOM, and closes an old one once that is empty. A block's pool is 1 + an
 * index in bank_pools.at.
 */
#include "bank_pools.h"
#include "oz_calls.h"

struct bank_pool {
	uint32_t handle;
	uint32_t blocks;	/* or, once closed, the next unused number */
};

struct bank_pools {
	struct bank_pool *at;
	size_t count;
	uint32_t unused;
	uint32_t current;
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

static void close_if_idle(struct runner *runner, uint32_t number)
{
	struct bank_pools *pools = runner->bank_pools;
	struct bank_pool *pool = &pools->at[number - 1];

	if (pool->blocks || number == pools->current)
		return;
	must(runner_mcl(runner, pool->handle), "mcl");
	pool->blocks = pools->unused;
	pools->unused = number;
}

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
	pools->unused = pools->at[pools->current - 1].blocks;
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

	if (granted != -ENOSPC)
		return granted;
	return open_another(runner) ?: try_current(runner, size, block);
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
