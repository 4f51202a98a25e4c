// SPDX-License-Identifier: GPL-2.0
/* The memory of an osmem pool, and cutting it into blocks. */
#include <linux/nospec.h>
#include <linux/overflow.h>
#include <linux/sched/signal.h>

#include "osmem.h"

static size_t meta_size(const struct z88_osmem_pool *os, u32 size)
{
	const struct z88_osmem_store *store = NULL;

	return struct_size(store, blocks, z88_osmem_cells(os, size));
}

static u32 store_pages(const struct z88_osmem_store *store)
{
	return DIV_ROUND_UP(store->size, Z88_PAGE_SIZE);
}

static void free_stores(struct z88_osmem_pool *os, struct list_head *stores)
{
	struct z88_osmem_store *store, *next;

	list_for_each_entry_safe(store, next, stores, node)
		z88_meta_free(&os->pool, store, meta_size(os, store->size));
	INIT_LIST_HEAD(stores);
}

/* Give each of @stores its pages. All but the last have a bank's worth. */
static int place_stores(struct z88_osmem_pool *os, struct list_head *stores, u32 pages)
{
	u16 firsts[Z88_BANKS], *first = firsts;
	const int err = z88_pool_take_runs(&os->pool, pages, firsts);
	struct z88_osmem_store *store;
	u32 i;

	if (err)
		return err;
	list_for_each_entry(store, stores, node) {
		store->addr = *first * Z88_PAGE_SIZE;
		for (i = 0; i < store_pages(store); i++)
			os->pool.notes[*first + i] = store;
		first++;
	}
	return 0;
}

/* Fill the empty list @stores with @size bytes in pieces of at most @piece, or leave it empty. */
static int add_stores(struct z88_osmem_pool *os, struct list_head *stores, u32 size, u32 piece)
{
	u32 done, pages = 0;
	int err;

	for (done = 0; done < size; done += piece) {
		const u32 bytes = min(piece, size - done);
		struct z88_osmem_store *store = z88_meta_alloc(&os->pool, meta_size(os, bytes));

		if (!store)
			break;
		store->size = bytes;
		list_add_tail(&store->node, stores);
		pages += store_pages(store);
		cond_resched();
	}
	err = done < size ? -ENOMEM : place_stores(os, stores, pages);
	if (err)
		free_stores(os, stores);
	return err;
}

/* Take the pool's own memory. */
int z88_osmem_take(struct z88_osmem_pool *os, u32 size)
{
	int err = add_stores(os, &os->stores, size, Z88_BANK_SIZE);

	if (!err)
		os->current_store = list_first_entry(&os->stores, struct z88_osmem_store, node);
	return err;
}

void z88_osmem_release(struct z88_osmem_pool *os)
{
	free_stores(os, &os->stores);
}

static struct z88_osmem_block *cut_from(const struct z88_osmem_pool *os,
					struct z88_osmem_store *store, u32 size)
{
	struct z88_osmem_block *block;

	if (store->size - store->used < Z88_SIZE_WORD + size)
		return NULL;
	block = &store->blocks[store->used / os->min_stride];
	block->addr = store->addr + store->used + Z88_SIZE_WORD;
	block->size = size;
	INIT_LIST_HEAD(&block->node);
	store->used += Z88_SIZE_WORD + size;
	return block;
}

/* Cut a block from the unused end. None crosses from one store into the next. */
struct z88_osmem_block *z88_osmem_cut(struct z88_osmem_pool *os, u32 size)
{
	struct z88_osmem_store *store = os->current_store;
	struct z88_osmem_block *block = cut_from(os, store, size);

	if (block || list_is_last(&store->node, &os->stores))
		return block;
	store = list_next_entry(store, node);
	block = cut_from(os, store, size);
	if (block)
		os->current_store = store;
	return block;
}

/* Put @count new blocks on their chain, all or none. */
int z88_osmem_extend(struct z88_osmem_pool *os, u32 count, u32 block_size)
{
	const u32 stride = Z88_SIZE_WORD + block_size;
	struct z88_osmem_block *block;
	struct z88_osmem_store *store;
	LIST_HEAD(stores);
	int err;

	if (!count || count > Z88_ARENA_SIZE / stride)
		return -ERANGE;
	err = add_stores(os, &stores, count * stride, Z88_BANK_SIZE / stride * stride);
	if (err)
		return err;
	list_for_each_entry(store, &stores, node)
		while ((block = cut_from(os, store, block_size)))
			list_add(&block->node, z88_osmem_chain(os, block_size));
	list_splice_tail(&stores, &os->stores);
	return 0;
}

/*
 * The block that starts at @addr, in a page of the pool. Where all blocks have
 * one size, the block that @addr is anywhere in.
 */
struct z88_osmem_block *z88_osmem_block_at(const struct z88_osmem_pool *os, u32 addr)
{
	struct z88_osmem_store *store = os->pool.notes[addr / Z88_PAGE_SIZE];
	const u32 offset = addr - store->addr - Z88_SIZE_WORD;
	struct z88_osmem_block *block;

	if (offset >= store->used)
		return NULL;
	block = &store->blocks[array_index_nospec(offset, store->used) / os->min_stride];
	return block->addr ? block : NULL;
}
