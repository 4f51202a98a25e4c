// SPDX-License-Identifier: GPL-2.0
/* What OZ refuses, and its allocations. Where things go is the model of z88ctl's z80/. */
#include "model.h"

static bool has(const struct model_pool *pool, uint32_t flag)
{
	return pool->mop.flags & flag;
}

static int oz_open(struct model_pool *pool)
{
	pool->oz = (struct oz_pool) { &model.machine, pool->id, pool->mop };
	return oz_mop(&pool->oz);
}

static int oz_alloc(struct model_pool *pool, struct z88_mal *req)
{
	const int size = oz_granted((int)req->size);
	int addr;

	if (req->slot && (!has(pool, MUL) || has(pool, EXC | SLT)))
		return -EINVAL;
	if (size > 256 && (!has(pool, MUL) || size > oz_bank_pages(&pool->oz) * 256))
		return -ERANGE;
	addr = oz_mal(&pool->oz, size, req->slot ? (int)req->slot : OZ_ANY_SLOT);
	if (addr < 0)
		return addr;
	req->granted = size;
	add_allocation(pool, addr, size, MIN((int)req->size, size));
	return addr;
}

static int oz_free(struct model_pool *pool, int addr, int size)
{
	const bool has_chunks = model.machine.pages[addr / 256].has_chunks;
	struct allocation *found = allocation_around(pool, addr);
	int below, above;

	if (!found || (!size && addr != found->addr))
		return -EINVAL;
	size = size ? oz_granted(size) : found->granted;
	below = addr - found->addr;
	above = found->granted - below - size;
	if (above < 0 || below == 1 || above == 1 || (!has_chunks && (addr % 256 || size % 256)))
		return -EINVAL;

	remove_allocation(found);
	if (below)
		add_allocation(pool, addr - below, below, below);
	if (above)
		add_allocation(pool, addr + size, above, above);
	oz_mfr(&pool->oz, addr, size);
	return 0;
}

static bool exists(const struct model_pool *pool, int bank, int page, int count)
{
	return count && page + count <= oz_bank_pages(&pool->oz) &&
	       model.machine.ram[oz_page_of(&pool->oz, bank, 0) / 64];
}

int oz_model_axm(struct model_pool *pool, int bank, int page, int count)
{
	const int first = oz_page_of(&pool->oz, bank, page);
	int i;

	if (pool->mop.policy != Z88_POLICY_OZ || !has(pool, MUL))
		return -ERANGE;
	if (!exists(pool, bank, page, count))
		return -ENXIO;
	for (i = 0; i < count; i++)
		if (!oz_is_usable(&pool->oz, first + i))
			return -ENOSPC;
	oz_take_pages(&pool->oz, first, count);
	return add_allocation(pool, first * 256, count * 256, count * 256)->addr;
}

int oz_model_fxm(struct model_pool *pool, int bank, int page, int count)
{
	const int first = oz_page_of(&pool->oz, bank, page);
	int i;

	if (pool->mop.policy != Z88_POLICY_OZ || !exists(pool, bank, page, count))
		return -EINVAL;
	for (i = first; i < first + count; i++)
		if (model.machine.owner[i] != pool->id || model.machine.pages[i].has_chunks)
			return -EINVAL;
	for (i = first; i < first + count; i++)
		CHECK(!oz_free(pool, i * 256, 256));
	return 0;
}

static bool fma_fits(int a, int first, int count)
{
	int page;

	for (page = first; page < first + count; page++)
		if (page / 64 != first / 64 || !page_is_free(page) ||
		    (a & Z88_FM_FIX && model.machine.swap[page]))
			return false;
	return !(a & Z88_FM_EVN && first / 64 % 2) && (a & Z88_FM_ANY || first / 4096 == a % 4);
}

int oz_model_fma(int a, int page, int count)
{
	int first;

	if (!count || count + (a & Z88_FM_NOF ? 0 : page) > 64)
		return -ENXIO;
	for (first = 0; first < Z88_ARENA_PAGES; first++)
		if ((a & Z88_FM_NOF || first % 64 == page) && fma_fits(a, first, count))
			return first * 256;
	return -ENOSPC;
}

const struct model_policy oz_model = { oz_open, oz_alloc, oz_free };
