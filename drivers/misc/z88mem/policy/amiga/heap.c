// SPDX-License-Identifier: GPL-2.0
/* First fit over the maps of the banks, taking and giving pages as blocks come and go. */
#include <linux/sched/signal.h>

#include "core/search.h"
#include "heap.h"

#define SLOT_0		0x1
#define CARDS		0xe

#define SLOT_GRANULES	(Z88_SLOT_BANKS * Z88_BANK_GRANULES)

/* The regions that have every attribute in @flags. */
static u32 slots_with(u32 flags)
{
	u32 slots = flags & Z88_MEMF_KICK ? 0 : Z88_ALL_SLOTS;

	if (flags & (Z88_MEMF_CHIP | Z88_MEMF_LOCAL))
		slots &= SLOT_0;
	if (flags & Z88_MEMF_FAST)
		slots &= CARDS;
	return slots;
}

static int catch_up(struct z88_heap *heap)
{
	struct z88_maps *maps = heap->maps ?: z88_maps_create(&heap->pool);

	if (IS_ERR(maps))
		return (int)PTR_ERR(maps);
	heap->maps = maps;
	z88_maps_catch_up(maps);
	return 0;
}

static u64 pages_under(struct z88_span span)
{
	const u32 first = span.start / Z88_PAGE_GRANULES;

	return z88_page_mask(first, DIV_ROUND_UP(span.end, Z88_PAGE_GRANULES) - first);
}

/* Take the pages under @block, in granules of the arena. The pool may hold the end ones. */
static __always_inline int take_pages(struct z88_heap *heap, struct z88_span block)
{
	u32 first = block.start / Z88_PAGE_GRANULES;
	u32 end = DIV_ROUND_UP(block.end, Z88_PAGE_GRANULES);
	int err = 0;

	first += z88_pool_holds(&heap->pool, first);
	end -= first < end && z88_pool_holds(&heap->pool, end - 1);
	if (first < end)
		err = z88_pool_take(&heap->pool, first, end - first);
	if (!err)
		heap->spare[block.start / SLOT_GRANULES] += (end - first) * Z88_PAGE_SIZE -
							    z88_span_size(block) * Z88_GRANULE;
	return err;
}

static void give_pages(struct z88_heap *heap, u32 first, u32 count)
{
	heap->spare[first / Z88_SLOT_PAGES] -= count * Z88_PAGE_SIZE;
	z88_pool_give(&heap->pool, first, count);
}

static __always_inline void cut_piece(struct z88_bank_map *map, struct z88_span hole,
				      struct z88_span piece, u32 tag)
{
	map->held |= pages_under(piece);
	z88_first_fit_cut(&map->fit, hole, piece, tag);
}

/* Place @block, which starts in one bank and ends in a later one. */
static int place_across(struct z88_heap *heap, struct z88_span block, u32 tag)
{
	const u32 first = block.start / Z88_BANK_GRANULES;
	const u32 last = (block.end - 1) / Z88_BANK_GRANULES;
	const struct z88_span top = { block.start % Z88_BANK_GRANULES, Z88_BANK_GRANULES };
	const struct z88_span bottom = { 0, block.end - last * Z88_BANK_GRANULES };
	struct z88_bank_map *low, *high;
	int err;
	u32 bank;

	low = z88_maps_add(heap->maps, first);
	high = IS_ERR(low) ? low : z88_maps_add(heap->maps, last);
	if (IS_ERR(high))
		err = (int)PTR_ERR(high);
	else if (first == last || z88_maps_trailing_hole(heap->maps, first) < z88_span_size(top) ||
		 z88_maps_leading_hole(heap->maps, last) < bottom.end)
		err = -EAGAIN;
	else
		err = take_pages(heap, block);
	if (err) {
		z88_maps_drop_if_unused(heap->maps, first);
		z88_maps_drop_if_unused(heap->maps, last);
		return err;
	}

	cut_piece(low, z88_extent_map_at(&low->fit.map, top.start), top, tag);
	cut_piece(high, z88_extent_map_from(&high->fit.map, 0), bottom, 0);
	low->overhang = z88_span_size(block) - z88_span_size(top);
	high->is_carried_into = true;
	for (bank = first; bank <= last; bank++)
		z88_maps_changed(heap->maps, bank, bank == first);
	return (int)(block.start * Z88_GRANULE);
}

/* The low end of @hole, or with @reverse the high end. */
static struct z88_span end_of(struct z88_span hole, u32 granules, bool reverse)
{
	const u32 start = reverse ? hole.end - granules : hole.start;

	return (struct z88_span) { start, start + granules };
}

