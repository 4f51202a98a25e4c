// SPDX-License-Identifier: GPL-2.0
/*
 * The OZ policy's entry points. They open a pool, and pass each allocation and free on to chunk.c
 * or page.c according to its size.
 */
#include "core/search.h"
#include "oz.h"

#define MAX_CHUNK_REQUEST	(Z88_OZ_MAX_CHUNK + 1)

/*
 * Set @oz->bank, the bank that a new pool takes its pages from. It is bank @named, or if that is
 * 0, the bank with the most free pages that the pool may use. Return 0, or -ENOSPC if there is
 * no such page there.
 */
static int choose_bank(struct z88_oz_pool *oz, u32 named)
{
	struct z88_arena *arena = oz->pool.arena;

	spin_lock(&arena->lock);
	if (named)
		oz->bank = z88_usable_pages(arena, oz->search_flags, named) ? (int)named : -ENOSPC;
	else
		oz->bank = z88_most_free_bank(arena, oz->search_flags, oz->slots);
	spin_unlock(&arena->lock);
	return oz->bank < 0 ? oz->bank : 0;
}

static int oz_open(struct z88_pool *pool, const struct z88_mop *req)
{
	struct z88_oz_pool *oz = z88_to_oz(pool);
	int err;

	if (req->slot >= Z88_SLOTS || (req->bank && (req->slot || req->bank < Z88_SLOT_0_BASE)))
		return -EINVAL;
	if (!(req->flags & Z88_MM_SLT) && (req->slot || req->bank))
		return -EINVAL;

	oz->search_flags = (req->flags & Z88_MM_FIX ? Z88_SEARCH_NO_SWAP : 0) |
			   (req->segment ? 0 : Z88_SEARCH_HALF_BANKS);
	oz->slots = req->flags & Z88_MM_SLT ? BIT(req->slot) : Z88_ALL_SLOTS;
	/* An MM_MUL pool without MM_EXC has no bank of its own, unless the caller names one. */
	if ((req->flags & (Z88_MM_MUL | Z88_MM_EXC)) == Z88_MM_MUL) {
		oz->bank = req->bank ?: -1;
		return 0;
	}

	err = choose_bank(oz, req->bank);
	/* With MM_EXC, MM_SLT restricts only the choice of the first bank. */
	if (req->flags & Z88_MM_EXC)
		oz->slots = Z88_ALL_SLOTS;
	return err;
}

/*
 * OS_Mal: allocate a chunk or whole pages, according to @size. Set *@ptr and return the size
 * granted, or return a negative errno.
 *
 * A nonzero @card is the slot that any new pages must come from. Only a pool that is free to use
 * any bank accepts one. That is a pool opened with MM_MUL, but without MM_EXC (fill one bank at a
 * time) or MM_SLT (stay in one slot or bank).
 */
static int oz_alloc(struct z88_pool *pool, u32 size, u32 card, struct z88_ptr *ptr)
{
	if (unlikely(card) && (card >= Z88_SLOTS || (pool->flags & ~Z88_MM_FIX) != Z88_MM_MUL))
		return -EINVAL;
	if (size <= MAX_CHUNK_REQUEST)
		return z88_oz_alloc_chunk(z88_to_oz(pool), size, card, ptr);
	return z88_oz_alloc_block(z88_to_oz(pool), size, card, ptr);
}

static int oz_free(struct z88_pool *pool, u32 addr, u32 size, u32 private)
{
	struct z88_oz_pool *oz = z88_to_oz(pool);

	if (private & Z88_OZ_CHUNK_PAGE) {
		if (size > MAX_CHUNK_REQUEST)
			return -EINVAL;
		return z88_oz_free_chunk(oz, addr, size, private - Z88_OZ_CHUNK_PAGE);
	}
	if (size && size <= MAX_CHUNK_REQUEST)
		return -EINVAL;
	return z88_oz_free_block(oz, addr, size);
}

const struct z88_policy z88_oz_policy = {
	.alloc		= oz_alloc,
	.free		= oz_free,
	.open		= oz_open,
	.close		= z88_oz_release_chunks,
	.take_pages	= z88_oz_axm,
	.free_pages	= z88_oz_fxm,
	.pool_size	= sizeof(struct z88_oz_pool),
	.native		= true,
	.info = {
		.policy = Z88_POLICY_OZ,
		.name = "oz",
		.summary = "the Z88's own: chunks, pages and blocks, placed as the OZ 5.0 ROM does",
		.sizes = "2-253 exactly, then whole pages; over 256 needs MUL; up to 8192 in S0",
		.max_size = Z88_BANK_SIZE,
		.mop_flags = Z88_MM_FIX | Z88_MM_SLT | Z88_MM_EXC | Z88_MM_MUL,
		.flags = {
			{ "MUL", Z88_MM_MUL },
			{ "EXC", Z88_MM_EXC },
			{ "FIX", Z88_MM_FIX },
			{ "SLT", Z88_MM_SLT },
		},
	},
};
