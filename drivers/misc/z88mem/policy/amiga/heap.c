// SPDX-License-Identifier: GPL-2.0
/*
 * First fit across the whole arena, for the exec and puddle policies. The search uses the pool's
 * maps of the banks (bank_map.h). The pool takes pages from the arena when a block is placed on
 * them, and gives each back as soon as it is empty.
 */
#include <linux/sched/signal.h>

#include "core/search.h"
#include "heap.h"

#define SLOT_0		0x1
#define CARDS		0xe

#define SLOT_GRANULES	(Z88_SLOT_BANKS * Z88_BANK_GRANULES)

/*
 * AmigaOS lets a request ask for a kind of memory, by attributes such as MEMF_CHIP. Return a
 * mask of the slots whose memory has all the attributes in @flags. Slot 0 counts as CHIP and
 * LOCAL, slots 1 to 3 count as FAST, and no slot counts as KICK.
 */
static u32 slots_with(u32 flags)
{
	u32 slots = flags & Z88_MEMF_KICK ? 0 : Z88_ALL_SLOTS;

	if (flags & (Z88_MEMF_CHIP | Z88_MEMF_LOCAL))
		slots &= SLOT_0;
	if (flags & Z88_MEMF_FAST)
		slots &= CARDS;
	return slots;
}

/*
 * Prepare for a search. The pool keeps its own maps of where the arena has room, so update them
 * with the pages that other pools have taken or given, or create them on first use. Return 0 or
 * a negative errno.
 */
static int catch_up(struct z88_heap *heap)
{
	if (!heap->maps) {
		struct z88_maps *maps = z88_maps_create(&heap->pool);

		if (IS_ERR(maps))
			return (int)PTR_ERR(maps);
		heap->maps = maps;
	}
	z88_maps_catch_up(heap->maps);
	return 0;
}

/*
 * Return a mask with a bit for each page of a bank that @span overlaps. @span is in 8-byte
 * granules from the start of the bank.
 */
static u64 pages_under(struct z88_span span)
{
	const u32 first = span.start / Z88_PAGE_GRANULES;

	return z88_page_mask(first, DIV_ROUND_UP(span.end, Z88_PAGE_GRANULES) - first);
}

/*
 * Take from the arena the pages that the new @block overlaps, unless the pool holds them
 * already, and update the pool's count of free bytes. @block is in 8-byte granules from the
 * start of the arena. Return 0 or a negative errno, which is -EAGAIN if another pool has taken
 * one of the pages.
 */
static __always_inline int take_pages(struct z88_heap *heap, struct z88_span block)
{
	u32 first = block.start / Z88_PAGE_GRANULES;
	u32 end = DIV_ROUND_UP(block.end, Z88_PAGE_GRANULES);
	int err = 0;

	/* Skip the first and the last page if the pool holds them for neighbouring blocks. */
	if (z88_pool_holds(&heap->pool, first))
		first++;
	if (first < end && z88_pool_holds(&heap->pool, end - 1))
		end--;
	if (first < end)
		err = z88_pool_take(&heap->pool, first, end - first);
	if (!err)
		heap->free_bytes[block.start / SLOT_GRANULES] +=
			(end - first) * Z88_PAGE_SIZE - z88_span_size(block) * Z88_GRANULE;
	return err;
}

static void give_pages(struct z88_heap *heap, u32 first, u32 count)
{
	heap->free_bytes[first / Z88_SLOT_PAGES] -= count * Z88_PAGE_SIZE;
	z88_pool_give(&heap->pool, first, count);
}

/*
 * Mark the range @part, which lies within @hole, as in use in a bank's @map, and mark its pages
 * as held. @part is a whole block, or this bank's share of a block that crosses banks. @tag is
 * the Z88_TAG_* bits to store with it.
 */
static void cut_part(struct z88_bank_map *map, struct z88_span hole, struct z88_span part, u32 tag)
{
	map->held |= pages_under(part);
	z88_first_fit_cut(&map->fit, hole, part, tag);
}

