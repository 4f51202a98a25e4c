/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The osmem policy, which imitates the fixed-size internal pool of Atari TOS and EmuTOS.
 *
 * The pool takes its memory when it is opened, as one or more "stores" of up to a bank each. The
 * private word of each page is the index of the store that the page is in. Blocks are cut from a
 * store in address order, each after a 2-byte word that gives its size in 16-byte paragraphs. A
 * freed block never merges, but waits on the free list, or "chain", for its size.
 *
 * In the emutos and tos104 modes, a request of up to 16 bytes is taken to be for one of TOS's
 * memory descriptors (MDs). Several MDs share one block.
 */
#ifndef Z88_OSMEM_H
#define Z88_OSMEM_H

#include "core/pool.h"

#define Z88_PARAGRAPH	16
#define Z88_SIZE_WORD	2
#define Z88_MAX_MDS	4

enum z88_osmem_state {
	Z88_BLOCK_FREE,		/* on the free list for its size */
	Z88_BLOCK_BUSY,		/* allocated; on no list */
	Z88_BLOCK_IDLE,		/* allocated, but may be reclaimed; on z88_osmem_pool.idle */
	Z88_BLOCK_SHARED,	/* holds memory descriptors; on z88_osmem_pool.shared unless full */
};

/**
 * struct z88_osmem_block - a block of an osmem pool, which keeps its size for life
 * @node: its link in the free, idle or shared list, according to @state
 * @addr: its offset in the arena, just after its size word; 0 if this record is unused
 * @size: its size in bytes, without the size word
 * @requested: how many bytes were asked for, if it is allocated as a whole
 * @state: an enum z88_osmem_state
 * @md_requested: in a shared block, the bytes asked for each memory descriptor; 0 if it is free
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
 * struct z88_osmem_store - consecutive pages from which blocks are cut, in address order
 * @addr: the offset of its first byte in the arena
 * @size: how many bytes may be used
 * @used: how many bytes have been cut into blocks so far
 * @blocks: the records of its blocks, or NULL until they are first needed. A block's index is its
 *	offset in the store divided by z88_osmem_pool.min_stride, so no two have the same.
 */
struct z88_osmem_store {
	u32 addr;
	u32 size;
	u32 used;
	struct z88_osmem_block *blocks;
};

/**
 * struct z88_osmem_pool - a pool of the osmem policy
 * @pool: the part that pools of every policy have
 * @mode: the rules of the version of TOS that it imitates
 * @max_size: the largest request that it serves
 * @min_stride: the size of the smallest block, including its size word
 * @stores: its memory: the stores taken at opening, then those that "extend" has added
 * @nr_stores: how many entries of @stores are in use
 * @max_stores: how many entries @stores has room for
 * @current_store: the index of the store from which the next new block is cut
 * @chains: the lists of free blocks, indexed by size in paragraphs; last in, first out
 * @shared: the blocks of memory descriptors that have room for another
 * @idle: the blocks that the user has marked as reclaimable, in the order they were marked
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

/*
 * Update the pool's statistics of holes after @count blocks of @size bytes have been put on their
 * free list. A negative @count means that they have been taken off it.
 */
static inline void z88_osmem_count_free(struct z88_osmem_pool *os, u32 size, int count)
{
	z88_count_hole(&os->pool, size, count * (int)size);
}

extern const struct z88_policy z88_osmem_policy;

/* store.c */
int z88_osmem_add_first_stores(struct z88_osmem_pool *os, u32 size);
int z88_osmem_extend(struct z88_osmem_pool *os, u32 count, u32 block_size);
struct z88_osmem_block *z88_osmem_cut(struct z88_osmem_pool *os, u32 size);
struct z88_osmem_block *z88_osmem_block_at(const struct z88_osmem_pool *os, u32 addr);
void z88_osmem_release(struct z88_osmem_pool *os);

#endif
