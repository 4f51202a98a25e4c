// SPDX-License-Identifier: GPL-2.0
/* OZ's whole pages: where new ones come from, blocks, and explicit allocation. */
#include <linux/nospec.h>

#include "core/search.h"
#include "oz.h"

/* The bank for a new page, or for a block of @count. A @card overrides the pool's slots. */
static __always_inline int find_bank(struct z88_oz_pool *oz, u32 count, u32 card)
{
	const u32 slots = card ? BIT(card) : oz->slots;
	struct z88_arena *arena = oz->pool.arena;
	const bool exclusive = oz->pool.flags & Z88_MM_EXC;

	if (oz->bank >= 0 && !exclusive)
		return oz->bank;
	if (count > 1)
		return z88_first_bank_with_run(arena, oz->view, slots, count);
	if (!exclusive)
		return z88_top_bank(arena, oz->view, slots);
	if (z88_usable_pages(arena, oz->view, oz->bank))
		return oz->bank;
	return z88_most_free_bank(arena, oz->view, slots);
}

/* Take a page or a block; return its first page. */
static __always_inline int take_pages(struct z88_oz_pool *oz, u32 count, u32 card)
{
	struct z88_arena *arena = oz->pool.arena;
	int bank, page, err;

	spin_lock(&arena->lock);
	bank = find_bank(oz, count, card);
	page = bank < 0 ? bank : z88_run_in_bank(arena, oz->view, bank, count);
	if (page < 0) {
		spin_unlock(&arena->lock);
		return page;
	}
	err = z88_pool_take_and_unlock(&oz->pool, page, count);
	if (!err && count == 1 && oz->pool.flags & Z88_MM_EXC)
		oz->bank = bank;
	return err ?: page;
}

/* On its own, so that the common case has all that is about runs compiled away. */
int z88_oz_take_page(struct z88_oz_pool *oz, u32 card)
{
	return take_pages(oz, 1, card);
}

static u32 pages_for(u32 size)
{
	return DIV_ROUND_UP(size, Z88_PAGE_SIZE);
}

static void add_block(struct z88_pool *pool, u32 page, u32 count)
{
	*z88_page_private(pool, page) = count * Z88_PAGE_SIZE;
	z88_count_alloc(pool, count * Z88_PAGE_SIZE, count * Z88_PAGE_SIZE);
}

int z88_oz_alloc_block(struct z88_oz_pool *oz, u32 size, u32 card, struct z88_ptr *ptr)
{
	const u32 count = pages_for(size);
	int page;

	if (count == 1)
		page = z88_oz_take_page(oz, card);
	else if (oz->pool.flags & Z88_MM_MUL && count <= z88_search_bank_pages(oz->view))
		page = take_pages(oz, count, card);
	else
		page = -ERANGE;
	if (page < 0)
		return page;
	*z88_page_private(&oz->pool, page) = size;
	return z88_grant(&oz->pool, page * Z88_PAGE_SIZE, size, count * Z88_PAGE_SIZE, ptr);
}

static u32 block_start(const struct z88_pool *pool, u32 page)
{
	while (!*z88_page_private(pool, page))
		page--;
	return page;
}

static u32 block_end(const struct z88_pool *pool, u32 start)
{
	return start + pages_for(*z88_page_private(pool, start));
}

/* Free pages @from up to @to of the block at @start. What is left are blocks of their own. */
static __always_inline void carve_block(struct z88_pool *pool, u32 start, u32 from, u32 to)
{
	const u32 end = block_end(pool, start);

	z88_count_free(pool, *z88_page_private(pool, start), (end - start) * Z88_PAGE_SIZE);
	*z88_page_private(pool, start) = 0;
	if (start < from)
		add_block(pool, start, from - start);
	if (to < end)
		add_block(pool, to, end - to);
	z88_pool_give(pool, from, to - from);
}

int z88_oz_free_block(struct z88_oz_pool *oz, u32 addr, u32 size)
{
	const u32 from = addr / Z88_PAGE_SIZE;
	const u32 start = block_start(&oz->pool, from);
	const u32 end = block_end(&oz->pool, start);
	const u32 to = size ? from + pages_for(size) : end;

	if (addr % Z88_PAGE_SIZE || to > end || (!size && from != start))
		return -EINVAL;
	carve_block(&oz->pool, start, from, to);
	return 0;
}

/* The first page that @req names in the pool's own terms. */
static int named_page(const struct z88_oz_pool *oz, const struct z88_pages *req)
{
	u32 page;

	if (req->bank >= Z88_BANKS ||
	    !z88_pages_within(req->page, req->count, z88_search_bank_pages(oz->view)))
		return -ENXIO;
	page = z88_search_first_page(oz->view, req->bank) + req->page;
	page = array_index_nospec(page, Z88_ARENA_PAGES);
	return z88_arena_has_bank(oz->pool.arena, page / Z88_BANK_PAGES) ? (int)page : -ENXIO;
}

int z88_oz_axm(struct z88_pool *pool, const struct z88_pages *req)
{
	const struct z88_oz_pool *oz = z88_to_oz(pool);
	const int page = named_page(oz, req);
	int err;

	if (!(pool->flags & Z88_MM_MUL))
		return -ERANGE;
	if (page < 0)
		return page;
	if (oz->view & Z88_SEARCH_NO_SWAP &&
	    z88_bank(pool->arena, page / Z88_BANK_PAGES)->swap & z88_page_mask(page, req->count))
		return -ENOSPC;
	err = z88_pool_take(pool, page, req->count);
	if (err)
		return err == -EAGAIN ? -ENOSPC : err;
	add_block(pool, page, req->count);
	return page * Z88_PAGE_SIZE;
}

/* Unlike OS_Mfr, this may run across several allocations. */
int z88_oz_fxm(struct z88_pool *pool, const struct z88_pages *req)
{
	const struct z88_oz_pool *oz = z88_to_oz(pool);
	const int first = named_page(oz, req);
	const u32 end = first + req->count;
	u32 page, to;

	if (first < 0)
		return -EINVAL;
	for (page = first; page < end; page++)
		if (!z88_pool_holds(pool, page) || *z88_page_private(pool, page) & Z88_OZ_CHUNK_PAGE)
			return -EINVAL;

	for (page = first; page < end; page = to) {
		const u32 start = block_start(pool, page);

		to = min(end, block_end(pool, start));
		carve_block(pool, start, page, to);
	}
	return first * Z88_PAGE_SIZE;
}