/*
 * Allocate a block that crosses banks, at the place that a search has found. @block is its
 * range, in 8-byte granules from the start of the arena, and @tag is its Z88_TAG_* bits. It is
 * recorded in the maps of its first and last banks only, since it fills any banks between them.
 *
 * Return the block's byte offset in the arena, or a negative errno. -EAGAIN means that another
 * pool has changed the free pages, and the search must be repeated.
 */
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
	if (IS_ERR(low)) {
		err = (int)PTR_ERR(low);
		goto drop_maps;
	}
	high = z88_maps_add(heap->maps, last);
	if (IS_ERR(high)) {
		err = (int)PTR_ERR(high);
		goto drop_maps;
	}
	/* Another pool may have taken pages since the search, and a fresh map shows that. */
	if (first == last || z88_maps_trailing_hole(heap->maps, first) < z88_span_size(top) ||
	    z88_maps_leading_hole(heap->maps, last) < bottom.end) {
		err = -EAGAIN;
		goto drop_maps;
	}
	err = take_pages(heap, block);
	if (err)
		goto drop_maps;

	cut_part(low, z88_extent_map_at(&low->fit.map, top.start), top, tag);
	cut_part(high, z88_extent_map_from(&high->fit.map, 0), bottom, 0);
	low->overhang = z88_span_size(block) - z88_span_size(top);
	high->is_carried_into = true;
	for (bank = first; bank <= last; bank++)
		z88_maps_changed(heap->maps, bank, bank == first);
	return (int)(block.start * Z88_GRANULE);

drop_maps:
	z88_maps_drop_if_unused(heap->maps, first);
	z88_maps_drop_if_unused(heap->maps, last);
	return err;
}

/*
 * Return where in @hole a block of length @granules goes: at its start, or with @reverse at its
 * end.
 */
static struct z88_span end_of(struct z88_span hole, u32 granules, bool reverse)
{
	const u32 start = reverse ? hole.end - granules : hole.start;

	return (struct z88_span) { start, start + granules };
}

/*
 * Allocate a block of @granules (8-byte units) wholly within @bank, and store @tag with it. It
 * goes at the start of the lowest hole that fits, or with @reverse at the end of the highest.
 * The pool's map of the bank must have such a hole. Return the block's offset in the arena, or a
 * negative errno.
 */
static int place_in_bank(struct z88_heap *heap, u32 bank, u32 granules, bool reverse, u32 tag)
{
	struct z88_bank_map *map = z88_map_of(heap->maps, bank);
	const struct z88_span hole = z88_first_fit_find(&map->fit, granules, reverse);
	const struct z88_span part = end_of(hole, granules, reverse);
	const u32 start = bank * Z88_BANK_GRANULES + part.start;
	const int err = take_pages(heap, (struct z88_span) { start, start + granules });

	if (err)
		return err;
	cut_part(map, hole, part, tag);
	z88_maps_changed(heap->maps, bank, !hole.start);
	return (int)(start * Z88_GRANULE);
}

/*
 * Return the hole that crosses from @bank into the next bank of the same slot, in 8-byte
 * granules from the start of the arena. It is cut off at the end of that next bank. Return an
 * empty span if there is no such hole.
 */
static struct z88_span hole_over_end(const struct z88_heap *heap, u32 bank)
{
	const u32 end = (bank + 1) * Z88_BANK_GRANULES;
	const u32 trailing = end % SLOT_GRANULES ? z88_maps_trailing_hole(heap->maps, bank) : 0;
	const u32 leading = trailing ? z88_maps_leading_hole(heap->maps, bank + 1) : 0;

	return (struct z88_span) { leading ? end - trailing : end, end + leading };
}

/*
 * Allocate a block of @granules (8-byte units), at most a bank long, in a hole that starts in
 * @bank. Use the lowest hole that fits, or with @reverse the highest. If the pool's blocks may
 * cross banks (Z88_FLAT), the hole may run on into the next bank.
 *
 * Return the block's offset in the arena, or a negative errno. The caller has seen that @bank has
 * room, so -EAGAIN means that another pool has taken that room since.
 */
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
 * Find a hole in @slot for a block that is longer than a bank. The index of each bank's longest
 * hole stops counting at a bank's length, so this walks the banks, and joins up the free space
 * at their ends.
 *
 * Return the first hole of at least @granules (8-byte units), or with @last the last one. If none
 * is long enough, return the longest hole that the walk saw.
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

/*
 * Allocate a block of @granules (8-byte units) in the lowest hole of @slot that fits, or with
 * @reverse in the highest, and store @tag with it. Return the block's offset in the arena, or a
 * negative errno.
 */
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

/*
 * Allocate a block of @size bytes, a multiple of 8, by first fit, as AmigaOS's AllocMem does.
 * The Z88_MEMF_* @flags choose the slots to search and the direction. @tag is four Z88_TAG_*
 * bits that are stored with the block, for the caller to read when it frees it. Return the
 * block's offset in the arena, or a negative errno.
 */
