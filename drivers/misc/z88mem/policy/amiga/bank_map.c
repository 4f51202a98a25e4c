// SPDX-License-Identifier: GPL-2.0
/* Keeping a pool's maps of the banks in step with the arena. See bank_map.h. */
#include <linux/overflow.h>

#include "bank_map.h"

static size_t map_size(void)
{
	return sizeof(struct z88_bank_map) + z88_first_fit_storage(Z88_BANK_GRANULES);
}

static size_t maps_size(const struct z88_pool *pool)
{
	const struct z88_maps *maps = NULL;

	return struct_size(maps, banks, pool->arena->nr_banks + 1);
}

/*
 * Allocate the structure in which @pool keeps its maps of the blocks and holes in each bank. Return
 * it, or an ERR_PTR().
 *
 * The new structure knows nothing about any bank. So mark the pool as having seen none of the
 * arena's changes, which makes the first z88_maps_catch_up() look at every bank.
 */
struct z88_maps *z88_maps_create(struct z88_pool *pool)
{
	struct z88_maps *maps = z88_meta_alloc(pool, maps_size(pool));

	if (!IS_ERR(maps)) {
		maps->pool = pool;
		pool->changes_seen = 0;
	}
	return maps;
}

void z88_maps_destroy(struct z88_maps *maps)
{
	struct z88_pool *pool = maps->pool;
	u32 place;

	for (place = 0; place < pool->arena->nr_banks; place++)
		z88_meta_free(pool, maps->banks[place], map_size());
	z88_meta_free(pool, maps->spare, map_size());
	z88_meta_free(pool, maps, maps_size(pool));
}

u32 z88_maps_leading_hole(const struct z88_maps *maps, u32 bank)
{
	const struct z88_bank_map *map = z88_map_of(maps, bank);

	if (!map)
		return z88_lowest_run(z88_free_pages(maps->pool->arena, bank)) * Z88_PAGE_GRANULES;
	return z88_is_hole(&map->fit.map, 0) ? z88_extent_map_from(&map->fit.map, 0).end : 0;
}

u32 z88_maps_trailing_hole(const struct z88_maps *maps, u32 bank)
{
	const struct z88_bank_map *map = z88_map_of(maps, bank);
	u32 start;

	if (!map)
		return z88_highest_run(z88_free_pages(maps->pool->arena, bank)) * Z88_PAGE_GRANULES;
	start = z88_bitset_prev(map->fit.map.edges, Z88_BANK_GRANULES, Z88_BANK_GRANULES - 1);
	return z88_is_hole(&map->fit.map, start) ? Z88_BANK_GRANULES - start : 0;
}

/*
 * Return the length, in 8-byte granules, of the longest hole that starts in @bank. Free pages
 * count as holes. If the pool's blocks may cross banks (Z88_FLAT), a hole may run on into the
 * next bank of the same slot, but the result is capped at a bank's length.
 */
static u32 longest_hole(const struct z88_maps *maps, u32 bank)
{
	const struct z88_bank_map *map = z88_map_of(maps, bank);
	u32 longest, trailing, across;

	if (map)
		longest = z88_first_fit_longest(&map->fit);
	else
		longest = z88_longest_run(z88_free_pages(maps->pool->arena, bank)) *
			  Z88_PAGE_GRANULES;
	if (!z88_pool_is_flat(maps->pool) || (bank + 1) % Z88_SLOT_BANKS == 0)
		return longest;
	trailing = z88_maps_trailing_hole(maps, bank);
	if (!trailing)
		return longest;
	across = trailing + z88_maps_leading_hole(maps, bank + 1);
	return clamp_t(u32, across, longest, Z88_BANK_GRANULES);
}

static void update_tree(struct z88_maps *maps, u32 bank)
{
	u16 *tree = maps->longest[bank / Z88_SLOT_BANKS];
	const u32 key = longest_hole(maps, bank);

	if (z88_tree_get(tree, Z88_SLOT_BANKS, bank % Z88_SLOT_BANKS) != key)
		z88_tree_set(tree, Z88_SLOT_BANKS, bank % Z88_SLOT_BANKS, key);
}

/*
 * Call this after the holes of @bank have changed. It updates the tree of each bank's longest
 * hole, from which a search picks a bank.
 *
 * Pass @at_start if the hole at the very start of @bank may have changed. If the pool's blocks
 * may cross banks (Z88_FLAT), that hole also counts for the previous bank, which is then updated
 * too.
 */
