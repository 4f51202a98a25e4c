// SPDX-License-Identifier: GPL-2.0
/*
 * The OZ policy's handling of whole pages: choosing where new pages come from, allocating and
 * freeing blocks of pages, and OS_Axm and OS_Fxm, with which the caller names the pages.
 */
#include <linux/nospec.h>

#include "core/search.h"
#include "oz.h"

/*
 * Return the bank from which OZ would take @count consecutive pages, or -ENOSPC. A nonzero @card
 * is the slot to search, in place of the pool's own slots. A pool that is tied to one bank gets
 * that bank even if it is full.
 */
static __always_inline int find_bank(struct z88_oz_pool *oz, u32 count, u32 card)
{
	const u32 slots = card ? BIT(card) : oz->slots;
	struct z88_arena *arena = oz->pool.arena;
	const bool exclusive = oz->pool.flags & Z88_MM_EXC;

	lockdep_assert_held(&arena->lock);
	if (oz->bank >= 0 && !exclusive)
		return oz->bank;
	if (count > 1)
		return z88_first_bank_with_run(arena, oz->search_flags, slots, count);
	if (!exclusive)
		return z88_top_bank(arena, oz->search_flags, slots);
	if (z88_usable_pages(arena, oz->search_flags, oz->bank))
		return oz->bank;
	return z88_most_free_bank(arena, oz->search_flags, slots);
}

/*
 * Take @count consecutive pages, the lowest that are usable in the bank that find_bank() chooses.
 * Return the first page, or a negative errno.
 */
static __always_inline int take_pages(struct z88_oz_pool *oz, u32 count, u32 card)
{
	struct z88_arena *arena = oz->pool.arena;
	int bank, page, err;

	spin_lock(&arena->lock);
	bank = find_bank(oz, count, card);
	page = bank < 0 ? bank : z88_run_in_bank(arena, oz->search_flags, bank, count);
	if (page < 0) {
		spin_unlock(&arena->lock);
		return page;
	}
	err = z88_pool_take_and_unlock(&oz->pool, page, count);
	if (!err && count == 1 && oz->pool.flags & Z88_MM_EXC)
		oz->bank = bank;
	return err ?: page;
}

/*
 * Take one page, and return its number or a negative errno. This is the common case. It has a
 * function of its own so that the compiler drops the code for longer runs from this inlined copy
 * of take_pages().
 */
int z88_oz_take_page(struct z88_oz_pool *oz, u32 card)
{
	return take_pages(oz, 1, card);
}

static u32 pages_for(u32 size)
{
	return DIV_ROUND_UP(size, Z88_PAGE_SIZE);
}

/*
 * Record @count pages from @page on, which the pool holds, as one live block. Its size goes in
 * the first page's private word, where a free finds it, and in the statistics.
 */
static void record_block(struct z88_pool *pool, u32 page, u32 count)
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
	else if (oz->pool.flags & Z88_MM_MUL && count <= z88_search_bank_pages(oz->search_flags))
		page = take_pages(oz, count, card);
	else
		page = -ERANGE;
	if (page < 0)
		return page;
	*z88_page_private(&oz->pool, page) = size;
	return z88_grant(&oz->pool, page * Z88_PAGE_SIZE, size, count * Z88_PAGE_SIZE, ptr);
}

/*
 * Return the first page of the block that @page is in. Only that page has a nonzero private word.
 */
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

/*
 * Free the pages from @from up to @to, which lie in the block whose first page is @start. Any
 * pages of the block that are left before or after them become separate blocks.
 */
static __always_inline void carve_block(struct z88_pool *pool, u32 start, u32 from, u32 to)
{
	const u32 end = block_end(pool, start);

	z88_count_free(pool, *z88_page_private(pool, start), (end - start) * Z88_PAGE_SIZE);
	*z88_page_private(pool, start) = 0;
	if (start < from)
		record_block(pool, start, from - start);
	if (to < end)
		record_block(pool, to, end - to);
	z88_pool_give(pool, from, to - from);
}

/*
 * OS_Mfr for whole pages. Free @size bytes at @addr, rounded up to pages, which may be only part
 * of a block. A @size of 0 frees the whole block that starts at @addr. Return 0 or -EINVAL.
 */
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

/*
 * Return the number in the arena of the first page that @req names by bank and page, or -ENXIO
 * if @req's pages do not all lie in one bank of RAM. Segment 0 is only 8K wide, so for a pool
 * there, bank numbers 2n and 2n + 1 mean the two halves of bank 2n.
 */
static int named_page(const struct z88_oz_pool *oz, const struct z88_pages *req)
{
	u32 page;

	if (req->bank >= Z88_BANKS ||
	    !z88_pages_within(req->page, req->count, z88_search_bank_pages(oz->search_flags)))
		return -ENXIO;
	page = z88_search_first_page(oz->search_flags, req->bank) + req->page;
	page = array_index_nospec(page, Z88_ARENA_PAGES);
	return z88_arena_has_bank(oz->pool.arena, page / Z88_BANK_PAGES) ? (int)page : -ENXIO;
}

/* OS_Axm: allocate exactly the pages that @req names, all or none. Return 0 or a negative errno. */
int z88_oz_axm(struct z88_pool *pool, const struct z88_pages *req)
{
	const struct z88_oz_pool *oz = z88_to_oz(pool);
	const int page = named_page(oz, req);
	int err;

	if (!(pool->flags & Z88_MM_MUL))
		return -ERANGE;
	if (page < 0)
		return page;
	if (oz->search_flags & Z88_SEARCH_NO_SWAP &&
	    z88_bank(pool->arena, page / Z88_BANK_PAGES)->swap & z88_page_mask(page, req->count))
		return -ENOSPC;
	err = z88_pool_take(pool, page, req->count);
	if (err)
		return err == -EAGAIN ? -ENOSPC : err;
	record_block(pool, page, req->count);
	return 0;
}

/*
 * OS_Fxm: free the pages that @req names. Unlike in OS_Mfr, they may span several blocks, but
 * none may be a page of chunks. Return 0, or -EINVAL with nothing freed.
 */
int z88_oz_fxm(struct z88_pool *pool, const struct z88_pages *req)
{
	const struct z88_oz_pool *oz = z88_to_oz(pool);
	const int first = named_page(oz, req);
	const u32 end = first + req->count;
	u32 page, to;

	if (first < 0)
		return -EINVAL;
	for (page = first; page < end; page++)
		if (!z88_pool_holds(pool, page) ||
		    *z88_page_private(pool, page) & Z88_OZ_CHUNK_PAGE)
			return -EINVAL;

	for (page = first; page < end; page = to) {
		const u32 start = block_start(pool, page);

		to = min(end, block_end(pool, start));
		carve_block(pool, start, page, to);
	}
	return 0;
}
