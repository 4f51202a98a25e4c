/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A pool's picture of the whole arena as one first-fit heap, kept up to date lazily.
 *
 * Each bank in which one of the pool's blocks starts or ends has a map. In a map, the arena's
 * free pages appear as holes and other pools' pages as blocks, so the pool's own holes merge with
 * the free pages beside them. Any other bank needs no map, as its mask of free pages says
 * everything. For each card slot, a tree holds the length of the longest hole in every bank. In a
 * FLAT pool that includes a hole which runs on into the next bank, though only up to a bank's
 * length.
 *
 * Other pools take and give pages without telling this one. So the maps and trees may be wrong
 * for the banks that the arena has logged as changed since z88_pool.changes_seen, and a search
 * must call z88_maps_catch_up() first. A free need not: if it merges a block with a hole that is
 * out of date, the next catching up corrects that.
 *
 * The client's lock protects the maps. The arena's lock is not held during a search, so another
 * pool may take the pages that were found. z88_pool_take() then fails, and the search is
 * repeated.
 */
#ifndef Z88_BANK_MAP_H
#define Z88_BANK_MAP_H

#include "first_fit.h"

/**
 * struct z88_bank_map - the blocks and holes of one bank, as one pool sees them
 * @held: a bit for each page of the bank that the pool holds
 * @foreign: a bit for each page that @fit shows as a block because it is neither free nor this
 *	pool's
 * @overhang: how many granules of the bank's last block lie in later banks
 * @is_carried_into: the bank's first block is the end of one that starts in an earlier bank
 * @fit: the blocks and holes
 * @storage: the bitmaps and tags of @fit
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
 * struct z88_maps - one pool's maps of all the banks
 * @pool: the pool that they belong to
 * @spare: an unused map that is kept to save allocating the next one, or NULL
 * @longest: for each card slot, a tree of maxima (max_tree.h) with the length in granules of the
 *	longest hole that starts in each bank
 * @banks: each bank's map, or NULL if it has none, in the same order as z88_arena.banks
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

struct z88_maps *z88_maps_create(struct z88_pool *pool);
void z88_maps_destroy(struct z88_maps *maps);
struct z88_bank_map *z88_maps_add(struct z88_maps *maps, u32 bank);
void z88_maps_drop_if_unused(struct z88_maps *maps, u32 bank);

void z88_maps_catch_up(struct z88_maps *maps);
void z88_maps_changed(struct z88_maps *maps, u32 bank, bool at_start);

/*
 * Return the length, in 8-byte granules, of the hole at the very start of @bank (leading), or of
 * the hole at its very end (trailing). Free pages count as holes. The length is 0 if that end of
 * the bank is in use.
 */
u32 z88_maps_leading_hole(const struct z88_maps *maps, u32 bank);
u32 z88_maps_trailing_hole(const struct z88_maps *maps, u32 bank);

#endif
