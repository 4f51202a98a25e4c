/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Amiga-style first fit within one bank or one puddle. Sizes and offsets are counted in granules
 * of 8 bytes.
 *
 * An extent map (extent_map.h) records the blocks and holes. The granules are divided into
 * Z88_GROUPS equal groups, and a tree of maxima (max_tree.h) leads to the first or last group in
 * which a large enough hole starts. Blocks have no headers, so the little else that must be known
 * about each is kept in a 4-bit tag.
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

/*
 * The fields of a block's 4-bit tag. Z88_TAG_SLACK is how many bytes were granted but not asked
 * for. Z88_TAG_SPECIAL marks an AllocVec block in the exec policy, and a block that is a puddle
 * in the puddle policy.
 */
#define Z88_TAG_SLACK	0x7
#define Z88_TAG_SPECIAL	0x8

/**
 * struct z88_first_fit - a first-fit heap that covers one bank or one puddle
 * @map: its blocks and holes, in granules
 * @pool: the pool in whose statistics the holes are counted
 * @is_bank: the heap is a bank, not a puddle. Whole pages within its holes then belong to the
 *	arena, and are left out of the pool's statistics.
 * @shift: each group has 1 << @shift granules, which is 64 in a heap of up to a bank
 * @tags: four bits for each granule; a block's tag is in those of its first granule
 * @longest: a tree of maxima with a leaf for each group, which holds the length in granules of the
 *	longest hole that starts in the group, capped at Z88_MAX_KEY
 */
struct z88_first_fit {
	struct z88_extent_map map;
	struct z88_pool *pool;
	bool is_bank;
	u8 shift;
	u8 *tags;
	u16 longest[2 * Z88_GROUPS];
};

/**
 * struct z88_block - a block that is in use, as a look-up returns it
 * @addr: its offset in bytes: within the bank or puddle from z88_first_fit_block(), and within the
 *	arena from z88_heap_block()
 * @size: its size in bytes
 * @tag: its Z88_TAG_* bits
 */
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