static int place_in_bank(struct z88_heap *heap, u32 bank, u32 granules, bool reverse, u32 tag)
{
	struct z88_bank_map *map = z88_map_of(heap->maps, bank);
	const struct z88_span hole = z88_first_fit_find(&map->fit, granules, reverse);
	const struct z88_span piece = end_of(hole, granules, reverse);
	const u32 start = bank * Z88_BANK_GRANULES + piece.start;
	const int err = take_pages(heap, (struct z88_span) { start, start + granules });

	if (err)
		return err;
	cut_piece(map, hole, piece, tag);
	z88_maps_changed(heap->maps, bank, !hole.start);
	return (int)(start * Z88_GRANULE);
}

/* The hole that lies on both sides of the end of @bank, or an empty span. */
static struct z88_span hole_over_end(const struct z88_heap *heap, u32 bank)
{
	const u32 end = (bank + 1) * Z88_BANK_GRANULES;
	const u32 tail = end % SLOT_GRANULES ? z88_maps_trailing_hole(heap->maps, bank) : 0;
	const u32 head = tail ? z88_maps_leading_hole(heap->maps, bank + 1) : 0;

	return (struct z88_span) { head ? end - tail : end, end + head };
}

/* Place up to a bank's length, where the tree says that a hole for it starts in @bank. */
static int place_short(struct z88_heap *heap, u32 bank, u32 granules, bool reverse, u32 tag)
{
	const struct z88_bank_map *map = z88_map_of(heap->maps, bank) ?:
					 z88_maps_add(heap->maps, bank);
	struct z88_span hole = {};
	int addr = -EAGAIN;
	bool fits;

	if (IS_ERR(map))
		return (int)PTR_ERR(map);
	fits = z88_first_fit_longest(&map->fit) >= granules;
	if (z88_pool_is_flat(&heap->pool) && (reverse || !fits))
		hole = hole_over_end(heap, bank);

	if (z88_span_size(hole) >= granules)
		addr = place_across(heap, end_of(hole, granules, reverse), tag);
	else if (fits)
		addr = place_in_bank(heap, bank, granules, reverse, tag);
	if (addr < 0)
		z88_maps_drop_if_unused(heap->maps, bank);
	return addr;
}

/*
 * Among the holes of @slot that reach the edge of a bank, find the first or @last of at
 * least @granules. If there is none, return the longest.
 */
static struct z88_span find_long(const struct z88_heap *heap, u32 slot, u32 granules, bool last)
{
	struct z88_span best = {}, hole = { slot * SLOT_GRANULES };
	u32 bank;

	for (bank = slot * Z88_SLOT_BANKS; bank < (slot + 1) * Z88_SLOT_BANKS; bank++) {
		const u32 end = (bank + 1) * Z88_BANK_GRANULES;

		hole.end = bank * Z88_BANK_GRANULES + z88_maps_leading_hole(heap->maps, bank);
		if (z88_span_size(hole) >= min(granules, z88_span_size(best)))
			best = hole;
		if (!last && z88_span_size(best) >= granules)
			break;
		if (hole.end < end)
			hole.start = end - z88_maps_trailing_hole(heap->maps, bank);
	}
	return best;
}

static int place_in_slot(struct z88_heap *heap, u32 slot, u32 granules, bool reverse, u32 tag)
{
	const u16 *tree = heap->maps->longest[slot];
	struct z88_span hole;

	if (z88_tree_max(tree) >= granules)
		return place_short(heap, slot * Z88_SLOT_BANKS +
				   z88_tree_find(tree, Z88_SLOT_BANKS, granules, reverse),
				   granules, reverse, tag);
	if (granules <= Z88_BANK_GRANULES)
		return -ENOSPC;
	hole = find_long(heap, slot, granules, reverse);
	if (z88_span_size(hole) < granules)
		return -ENOSPC;
	return place_across(heap, end_of(hole, granules, reverse), tag);
}

