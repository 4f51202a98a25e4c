/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The OZ policy, which places allocations as the Z88's ROM does.
 *
 * A request of up to 254 bytes gets a "chunk", which shares a page with other chunks (chunk.c). A
 * larger request gets a block of one or more whole pages (page.c).
 *
 * The private word of a page of chunks is Z88_OZ_CHUNK_PAGE plus the page's position in its
 * slot's queue, z88_oz_pool.chunk_pages. The private word of a block's first page is the size
 * that was asked for, and in the block's other pages it is 0.
 */
#ifndef Z88_OZ_H
#define Z88_OZ_H

#include "policy/lib/fit_queue.h"

#define Z88_OZ_MAX_CHUNK	253U
#define Z88_OZ_CHUNK_PAGE	0x80000000U

/**
 * struct z88_oz_pool - a pool of the OZ policy
 * @pool: the part that pools of every policy have
 * @search_flags: Z88_SEARCH_* flags that say which free pages the pool can use
 * @slots: a bit for each card slot in which the pool may look for a bank
 * @bank: the bank that new pages come from, or negative if one is chosen for each request
 * @recent: the page of chunks to try first, or NULL. It is the page that the last chunk was cut
 *	from, unless that chunk filled its hole, or a chunk has since been freed or refused.
 * @chunk_pages: for each card slot, the pool's pages of chunks in the order they were taken
 */
struct z88_oz_pool {
	struct z88_pool pool;
	u32 search_flags;
	u32 slots;
	int bank;
	struct z88_chunk_page *recent;
	struct z88_fit_queue chunk_pages[Z88_SLOTS];
};

static inline struct z88_oz_pool *z88_to_oz(struct z88_pool *pool)
{
	return container_of(pool, struct z88_oz_pool, pool);
}

/*
 * Return the size of the chunk for a request of @size bytes. That is @size itself, except that OZ
 * grants 2 bytes for a request of 1, and only 253 for a request of 254.
 */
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
int z88_oz_free_chunk(struct z88_oz_pool *oz, u32 addr, u32 size, u32 position);
void z88_oz_release_chunks(struct z88_pool *pool);

#endif
