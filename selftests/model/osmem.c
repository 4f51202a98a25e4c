// SPDX-License-Identifier: GPL-2.0
#include "model.h"

static const int md_offsets[][5] = {
	[Z88_OSMEM_EMUTOS] = { 4, 22, 40 },
	[Z88_OSMEM_TOS104] = { 4, 20, 36, 52 },
};

static int mode(const struct model_pool *pool)
{
	return (int)pool->mop.params[Z88_OSMEM_MODE];
}

static int whole_block(const struct model_pool *pool)
{
	return mode(pool) == Z88_OSMEM_TOS104 ? 68 : 64;
}

static int rounded(const struct model_pool *pool, int size)
{
	if (mode(pool) == Z88_OSMEM_QUICK)
		return howmany(size, 16) < (int)pool->mop.params[Z88_OSMEM_MAXQUICK] ?
		       roundup(size, 16) : -ERANGE;
	return size <= 16 ? 16 : size <= whole_block(pool) ? whole_block(pool) : -ERANGE;
}

/* Append each piece's addr to @addrs and its size to @sizes: all of them or none. */
static int take_pieces(const struct model_pool *pool, int size, int piece, struct sequence *addrs,
		       struct sequence *sizes)
{
	for (; size > 0; size -= piece) {
		const int page = first_free_run(howmany(MIN(size, piece), 256));

		while (page < 0 && addrs->count)
			set_owner(addrs->at[--addrs->count] / 256, howmany(piece, 256), OZ_NOBODY);
		if (page < 0)
			return page;
		set_owner(page, howmany(MIN(size, piece), 256), pool->id);
		push(addrs, page * 256);
		push(sizes, MIN(size, piece));
	}
	return 0;
}

static int osmem_open(struct model_pool *pool)
{
	return take_pieces(pool, (int)pool->mop.params[Z88_OSMEM_SIZE], 16384, &pool->stores,
			   &pool->store_sizes);
}

static void put_block(struct model_pool *pool, int addr, int size)
{
	push(&pool->chain, addr);
	push(&pool->chain_sizes, size);
}

static int get_block(struct model_pool *pool, int size)
{
	const int position = position_of(&pool->chain_sizes, size);
	int addr;

	if (position >= 0) {
		addr = pool->chain.at[position];
		remove_at(&pool->chain, position);
		remove_at(&pool->chain_sizes, position);
		return addr;
	}
	if (pool->used + 2 + size > pool->store_sizes.at[pool->store]) {
		if (pool->store + 1 == pool->stores.count ||
		    2 + size > pool->store_sizes.at[pool->store + 1])
			return -ENOSPC;
		pool->store++;
		pool->used = 0;
	}
	pool->used += 2 + size;
	return pool->stores.at[pool->store] + pool->used - size;
}

/* How many places of a shared block are free, and the lowest of them. */
static int free_places(const struct model_pool *pool, int block, int *lowest)
{
	const int *offset;
	int count = 0;

	for (offset = md_offsets[mode(pool)]; *offset; offset++)
		if (!allocation_around(pool, block + *offset) && !count++)
			*lowest = block + *offset;
	return count;
}

static int osmem_free(struct model_pool *pool, int addr, int size)
{
	struct allocation *found = allocation_around(pool, addr), a;
	int places, lowest;

	if (!found || found->addr != addr || (size && rounded(pool, size) != found->granted))
		return -EINVAL;
	a = *found;
	remove_allocation(found);
	if (a.within < 0) {
		remove_at(&pool->idle, position_of(&pool->idle, addr));
		put_block(pool, addr, a.granted);
		return 0;
	}
	places = free_places(pool, a.within, &lowest);
	if (places == 1)
		push(&pool->containers, a.within);
	if (!md_offsets[mode(pool)][places]) {
		remove_at(&pool->containers, position_of(&pool->containers, a.within));
		put_block(pool, a.within, whole_block(pool));
	}
	return 0;
}

static int alloc_md(struct model_pool *pool, int requested)
{
	int block, addr = 0;

	if (!pool->containers.count) {
		block = get_block(pool, whole_block(pool));
		if (block < 0)
			return block;
		push(&pool->containers, block);
	}
	block = pool->containers.at[pool->containers.count - 1];
	if (free_places(pool, block, &addr) == 1)
		pool->containers.count--;
	add_allocation(pool, addr, 16, requested)->within = block;
	return addr;
}

static int osmem_alloc(struct model_pool *pool, struct z88_mal *req)
{
	const int size = rounded(pool, (int)req->size);
	int addr;

	if (size < 0)
		return size;
	req->granted = size;
	if (size == 16 && mode(pool) != Z88_OSMEM_QUICK)
		return alloc_md(pool, (int)req->size);
	addr = get_block(pool, size);
	if (addr < 0 && mode(pool) == Z88_OSMEM_EMUTOS) {
		req->reclaimed = pool->idle.count;
		while (pool->idle.count)
			CHECK(!osmem_free(pool, pool->idle.at[0], 0));
		addr = get_block(pool, size);
	}
	if (addr >= 0)
		add_allocation(pool, addr, size, (int)req->size);
	return addr;
}

static int extend(struct model_pool *pool, int count)
{
	const int stride = whole_block(pool) + 2;
	static struct sequence addrs, sizes;
	int i, offset, error;

	if (!count || rounded(pool, 64) < 0)
		return -ERANGE;
	addrs.count = 0;
	sizes.count = 0;
	error = take_pieces(pool, count * stride, 16384 / stride * stride, &addrs, &sizes);
	for (i = 0; i < addrs.count; i++)
		for (offset = 2; offset < sizes.at[i]; offset += stride)
			put_block(pool, addrs.at[i] + offset, stride - 2);
	return error;
}

int osmem_model_command(struct model_pool *pool, uint32_t op, int arg)
{
	const struct allocation *found = allocation_around(pool, arg);
	const int position = position_of(&pool->idle, arg);

	if (op == Z88_OSMEM_EXTEND)
		return extend(pool, arg);
	if (!found || found->addr != arg || found->within >= 0)
		return -EINVAL;
	if (op == Z88_OSMEM_BUSY)
		remove_at(&pool->idle, position);
	else if (position < 0)
		push(&pool->idle, arg);
	return 0;
}

const struct model_policy osmem_model = { osmem_open, osmem_alloc, osmem_free };