int z88_heap_alloc(struct z88_heap *heap, u32 size, u32 flags, u32 tag)
{
	const u32 slots = slots_with(flags);
	int addr;
	u32 turn;

	/* The search takes no lock, so repeat it if another pool takes the pages first. */
	for (;;) {
		const int err = catch_up(heap);

		if (err)
			return err;
		addr = -ENOSPC;
		/* Try slots 1 to 3 before slot 0, as AmigaOS tries fast memory before chip. */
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

/*
 * Describe in *@block the block that contains @addr, which must be in a page that the pool holds.
 * Return false if @addr is in a hole.
 */
bool z88_heap_block(const struct z88_heap *heap, u32 addr, struct z88_block *block)
{
	const struct z88_bank_map *map;

	/*
	 * Walk back to the bank in which the block starts. A bank that the block covers entirely
	 * has no map, and the map of the bank in which it ends shows only its last part.
	 */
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

/*
 * Free the part of a block that lies in @bank, and give the arena any pages that this empties.
 * @part is in 8-byte granules from the start of the bank.
 */
static void free_part(struct z88_heap *heap, u32 bank, struct z88_span part)
{
	struct z88_bank_map *map = z88_map_of(heap->maps, bank);
	const struct z88_span hole = z88_first_fit_free(&map->fit, part);
	/* The pages to give back are those that @part touched and that are wholly in the hole. */
	const u32 first = max(part.start / Z88_PAGE_GRANULES,
			      DIV_ROUND_UP(hole.start, Z88_PAGE_GRANULES));
	const u32 end = min(DIV_ROUND_UP(part.end, Z88_PAGE_GRANULES),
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

	heap->free_bytes[first / Z88_SLOT_BANKS] += block->size;
	if (unlikely(first < last)) {
		z88_map_of(heap->maps, first)->overhang = 0;
		z88_map_of(heap->maps, last)->is_carried_into = false;
		free_part(heap, last, (struct z88_span) { 0, (end - 1) % Z88_BANK_GRANULES + 1 });
		for (bank = last - 1; bank > first; bank--) {
			give_pages(heap, bank * Z88_BANK_PAGES, Z88_BANK_PAGES);
			z88_maps_changed(heap->maps, bank, false);
		}
	}
	free_part(heap, first, (struct z88_span) { start, min_t(u32, end, Z88_BANK_GRANULES) });
}

/*
 * Add one slot's share to the @results of z88_heap_avail(): its free bytes, its total bytes, and
 * its largest hole if that is the largest so far. The arena's free pages count as free, as well
 * as the pool's own holes.
 */
static void add_slot_avail(const struct z88_heap *heap, u32 slot, u32 *results)
{
	const struct z88_arena *arena = heap->pool.arena;
	u32 bank, longest = z88_tree_max(heap->maps->longest[slot]);

	if (z88_pool_is_flat(&heap->pool))
		longest = max(longest, z88_span_size(find_long(heap, slot, U32_MAX, false)));
	results[Z88_AVAIL_LARGEST] = max(results[Z88_AVAIL_LARGEST], longest * Z88_GRANULE);
	results[Z88_AVAIL_FREE] += heap->free_bytes[slot];
	for (bank = slot * Z88_SLOT_BANKS; bank < (slot + 1) * Z88_SLOT_BANKS; bank++) {
		if (!z88_arena_has_bank(arena, bank))
			continue;
		results[Z88_AVAIL_FREE] += hweight64(z88_free_pages(arena, bank)) * Z88_PAGE_SIZE;
		results[Z88_AVAIL_TOTAL] += hweight64(~z88_bank(arena, bank)->reserved) *
					    Z88_PAGE_SIZE;
	}
}

/*
 * Report how much memory is available, as AmigaOS's AvailMem does: the free bytes, the largest
 * hole and the total bytes. Only the slots that have the kind of memory in @flags, such as
 * Z88_MEMF_CHIP, count. @results is indexed by Z88_AVAIL_* and must be zeroed. The caller fills
 * in its Z88_AVAIL_SELECTED entry. Return 0 or a negative errno.
 */
int z88_heap_avail(struct z88_heap *heap, u32 flags, u32 *results)
{
	const int err = catch_up(heap);
	u32 slot;

	if (err)
		return err;
	for (slot = 0; slot < Z88_SLOTS; slot++)
		if (slots_with(flags) & BIT(slot))
			add_slot_avail(heap, slot, results);
	return 0;
}

void z88_heap_release(struct z88_pool *pool)
{
	if (z88_to_heap(pool)->maps)
		z88_maps_destroy(z88_to_heap(pool)->maps);
}
