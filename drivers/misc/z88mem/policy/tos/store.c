// SPDX-License-Identifier: GPL-2.0
/*
 * The memory of an osmem pool: taking it from the arena as "stores", which are runs of up to a
 * bank of pages, and cutting those into blocks.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "core/search.h"
#include "osmem.h"

static_assert(Z88_ARENA_PAGES <= 0x10000, "add_stores() keeps page numbers in 16 bits");

static size_t blocks_size(const struct z88_osmem_pool *os, const struct z88_osmem_store *store)
{
	return DIV_ROUND_UP(store->size, os->min_stride) * sizeof(*store->blocks);
}

/* Allocate @store's array of block records, unless it has one. Return 0 or a negative errno. */
static int add_block_records(struct z88_osmem_pool *os, struct z88_osmem_store *store)
{
	struct z88_osmem_block *blocks;

	if (store->blocks)
		return 0;
	blocks = z88_meta_alloc(&os->pool, blocks_size(os, store));
	if (IS_ERR(blocks))
		return (int)PTR_ERR(blocks);
	store->blocks = blocks;
	return 0;
}

/*
 * Free the bookkeeping of the entries of @os->stores from @first up to @end, and zero those
 * entries. Each describes one run of the pool's pages; the pages are not given back.
 */
static void clear_stores(struct z88_osmem_pool *os, u32 first, u32 end)
{
	for (; first < end; first++) {
		z88_meta_free(&os->pool, os->stores[first].blocks,
			      blocks_size(os, &os->stores[first]));
		os->stores[first] = (struct z88_osmem_store) {};
	}
}

/*
 * Make room for @count more entries in @os->stores, the array that describes the pool's runs of
 * pages. Return 0 or a negative errno.
 */
static int reserve_stores(struct z88_osmem_pool *os, u32 count)
{
	const u32 capacity = max(os->nr_stores + count, 2 * os->nr_stores);
	struct z88_osmem_store *stores;

	if (os->nr_stores + count <= os->max_stores)
		return 0;
	stores = z88_meta_grow(&os->pool, os->stores, os->max_stores * sizeof(*stores),
			       capacity * sizeof(*stores));
	if (IS_ERR(stores))
		return (int)PTR_ERR(stores);
	os->stores = stores;
	os->max_stores = capacity;
	return 0;
}

/*
 * Check that the arena and the client's quota have room for @pages, so that no bookkeeping is
 * allocated for a request that is bound to fail. This takes nothing. Return 0 or a negative
 * errno.
 */
static int check_room(struct z88_pool *pool, u32 pages)
{
	bool room;

	spin_lock(&pool->arena->lock);
	room = z88_has_runs(pool->arena, pages);
	spin_unlock(&pool->arena->lock);
	return room ? z88_pool_check_quota(pool, pages) : -ENOSPC;
}

/*
 * Finish adding a store, a run of pages to cut blocks from, once the pool has taken its pages
 * from @first_page on. The store is the first unused entry of @os->stores, and its size must be
 * set already. Each page gets the store's index in its private word, for frees to find it by.
 */
static void place_store(struct z88_osmem_pool *os, u32 first_page)
{
	struct z88_osmem_store *store = &os->stores[os->nr_stores];
	u32 i;

	store->addr = first_page * Z88_PAGE_SIZE;
	for (i = 0; i < DIV_ROUND_UP(store->size, Z88_PAGE_SIZE); i++)
		*z88_page_private(&os->pool, first_page + i) = os->nr_stores;
	z88_add(os->pool.overhead, -store->size % Z88_PAGE_SIZE);
	z88_count_hole(&os->pool, store->size, (int)store->size);
	os->nr_stores++;
}

/*
 * Take @size more bytes from the arena for the pool. They come as "stores", separate runs of
 * pages, each of @store_size bytes except perhaps the last. @store_size must round up to a whole
 * bank of pages. With @with_blocks, also allocate the records of the stores' blocks now, so that
 * cutting those blocks later cannot fail. Return 0, or a negative errno with no store added.
 */
static int add_stores(struct z88_osmem_pool *os, u32 size, u32 store_size, bool with_blocks)
{
	const u32 pages = size / store_size * Z88_BANK_PAGES +
			  DIV_ROUND_UP(size % store_size, Z88_PAGE_SIZE);
	const u32 count = DIV_ROUND_UP(size, store_size);
	u16 firsts[Z88_BANKS];
	int err;
	u32 i;

	err = check_room(&os->pool, pages);
	if (err)
		return err;
	err = reserve_stores(os, count);
	if (err)
		return err;
	for (i = 0; i < count; i++) {
		struct z88_osmem_store *store = &os->stores[os->nr_stores + i];

		store->size = min(store_size, size - i * store_size);
		if (with_blocks) {
			err = add_block_records(os, store);
			if (err)
				goto clear;
		}
		cond_resched();
	}
	err = z88_pool_take_runs(&os->pool, pages, firsts);
	if (err)
		goto clear;
	for (i = 0; i < count; i++)
		place_store(os, firsts[i]);
	return 0;

clear:
	clear_stores(os, os->nr_stores, os->nr_stores + count);
	return err;
}

