/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pool's picture of the arena as one first-fit heap, kept up to date lazily.
 *
 * Each bank in which the pool has the start or the end of a block has a map. There the
 * arena's free pages are holes and other pools' pages are blocks, so holes merge across
 * both. Any other bank needs no map, as its mask of free pages says everything. For each
 * slot a tree has the longest hole of every bank. In a FLAT pool that includes the hole
 * which runs on into the next bank, though only up to a bank's length.
 *
 * Other pools take and give pages without telling this one. So maps and trees are right
 * except for the banks in the arena's log after z88_pool.changes_seen, and a search must
 * call z88_maps_catch_up() first. Freeing need not: catching up mends whatever it merged
 * with. The client's lock covers all of this. The arena's is not held during a search,
 * so its answer may be out of date, which z88_pool_take() then finds out.
 */
#ifndef Z88_BANK_MAP_H
#define Z88_BANK_MAP_H

#include "first_fit.h"

/**
 * struct z88_bank_map - one bank of the heap
 * @held: the pool's pages
 * @foreign: the pages that @fit shows as other pools'
 * @overhang: the granules by which its last block goes on into later banks
 * @is_carried_into: its first block starts in an earlier bank
 * @fit: its blocks and holes
 * @storage: for @fit
 */
struct z88_bank_map {
	u64 held;
	u64 foreign;
	u32 overhang;
	bool is_carried_into;
	struct z88_first_fit fit;
	u64 storage[];
};

/**
 * struct z88_maps - all banks of the heap
 * @pool: whose it is
 * @spare: a map with no block of the pool's, ready for any bank
 * @longest: the trees, in granules
 * @banks: the maps or NULL, as z88_arena.banks
 */
struct z88_maps {
	struct z88_pool *pool;
	struct z88_bank_map *spare;
	u16 longest[Z88_SLOTS][2 * Z88_SLOT_BANKS];
	struct z88_bank_map *banks[];
};

static inline struct z88_bank_map *z88_map_of(const struct z88_maps *maps, u32 bank)
{
	return maps->banks[maps->pool->arena->bank_place[bank]];
}

/* The first and the third return an ERR_PTR() if they cannot. */
struct z88_maps *z88_maps_create(struct z88_pool *pool);
void z88_maps_destroy(struct z88_maps *maps);
struct z88_bank_map *z88_maps_add(struct z88_maps *maps, u32 bank);
void z88_maps_drop_if_unused(struct z88_maps *maps, u32 bank);

void z88_maps_catch_up(struct z88_maps *maps);
void z88_maps_changed(struct z88_maps *maps, u32 bank, bool at_start);

/* The granules of the hole at the start of @bank, and of the one at its end. */
u32 z88_maps_leading_hole(const struct z88_maps *maps, u32 bank);
u32 z88_maps_trailing_hole(const struct z88_maps *maps, u32 bank);

#endif
