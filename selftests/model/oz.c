// SPDX-License-Identifier: GPL-2.0
#include "model.h"

#define ANY_SLOT	(-1)

static const int cards_first[] = { 1, 2, 3, 0 };

static bool has(const struct model_pool *pool, uint32_t flag)
{
	return pool->mop.flags & flag;
}

static int bank_pages(const struct model_pool *pool)
{
	return pool->mop.segment ? 64 : 32;
}

static int page_of(const struct model_pool *pool, int bank, int page)
{
	return pool->mop.segment ? bank * 64 + page : bank / 2 * 128 + bank % 2 * 32 + page;
}

static bool usable(const struct model_pool *pool, int page)
{
	return page_is_free(page) && !(has(pool, FIX) && model.swap[page]);
}

static int count_usable(const struct model_pool *pool, int bank)
{
	int page, count = 0;

	if (!model.ram[page_of(pool, bank, 0) / 64])
		return 0;
	for (page = 0; page < bank_pages(pool); page++)
		count += usable(pool, page_of(pool, bank, page));
	return count;
}

static bool allowed(const struct model_pool *pool, int bank, bool narrowed, int card)
{
	if (card != ANY_SLOT)
		return bank / 64 == card;
	if (!narrowed || !has(pool, SLT))
		return true;
	return pool->mop.bank ? bank == pool->mop.bank : bank / 64 == pool->mop.slot;
}

static int most_free(const struct model_pool *pool, bool narrowed)
{
	int i, best = -ENOSPC, most = 0;

	for (i = 0; i < 256; i++) {
		const int bank = cards_first[i / 64] * 64 + i % 64;

		if (allowed(pool, bank, narrowed, ANY_SLOT) && count_usable(pool, bank) > most) {
			most = count_usable(pool, bank);
			best = bank;
		}
	}
	return best;
}

static int take_in_bank(const struct model_pool *pool, int bank, int count)
{
	int page, run = 0;

	for (page = 0; bank >= 0 && page < bank_pages(pool); page++) {
		run = usable(pool, page_of(pool, bank, page)) ? run + 1 : 0;
		if (run == count) {
			set_owner(page_of(pool, bank, page + 1 - count), count, pool->id);
			return page_of(pool, bank, page + 1 - count);
		}
	}
	return -ENOSPC;
}

static int take_page(struct model_pool *pool, int card)
{
	int i;

	if (has(pool, EXC) && !count_usable(pool, pool->bank) && most_free(pool, false) >= 0)
		pool->bank = most_free(pool, false);
	if (has(pool, EXC) || !has(pool, MUL))
		return take_in_bank(pool, pool->bank, 1);
	for (i = 0; i < 256; i++) {
		const int bank = cards_first[i / 64] * 64 +
				 (pool->mop.segment ? 63 - i % 64 : i % 64);

		if (allowed(pool, bank, true, card) && count_usable(pool, bank))
			return take_in_bank(pool, bank, 1);
	}
	return -ENOSPC;
}

static int take_block(const struct model_pool *pool, int count, int card)
{
	int bank, page = -ENOSPC;

	for (bank = 0; bank < 256 && page < 0; bank++)
		if (allowed(pool, bank, !has(pool, EXC), card) && count_usable(pool, bank))
			page = take_in_bank(pool, bank, count);
	return page;
}

static int oz_open(struct model_pool *pool)
{
	pool->recent = -1;
	if (has(pool, MUL) && !has(pool, EXC))
		return 0;
	pool->bank = most_free(pool, true);
	return MIN(pool->bank, 0);
}

static int rounded(int size)
{
	return size == 1 ? 2 : size == 254 ? 253 : size < 254 ? size : (size + 255) / 256 * 256;
}

static int cut_chunk(struct model_pool *pool, int page, int size)
{
	const bool *used = &model.used[(size_t)page * 256];
	int start, end;

	for (start = 1; start < 256; start = end + 1) {
		for (end = start; end < 256 && !used[end];)
			end++;
		if (end - start == size || end - start >= size + 2) {
			pool->recent = end - start == size ? -1 : page;
			set_used(page * 256 + end - size, size, true);
			return page * 256 + end - size;
		}
	}
	return -ENOSPC;
}

