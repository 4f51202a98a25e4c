// SPDX-License-Identifier: GPL-2.0
/* exec and puddle: textbook first fit, eight bytes at a time. */
#include "model.h"

#define SLOT_SIZE	(1 << 20)

static bool region_has(int slot, uint32_t flags)
{
	const uint32_t attributes = Z88_MEMF_PUBLIC | Z88_MEMF_24BITDMA |
				    (slot ? Z88_MEMF_FAST : Z88_MEMF_CHIP | Z88_MEMF_LOCAL);

	return !(flags & 0xffff & ~attributes);
}

static bool available(const struct model_pool *pool, int addr)
{
	return model.machine.owner[addr / 256] == pool->id ? !model.used[addr] :
							     page_is_free(addr / 256);
}

/* Whether a hole must end between this granule of a slot and the one before it. */
static bool is_wall(const struct model_pool *pool, int offset)
{
	return offset % (pool->mop.flags & Z88_FLAT ? SLOT_SIZE : 16384) == 0;
}

/* Walking down from the top finds the high end of the highest hole. */
static int fit_in_slot(const struct model_pool *pool, int slot, int size, bool reverse)
{
	int offset, run = 0;

	for (offset = 0; offset < SLOT_SIZE; offset += 8) {
		const int addr = slot * SLOT_SIZE + (reverse ? SLOT_SIZE - 8 - offset : offset);

		if (!model.machine.ram[addr / 16384])
			offset += 16384 - 8;
		run = available(pool, addr) ? (is_wall(pool, offset) ? 0 : run) + 8 : 0;
		if (run == size)
			return reverse ? addr : addr + 8 - size;
	}
	return -ENOSPC;
}

static int alloc_mem(const struct model_pool *pool, int size, uint32_t flags)
{
	int turn, addr = -ENOSPC;

	for (turn = 1; turn <= 4 && addr < 0; turn++)
		if (region_has(turn % 4, flags))
			addr = fit_in_slot(pool, turn % 4, size, flags & Z88_MEMF_REVERSE);
	if (addr >= 0) {
		set_used(addr, size, true);
		set_owner(addr / 256, (addr + size - 1) / 256 - addr / 256 + 1, pool->id);
	}
	return addr;
}

static void free_mem(int addr, int size)
{
	int page;

	set_used(addr, size, false);
	for (page = addr / 256; page * 256 < addr + size; page++)
		if (all_bytes_are(&model.used[(size_t)page * 256], false, 256))
			set_owner(page, 1, OZ_NOBODY);
}

void exec_model_avail(const struct model_pool *pool, uint32_t flags, uint32_t *results)
{
	uint32_t bank, offset, run = 0;

	memset(results, 0, Z88_MAX_RESULTS * sizeof(*results));
	for (bank = 0; bank < 256; bank++) {
		if (!model.machine.ram[bank] || !region_has((int)bank / 64, flags))
			continue;
		if (is_wall(pool, (int)bank * 16384))
			run = 0;
		for (offset = 0; offset < 16384; offset += 8) {
			run = available(pool, (int)(bank * 16384 + offset)) ? run + 8 : 0;
			results[Z88_AVAIL_FREE] += run ? 8 : 0;
			results[Z88_AVAIL_LARGEST] = MAX(results[Z88_AVAIL_LARGEST], run);
			if (!model.machine.reserved[bank * 64 + offset / 256])
				results[Z88_AVAIL_TOTAL] += 8;
		}
	}
	results[Z88_AVAIL_SELECTED] = results[flags & Z88_MEMF_LARGEST ? Z88_AVAIL_LARGEST :
					      flags & Z88_MEMF_TOTAL ? Z88_AVAIL_TOTAL :
					      Z88_AVAIL_FREE];
}

static int open_nothing(struct model_pool *pool)
{
	return 0;
}

static int exec_alloc(struct model_pool *pool, struct z88_mal *req)
{
	const int header = req->flags & Z88_MEMF_VEC ? 4 : 0;
	const int size = roundup((int)req->size + header, 8);
	const bool too_long = size > 16384 && !(pool->mop.flags & Z88_FLAT);
	const int addr = too_long ? -ERANGE : alloc_mem(pool, size, req->flags);

	if (addr < 0)
		return addr;
	req->granted = size - header;
	add_allocation(pool, addr + header, size - header, (int)req->size)->header = header;
	return addr + header;
}

static bool has_guests(const struct model_pool *pool, int puddle)
{
	int i;

	for (i = 0; i < model.nr_allocations; i++)
		if (model.allocations[i].pool == pool->id && model.allocations[i].within == puddle)
			return true;
	return false;
}

static int amiga_free(struct model_pool *pool, int addr, int size)
{
	struct allocation *found = allocation_around(pool, addr), a;

	if (!found || found->addr != addr ||
	    (size && roundup(size + found->header, 8) != found->granted + found->header))
		return -EINVAL;
	a = *found;
	remove_allocation(found);
	if (a.within < 0) {
		free_mem(addr - a.header, a.granted + a.header);
	} else if (!has_guests(pool, a.within)) {
		free_mem(a.within, roundup((int)pool->mop.params[Z88_PUDDLE_SIZE], 8));
		remove_at(&pool->containers, position_of(&pool->containers, a.within));
	}
	return 0;
}

static int puddle_open(struct model_pool *pool)
{
	const uint32_t *params = pool->mop.params;

	if (params[Z88_PUDDLE_SIZE] > 16384 && !(pool->mop.flags & Z88_FLAT))
		return -EINVAL;
	return params[Z88_PUDDLE_THRESHOLD] > params[Z88_PUDDLE_SIZE] ? -EINVAL : 0;
}

static int fit_in_puddle(const struct model_pool *pool, int puddle, int length, int size)
{
	static bool taken[SLOT_SIZE / 8];
	int i, run = 0;

	memset(taken, false, length / 8);
	for (i = 0; i < model.nr_allocations; i++) {
		const struct allocation *a = &model.allocations[i];

		if (a->pool == pool->id && a->within == puddle)
			memset(&taken[(a->addr - puddle) / 8], true, a->granted / 8);
	}
	for (i = 0; i < length / 8; i++) {
		run = taken[i] ? 0 : run + 8;
		if (run == size)
			return puddle + (i + 1) * 8 - size;
	}
	return -ENOSPC;
}

static int puddle_alloc(struct model_pool *pool, struct z88_mal *req)
{
	const int length = roundup((int)pool->mop.params[Z88_PUDDLE_SIZE], 8);
	const bool newest = pool->mop.params[Z88_PUDDLE_ORDER] == Z88_PUDDLE_NEWEST;
	const bool shares = req->size <= pool->mop.params[Z88_PUDDLE_THRESHOLD];
	const int size = roundup((int)req->size, 8);
	int i, addr = -ENOSPC, puddle = -1;

	for (i = 0; shares && i < pool->containers.count && addr < 0; i++) {
		puddle = pool->containers.at[newest ? pool->containers.count - 1 - i : i];
		addr = fit_in_puddle(pool, puddle, length, size);
	}
	if (addr < 0) {
		addr = alloc_mem(pool, shares ? length : size, pool->mop.flags);
		if (addr < 0)
			return addr;
		puddle = shares ? addr : -1;
		if (shares)
			push(&pool->containers, puddle);
	}
	req->granted = size;
	add_allocation(pool, addr, size, (int)req->size)->within = puddle;
	return addr;
}

const struct model_policy exec_model = { open_nothing, exec_alloc, amiga_free };
const struct model_policy puddle_model = { puddle_open, puddle_alloc, amiga_free };
