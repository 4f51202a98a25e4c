// SPDX-License-Identifier: GPL-2.0
/* The memory of an osmem pool, and cutting it into blocks. */
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "core/search.h"
#include "osmem.h"

static size_t blocks_size(const struct z88_osmem_pool *os, const struct z88_osmem_store *store)
{
	return DIV_ROUND_UP(store->size, os->min_stride) * sizeof(*store->blocks);
}

static struct z88_osmem_block *blocks_of(struct z88_osmem_pool *os, struct z88_osmem_store *store)
{
	struct z88_osmem_block *blocks = store->blocks ?:
					 z88_meta_alloc(&os->pool, blocks_size(os, store));

	if (!IS_ERR(blocks))
		store->blocks = blocks;
	return blocks;
}

/* Forget the stores from number @first up to @end. */
static void clear_stores(struct z88_osmem_pool *os, u32 first, u32 end)
{
	for (; first < end; first++) {
		z88_meta_free(&os->pool, os->stores[first].blocks,
			      blocks_size(os, &os->stores[first]));
		os->stores[first] = (struct z88_osmem_store) {};
	}
}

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

/* Find out before any bookkeeping is made for pages that cannot be had. */
static int check_room(struct z88_pool *pool, u32 pages)
{
	bool room;

	spin_lock(&pool->arena->lock);
	room = z88_has_runs(pool->arena, pages);
	spin_unlock(&pool->arena->lock);
	return room ? z88_pool_check_quota(pool, pages) : -ENOSPC;
}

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

/* Add @size bytes in stores of at most @piece, which is within a page of a bank. All or none. */
static int add_stores(struct z88_osmem_pool *os, u32 size, u32 piece, bool with_blocks)
{
	const u32 pages = size / piece * Z88_BANK_PAGES + DIV_ROUND_UP(size % piece, Z88_PAGE_SIZE);
	const u32 count = DIV_ROUND_UP(size, piece);
	u16 firsts[Z88_BANKS];
	int err;
	u32 i;

	err = check_room(&os->pool, pages) ?: reserve_stores(os, count);
	for (i = 0; !err && i < count; i++) {
		os->stores[os->nr_stores + i].size = min(piece, size - i * piece);
		if (with_blocks)
			err = PTR_ERR_OR_ZERO(blocks_of(os, &os->stores[os->nr_stores + i]));
		cond_resched();
	}
	err = err ?: z88_pool_take_runs(&os->pool, pages, firsts);
	if (err) {
		clear_stores(os, os->nr_stores, os->nr_stores + i);
		return err;
	}
	for (i = 0; i < count; i++)
		place_store(os, firsts[i]);
	return 0;
}

/* Take the pool's own memory. */
int z88_osmem_add_first_stores(struct z88_osmem_pool *os, u32 size)
{
	return add_stores(os, size, Z88_BANK_SIZE, false);
}

void z88_osmem_release(struct z88_osmem_pool *os)
{
	clear_stores(os, 0, os->nr_stores);
	z88_meta_free(&os->pool, os->stores, os->max_stores * sizeof(*os->stores));
}

static struct z88_osmem_block *cut_from(struct z88_osmem_pool *os, struct z88_osmem_store *store,
					u32 size)
{
	const u32 unused = store->size - store->used, stride = Z88_SIZE_WORD + size;
	struct z88_osmem_block *block;

	if (unused < stride)
		return ERR_PTR(-ENOSPC);
	block = blocks_of(os, store);
	if (IS_ERR(block))
		return block;
	block += store->used / os->min_stride;
	block->addr = store->addr + store->used + Z88_SIZE_WORD;
	block->size = size;
	INIT_LIST_HEAD(&block->node);
	store->used += stride;
	z88_count_hole(&os->pool, unused, -(int)unused);
	z88_count_hole(&os->pool, unused - stride, (int)(unused - stride));
	z88_add(os->pool.overhead, Z88_SIZE_WORD);
	return block;
}

/* Cut a block from the unused end. None crosses from one store into the next. */
struct z88_osmem_block *z88_osmem_cut(struct z88_osmem_pool *os, u32 size)
{
	struct z88_osmem_block *block = cut_from(os, &os->stores[os->current_store], size);

	if (block != ERR_PTR(-ENOSPC) || os->current_store + 1 == os->nr_stores)
		return block;
	block = cut_from(os, &os->stores[os->current_store + 1], size);
	os->current_store += !IS_ERR(block);
	return block;
}

/* Put @count new blocks on their chain, all or none. */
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
 * The block that starts at @addr, in a page of the pool. Where all blocks have
 * one size, the block that @addr is anywhere in.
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
