/* SPDX-License-Identifier: GPL-2.0 */
/* The internal pool of Atari TOS and EmuTOS. A page's note is its store's number. */
#ifndef Z88_OSMEM_H
#define Z88_OSMEM_H

#include "core/pool.h"

#define Z88_PARAGRAPH	16
#define Z88_SIZE_WORD	2
#define Z88_MAX_MDS	4

enum z88_osmem_state {
	Z88_BLOCK_FREE,		/* on a chain */
	Z88_BLOCK_BUSY,
	Z88_BLOCK_IDLE,		/* on the idle list */
	Z88_BLOCK_SHARED,	/* holds MDs; on the shared list unless full */
};

/**
 * struct z88_osmem_block - a block, which keeps its size for life
 * @node: in the list that @state names
 * @addr: just after its size word; 0 if no block has been cut here
 * @size: without the size word
 * @requested: what was asked for it
 * @state: a Z88_BLOCK_ value
 * @md_requested: what was asked for each MD in it; 0 for a free place
 */
struct z88_osmem_block {
	struct list_head node;
	u32 addr;
	u16 size;
	u16 requested;
	u8 state;
	u8 md_requested[Z88_MAX_MDS];
};

/**
 * struct z88_osmem_store - consecutive pages that blocks are cut from, upward
 * @addr: the first byte
 * @size: bytes that may be used
 * @used: bytes that have been cut
 * @blocks: by offset / z88_osmem_pool.min_stride, which no two blocks share; NULL
 *	until the first is cut
 */
struct z88_osmem_store {
	u32 addr;
	u32 size;
	u32 used;
	struct z88_osmem_block *blocks;
};

/**
 * struct z88_osmem_pool - an osmem pool
 * @pool: the common part
 * @mode: its rules
 * @max_size: the largest request
 * @min_stride: the smallest block, with its size word
 * @stores: those taken at opening, then those of "extend"
 * @nr_stores: how many
 * @max_stores: how many @stores has room for
 * @current_store: the one with the unused end
 * @chains: free blocks by paragraphs, last in first out
 * @shared: blocks with a free place for an MD
 * @idle: in the order they were marked
 */
struct z88_osmem_pool {
	struct z88_pool pool;
	const struct z88_osmem_mode *mode;
	u32 max_size;
	u32 min_stride;
	struct z88_osmem_store *stores;
	u32 nr_stores;
	u32 max_stores;
	u32 current_store;
	struct list_head *chains;
	struct list_head shared;
	struct list_head idle;
};

static inline struct z88_osmem_pool *z88_to_osmem(struct z88_pool *pool)
{
	return container_of(pool, struct z88_osmem_pool, pool);
}

static inline struct list_head *z88_osmem_chain(const struct z88_osmem_pool *os, u32 size)
{
	return &os->chains[size / Z88_PARAGRAPH];
}

/* @count blocks of @size have joined their chain; or if negative, have left it. */
static inline void z88_osmem_count_free(struct z88_osmem_pool *os, u32 size, int count)
{
	z88_count_hole(&os->pool, size, count * (int)size);
}

extern const struct z88_policy z88_osmem_policy;

/* store.c */
int z88_osmem_add_first_stores(struct z88_osmem_pool *os, u32 size);
int z88_osmem_extend(struct z88_osmem_pool *os, u32 count, u32 block_size);
/* Returns an ERR_PTR() if it cannot. */
struct z88_osmem_block *z88_osmem_cut(struct z88_osmem_pool *os, u32 size);
struct z88_osmem_block *z88_osmem_block_at(const struct z88_osmem_pool *os, u32 addr);
void z88_osmem_release(struct z88_osmem_pool *os);

#endif
