// SPDX-License-Identifier: GPL-2.0
/*
 * Allocating and freeing the kernel memory in which clients and pools keep their
 * bookkeeping, and charging it to the client's quota. pool.h documents the functions.
 */
#include <linux/string.h>

#include "limits.h"
#include "metadata.h"
#include "pool.h"

void *z88_account_alloc(struct z88_account *account, struct z88_arena *arena, size_t size)
{
	const size_t cost = z88_metadata_cost(size);
	void *meta;

	if (account->metadata + cost > READ_ONCE(z88_limits.metadata))
		return ERR_PTR(-EDQUOT);
	meta = z88_metadata_alloc(size, Z88_GFP);
	if (!meta)
		return ERR_PTR(-ENOMEM);
	z88_add(account->metadata, cost);
	atomic_long_add(cost, &arena->metadata);
	return meta;
}

void z88_account_free(struct z88_account *account, struct z88_arena *arena, const void *meta,
		      size_t size)
{
	if (!meta)
		return;
	z88_add(account->metadata, -z88_metadata_cost(size));
	atomic_long_sub(z88_metadata_cost(size), &arena->metadata);
	kvfree(meta);
}

void *z88_meta_alloc(struct z88_pool *pool, size_t size)
{
	void *meta = z88_account_alloc(pool->account, pool->arena, size);

	if (!IS_ERR(meta))
		z88_add(pool->metadata, z88_metadata_cost(size));
	return meta;
}

void z88_meta_free(struct z88_pool *pool, const void *meta, size_t size)
{
	if (meta)
		z88_add(pool->metadata, -z88_metadata_cost(size));
	z88_account_free(pool->account, pool->arena, meta, size);
}

void *z88_meta_grow(struct z88_pool *pool, const void *meta, size_t size, size_t new_size)
{
	void *grown = z88_meta_alloc(pool, new_size);

	if (!IS_ERR(grown) && meta) {
		memcpy(grown, meta, size);
		z88_meta_free(pool, meta, size);
	}
	return grown;
}