static int alloc_chunk(struct model_pool *pool, int size, int card)
{
	int addr = pool->recent < 0 ? -ENOSPC : cut_chunk(pool, pool->recent, size);
	int slot, i, page;

	for (slot = 3; slot >= 0; slot--)
		for (i = pool->containers.count - 1; i >= 0 && addr < 0; i--)
			if (pool->containers.at[i] / 4096 == slot)
				addr = cut_chunk(pool, pool->containers.at[i], size);
	if (addr >= 0)
		return addr;
	pool->recent = -1;
	page = take_page(pool, card);
	if (page < 0)
		return page;
	push(&pool->containers, page);
	return cut_chunk(pool, page, size);
}

static int oz_alloc(struct model_pool *pool, struct z88_mal *req)
{
	const int size = rounded((int)req->size), card = req->slot ? (int)req->slot : ANY_SLOT;
	int addr;

	if (req->slot && (!has(pool, MUL) || has(pool, EXC | SLT)))
		return -EINVAL;
	if (size > 256 && (!has(pool, MUL) || size > bank_pages(pool) * 256))
		return -ERANGE;
	if (size < 256)
		addr = alloc_chunk(pool, size, card);
	else
		addr = 256 *
		       (size == 256 ? take_page(pool, card) : take_block(pool, size / 256, card));
	if (addr < 0)
		return -ENOSPC;
	req->granted = size;
	add_allocation(pool, addr, size, MIN((int)req->size, size));
	return addr;
}

static int oz_free(struct model_pool *pool, int addr, int size)
{
	const int chunk_page = position_of(&pool->containers, addr / 256);
	struct allocation *found = allocation_around(pool, addr);
	int below, above;

	if (!found || (!size && addr != found->addr))
		return -EINVAL;
	size = size ? rounded(size) : found->granted;
	below = addr - found->addr;
	above = found->granted - below - size;
	if (above < 0 || below == 1 || above == 1 || (chunk_page < 0 && (addr % 256 || size % 256)))
		return -EINVAL;

	remove_allocation(found);
	if (below)
		add_allocation(pool, addr - below, below, below);
	if (above)
		add_allocation(pool, addr + size, above, above);
	if (chunk_page < 0) {
		set_owner(addr / 256, size / 256, NOBODY);
		return 0;
	}
	pool->recent = -1;
	set_used(addr, size, false);
	if (all_bytes_are(&model.used[addr - addr % 256], false, 256)) {
		set_owner(addr / 256, 1, NOBODY);
		remove_at(&pool->containers, chunk_page);
	}
	return 0;
}

static bool exists(const struct model_pool *pool, int bank, int page, int count)
{
	return count && page + count <= bank_pages(pool) && model.ram[page_of(pool, bank, 0) / 64];
}

int oz_model_axm(struct model_pool *pool, int bank, int page, int count)
{
	const int first = page_of(pool, bank, page);
	int i;

	if (pool->mop.policy != Z88_POLICY_OZ || !has(pool, MUL))
		return -ERANGE;
	if (!exists(pool, bank, page, count))
		return -ENXIO;
	for (i = 0; i < count; i++)
		if (!usable(pool, first + i))
			return -ENOSPC;
	set_owner(first, count, pool->id);
	return add_allocation(pool, first * 256, count * 256, count * 256)->addr;
}

int oz_model_fxm(struct model_pool *pool, int bank, int page, int count)
{
	const int first = page_of(pool, bank, page);
	int i;

	if (pool->mop.policy != Z88_POLICY_OZ || !exists(pool, bank, page, count))
		return -EINVAL;
	for (i = first; i < first + count; i++)
		if (model.owner[i] != pool->id || position_of(&pool->containers, i) >= 0)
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
		    (a & Z88_FM_FIX && model.swap[page]))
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