void z88_maps_changed(struct z88_maps *maps, u32 bank, bool at_start)
{
	update_tree(maps, bank);
	if (z88_pool_is_flat(maps->pool) && at_start && bank % Z88_SLOT_BANKS)
		update_tree(maps, bank - 1);
}

/*
 * Remove the lowest run of pages from *@pages, a nonzero mask of a bank's pages. Return that run
 * as a range of 8-byte granules from the start of the bank.
 */
static struct z88_span pop_span(u64 *pages)
{
	const u32 start = __ffs64(*pages) * Z88_PAGE_GRANULES;

	return (struct z88_span) { start, start + z88_pop_run(pages) * Z88_PAGE_GRANULES };
}

/*
 * Update @map, a pool's record of one bank's blocks and holes, with what other pools have done
 * there. @foreign is the mask of the bank's pages that are now neither free nor this pool's. Pages
 * that another pool has taken since the last update are marked as blocks, so that searches avoid
 * them. Pages that another pool has given back become holes.
 */
static void follow_foreign_pages(struct z88_bank_map *map, u64 foreign)
{
	u64 taken = foreign & ~map->foreign, given = map->foreign & ~foreign;

	while (taken) {
		const struct z88_span span = pop_span(&taken);

		z88_first_fit_cut(&map->fit, z88_extent_map_at(&map->fit.map, span.start), span, 0);
	}
	while (given) {
		const struct z88_span span = pop_span(&given);

		z88_extent_map_isolate(&map->fit.map, span, Z88_PAGE_GRANULES);
		z88_first_fit_free(&map->fit, span);
	}
	map->foreign = foreign;
}

/*
 * Bring a pool's record of where the arena has room up to date, before a search. For each bank
 * in which other pools have taken or given pages since the last call, update the bank's map of
 * blocks and holes, if it has one, and the length of its longest hole.
 */
void z88_maps_catch_up(struct z88_maps *maps)
{
	struct z88_pool *pool = maps->pool;
	struct z88_arena *arena = pool->arena;
	DECLARE_BITMAP(changed, Z88_BANKS);
	unsigned long bank;

	if (likely(READ_ONCE(arena->changes) == pool->changes_seen))
		return;
	spin_lock(&arena->lock);
	z88_arena_changed_banks(arena, &pool->changes_seen, changed);
	spin_unlock(&arena->lock);

	for_each_set_bit(bank, changed, Z88_BANKS) {
		struct z88_bank_map *map = z88_map_of(maps, bank);

		if (map)
			follow_foreign_pages(map, ~(z88_free_pages(arena, bank) | map->held));
		z88_maps_changed(maps, bank, true);
	}
}

/*
 * Return the pool's map of the blocks and holes in @bank, which must have RAM. If there is none
 * yet, create one in which the free pages are the holes. Return an ERR_PTR() if it cannot be
 * allocated.
 */
struct z88_bank_map *z88_maps_add(struct z88_maps *maps, u32 bank)
{
	struct z88_bank_map *map = z88_map_of(maps, bank);
	struct z88_pool *pool = maps->pool;

	if (map)
		return map;
	if (maps->spare) {
		map = maps->spare;
		maps->spare = NULL;
	} else {
		map = z88_meta_alloc(pool, map_size());
		if (IS_ERR(map))
			return map;
		z88_first_fit_init(&map->fit, pool, Z88_BANK_GRANULES, true, map->storage);
	}
	follow_foreign_pages(map, ~z88_free_pages(pool->arena, bank));
	maps->banks[pool->arena->bank_place[bank]] = map;
	z88_maps_changed(maps, bank, true);
	return map;
}

/*
 * Drop the pool's map of the blocks and holes in @bank, if no block of the pool starts or ends
 * there. The map's memory is kept as @maps->spare, for the next bank that needs one.
 */
void z88_maps_drop_if_unused(struct z88_maps *maps, u32 bank)
{
	struct z88_bank_map *map = z88_map_of(maps, bank);

	if (!map || map->held)
		return;
	z88_meta_free(maps->pool, maps->spare, map_size());
	maps->spare = map;
	maps->banks[maps->pool->arena->bank_place[bank]] = NULL;
}