/*
 * Give a new pool its initial memory: take @size bytes from the arena, as one or more runs of
 * pages. Return 0, or a negative errno with no pages taken.
 */
int z88_osmem_add_first_stores(struct z88_osmem_pool *os, u32 size)
{
	return add_stores(os, size, Z88_BANK_SIZE, false);
}

void z88_osmem_release(struct z88_osmem_pool *os)
{
	clear_stores(os, 0, os->nr_stores);
	z88_meta_free(&os->pool, os->stores, os->max_stores * sizeof(*os->stores));
}

/* Cut a block of @size from the unused end of @store. Return it, or an ERR_PTR(). */
static struct z88_osmem_block *cut_from(struct z88_osmem_pool *os, struct z88_osmem_store *store,
					u32 size)
{
	const u32 unused = store->size - store->used, stride = Z88_SIZE_WORD + size;
	struct z88_osmem_block *block;
	int err;

	if (unused < stride)
		return ERR_PTR(-ENOSPC);
	err = add_block_records(os, store);
	if (err)
		return ERR_PTR(err);
	block = &store->blocks[store->used / os->min_stride];
	block->addr = store->addr + store->used + Z88_SIZE_WORD;
	block->size = size;
	INIT_LIST_HEAD(&block->node);
	store->used += stride;
	z88_count_hole(&os->pool, unused, -(int)unused);
	z88_count_hole(&os->pool, unused - stride, (int)(unused - stride));
	z88_add(os->pool.overhead, Z88_SIZE_WORD);
	return block;
}

/*
 * Cut a new block of @size from the pool's unused memory. That memory is a series of runs of pages,
 * or stores, which are used up in order. A block never spans two, so if the current store has too
 * little left, try the one after it. Return the block, or an ERR_PTR().
 */
struct z88_osmem_block *z88_osmem_cut(struct z88_osmem_pool *os, u32 size)
{
	struct z88_osmem_block *block = cut_from(os, &os->stores[os->current_store], size);

	if (block != ERR_PTR(-ENOSPC) || os->current_store + 1 == os->nr_stores)
		return block;
	block = cut_from(os, &os->stores[os->current_store + 1], size);
	if (!IS_ERR(block))
		os->current_store++;
	return block;
}

/*
 * Serve the policy's "extend" command, which enlarges a pool that is already open. Take more
 * pages from the arena, cut them into @count blocks of @block_size, and put those on the free
 * list for that size. Return 0, or a negative errno with none added.
 */
int z88_osmem_extend(struct z88_osmem_pool *os, u32 count, u32 block_size)
{
	const u32 stride = Z88_SIZE_WORD + block_size;
	u32 store = os->nr_stores;
	struct z88_osmem_block *block;
	int err;

	if (!count || count > Z88_ARENA_SIZE / stride)
		return -ERANGE;
	err = add_stores(os, count * stride, Z88_BANK_SIZE / stride * stride, true);
	if (err)
		return err;
	for (; store < os->nr_stores; store++) {
		while (!IS_ERR(block = cut_from(os, &os->stores[store], block_size)))
			list_add(&block->node, z88_osmem_chain(os, block_size));
		cond_resched();
	}
	z88_osmem_count_free(os, block_size, (int)count);
	return 0;
}

/*
 * Look up the block record for @addr, which must be in a page that the pool holds. If a block
 * starts at @addr, return it. If the pool imitates a version of TOS in which all blocks have one
 * size, also return the block for any address inside it. For any other address, return NULL or the
 * record of a nearby block. The caller must therefore compare the block's address with @addr.
 */
struct z88_osmem_block *z88_osmem_block_at(const struct z88_osmem_pool *os, u32 addr)
{
	const struct z88_osmem_store *store =
		&os->stores[*z88_page_private(&os->pool, addr / Z88_PAGE_SIZE)];
	const u32 offset = addr - store->addr - Z88_SIZE_WORD;
	struct z88_osmem_block *block;

	if (offset >= store->used)
		return NULL;
	block = &store->blocks[array_index_nospec(offset, store->used) / os->min_stride];
	return block->addr ? block : NULL;
}
