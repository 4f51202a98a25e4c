/* SPDX-License-Identifier: GPL-2.0 */
/*
 * OZ's pools. The note of a chunk page is Z88_OZ_CHUNK_PAGE plus its place in its
 * slot's queue. That of the first page of any other allocation is the size that was
 * asked for, and the rest are 0.
 */
#ifndef Z88_OZ_H
#define Z88_OZ_H

#include "policy/lib/fit_queue.h"

#define Z88_OZ_MAX_CHUNK	253U
#define Z88_OZ_CHUNK_PAGE	0x80000000U

/**
 * struct z88_oz_pool - an OZ pool
 * @pool: the common part
 * @view: how it sees the arena
 * @slots: where it may look for a bank
 * @bank: the bank that its pages come from, or negative if it has none
 * @recent: the chunk page to try first
 * @chunk_pages: for each slot, in the order they were taken
 */
struct z88_oz_pool {
	struct z88_pool pool;
	u32 view;
	u32 slots;
	int bank;
	struct z88_chunk_page *recent;
	struct z88_fit_queue chunk_pages[Z88_SLOTS];
};

static inline struct z88_oz_pool *z88_to_oz(struct z88_pool *pool)
{
	return container_of(pool, struct z88_oz_pool, pool);
}

/* Sizes 1 and 254 are served as 2 and 253. */
static inline u32 z88_oz_chunk_size(u32 size)
{
	return clamp(size, 2U, Z88_OZ_MAX_CHUNK);
}

extern const struct z88_policy z88_oz_policy;

/* page.c */
int z88_oz_take_page(struct z88_oz_pool *oz, u32 card);
int z88_oz_alloc_block(struct z88_oz_pool *oz, u32 size, u32 card, struct z88_ptr *ptr);
int z88_oz_free_block(struct z88_oz_pool *oz, u32 addr, u32 size);
int z88_oz_axm(struct z88_pool *pool, const struct z88_pages *req);
int z88_oz_fxm(struct z88_pool *pool, const struct z88_pages *req);

/* chunk.c */
int z88_oz_alloc_chunk(struct z88_oz_pool *oz, u32 requested, u32 card, struct z88_ptr *ptr);
int z88_oz_free_chunk(struct z88_oz_pool *oz, u32 addr, u32 size, u32 place);
void z88_oz_release_chunks(struct z88_pool *pool);

#endif