/* Place @size bytes, a multiple of Z88_GRANULE, and return their addr. */
int z88_heap_alloc(struct z88_heap *heap, u32 size, u32 flags, u32 tag)
{
	const u32 slots = slots_with(flags);
	int addr;
	u32 turn;

	/* Each further round means that another pool has just got the pages first. */
	for (;;) {
		addr = catch_up(heap) ?: -ENOSPC;
		/* The cards have the higher priority. */
		for (turn = 0; turn < Z88_SLOTS && addr == -ENOSPC; turn++)
			if (slots & BIT(z88_cards_first(turn)))
				addr = place_in_slot(heap, z88_cards_first(turn),
						     size / Z88_GRANULE,
						     flags & Z88_MEMF_REVERSE, tag);
		if (likely(addr != -EAGAIN))
			return addr;
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
}

/* Find the block that @addr, in a page of the pool, is in, if it is in one. */
bool z88_heap_block(const struct z88_heap *heap, u32 addr, struct z88_block *block)
{
	const struct z88_bank_map *map;

	/* A bank that one block covers has no map, and one that it ends in has only its end. */
	for (;; addr = round_down(addr, Z88_BANK_SIZE) - 1) {
		map = z88_map_of(heap->maps, addr / Z88_BANK_SIZE);
		if (likely(map) && !z88_first_fit_block(&map->fit, addr % Z88_BANK_SIZE, block))
			return false;
		if (likely(map) && likely(!map->is_carried_into || block->addr))
			break;
	}
	if (block->addr + block->size == Z88_BANK_SIZE)
		block->size += map->overhang * Z88_GRANULE;
	block->addr += round_down(addr, Z88_BANK_SIZE);
	return true;
}

static void free_piece(struct z88_heap *heap, u32 bank, struct z88_span piece)
{
	struct z88_bank_map *map = z88_map_of(heap->maps, bank);
	const struct z88_span hole = z88_first_fit_free(&map->fit, piece);
	/* The pages that the piece touched and the hole now covers. */
	const u32 first = max(piece.start / Z88_PAGE_GRANULES,
			      DIV_ROUND_UP(hole.start, Z88_PAGE_GRANULES));
	const u32 end = min(DIV_ROUND_UP(piece.end, Z88_PAGE_GRANULES),
			    hole.end / Z88_PAGE_GRANULES);

	if (first < end) {
		map->held &= ~z88_page_mask(first, end - first);
		give_pages(heap, bank * Z88_BANK_PAGES + first, end - first);
	}
	z88_maps_changed(heap->maps, bank, !hole.start);
	if (!map->held)
		z88_maps_drop_if_unused(heap->maps, bank);
}

void z88_heap_free(struct z88_heap *heap, const struct z88_block *block)
{
	const u32 first = block->addr / Z88_BANK_SIZE;
	const u32 start = block->addr % Z88_BANK_SIZE / Z88_GRANULE;
	const u32 end = start + block->size / Z88_GRANULE;
	const u32 last = first + (end - 1) / Z88_BANK_GRANULES;
	u32 bank;

	heap->spare[first / Z88_SLOT_BANKS] += block->size;
	if (unlikely(first < last)) {
		z88_map_of(heap->maps, first)->overhang = 0;
		z88_map_of(heap->maps, last)->is_carried_into = false;
		free_piece(heap, last, (struct z88_span) { 0, (end - 1) % Z88_BANK_GRANULES + 1 });
		for (bank = last - 1; bank > first; bank--) {
			give_pages(heap, bank * Z88_BANK_PAGES, Z88_BANK_PAGES);
			z88_maps_changed(heap->maps, bank, false);
		}
	}
	free_piece(heap, first, (struct z88_span) { start, min_t(u32, end, Z88_BANK_GRANULES) });
}

static void add_slot(const struct z88_heap *heap, u32 slot, u32 *results)
{
	const struct z88_arena *arena = heap->pool.arena;
	u32 bank, longest = z88_tree_max(heap->maps->longest[slot]);

	if (z88_pool_is_flat(&heap->pool))
		longest = max(longest, z88_span_size(find_long(heap, slot, U32_MAX, false)));
	results[Z88_AVAIL_LARGEST] = max(results[Z88_AVAIL_LARGEST], longest * Z88_GRANULE);
	results[Z88_AVAIL_FREE] += heap->spare[slot];
	for (bank = slot * Z88_SLOT_BANKS; bank < (slot + 1) * Z88_SLOT_BANKS; bank++) {
		if (!z88_arena_has_bank(arena, bank))
			continue;
		results[Z88_AVAIL_FREE] += hweight64(z88_free_pages(arena, bank)) * Z88_PAGE_SIZE;
		results[Z88_AVAIL_TOTAL] += hweight64(~z88_bank(arena, bank)->reserved) *
					    Z88_PAGE_SIZE;
	}
}

/* AvailMem: add to the zeroed Z88_AVAIL_ @results, but for the selected one. */
int z88_heap_avail(struct z88_heap *heap, u32 flags, u32 *results)
{
	const int err = catch_up(heap);
	u32 slot;

	for (slot = 0; !err && slot < Z88_SLOTS; slot++)
		if (slots_with(flags) & BIT(slot))
			add_slot(heap, slot, results);
	return err;
}

void z88_heap_release(struct z88_pool *pool)
{
	if (z88_to_heap(pool)->maps)
		z88_maps_destroy(z88_to_heap(pool)->maps);
}
