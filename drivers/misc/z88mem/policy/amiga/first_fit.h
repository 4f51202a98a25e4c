/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Amiga-style first fit in a bank or a puddle, counted in granules of 8
 * bytes. It is a pieces.h map, with a tree that leads to the first hole that is
 * large enough, and a tag for each block in place of the header it has not got.
 */
#ifndef Z88_FIRST_FIT_H
#define Z88_FIRST_FIT_H

#include "core/pool.h"
#include "policy/lib/max_tree.h"
#include "policy/lib/extent_map.h"

#define Z88_GRANULE		8
#define Z88_PAGE_GRANULES	(Z88_PAGE_SIZE / Z88_GRANULE)
#define Z88_BANK_GRANULES	(Z88_BANK_SIZE / Z88_GRANULE)
#define Z88_GROUPS		(Z88_BANK_GRANULES / 64)

/* A tag is the bytes granted but not asked for, and one bit for the policy. */
#define Z88_TAG_SLACK	0x7
#define Z88_TAG_SPECIAL	0x8

/**
 * struct z88_first_fit - a heap
 * @map: its blocks and holes
 * @pool: whose holes they count as
 * @is_bank: it is a whole bank, so the pages that a hole covers are not the pool's
 * @shift: a group has 1 << @shift granules, which is 64 for up to a bank
 * @tags: four bits for each granule; only a block's first means anything
 * @longest: for each group, the longest hole that starts there, up to Z88_MAX_KEY
 */
struct z88_first_fit {
	struct z88_extent_map map;
	struct z88_pool *pool;
	bool is_bank;
	u8 shift;
	u8 *tags;
	u16 longest[2 * Z88_GROUPS];
};

/* A block in use, in bytes from the start of its heap or of the arena. */
struct z88_block {
	u32 addr;
	u32 size;
	u32 tag;
};

static inline u32 z88_first_fit_longest(const struct z88_first_fit *heap)
{
	return z88_tree_max(heap->longest);
}

size_t z88_first_fit_storage(u32 granules);
void z88_first_fit_init(struct z88_first_fit *heap, struct z88_pool *pool, u32 granules,
			bool is_bank, u64 *storage);
struct z88_span z88_first_fit_find(const struct z88_first_fit *heap, u32 granules, bool last);
void z88_first_fit_cut(struct z88_first_fit *heap, struct z88_span hole, struct z88_span cut,
		       u32 tag);
struct z88_span z88_first_fit_free(struct z88_first_fit *heap, struct z88_span span);
bool z88_first_fit_block(const struct z88_first_fit *heap, u32 offset, struct z88_block *block);

#endif
