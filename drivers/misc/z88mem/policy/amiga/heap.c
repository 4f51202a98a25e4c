// SPDX-License-Identifier: GPL-2.0
/*
 * In the map of a bank, the arena's free pages are holes and other pools' pages
 * are blocks. Those change behind our back, so each allocation first catches up
 * with the arena. Freeing need not: catching up mends whatever it merged with.
 */
#include "core/search.h"
#include "heap.h"

#define PAGE_GRANULES	(Z88_PAGE_SIZE / Z88_GRANULE)
#define BANK_GRANULES	(Z88_BANK_SIZE / Z88_GRANULE)

#define SLOT_0		0x1
#define CARDS		0xe

/**
 * struct z88_heap_bank - the map of a bank
 * @foreign: the pages that @fit shows as other pools'
 * @fit: its heap
 * @storage: for @fit
 */
struct z88_heap_bank {
	u64 foreign;
	struct z88_first_fit fit;
	u64 storage[];
};

static size_t bank_size(void)
{
	return sizeof(struct z88_heap_bank) + z88_first_fit_storage(BANK_GRANULES);
}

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

static void follow_foreign_pages(struct z88_heap_bank *bank, u64 foreign)
{
	u64 changed;

	for (changed = bank->foreign ^ foreign; changed; changed &= changed - 1) {
		const u32 page = __ffs64(changed);
		const struct z88_span span = { page * PAGE_GRANULES, (page + 1) * PAGE_GRANULES };

		if (foreign & BIT_ULL(page))
			z88_first_fit_cut(&bank->fit, z88_piece_at(&bank->fit.map, span.start),
					  span, 0);
		else
			z88_first_fit_free(&bank->fit, span);
	}
	bank->foreign = foreign;
}

static void follow_bank(void *context, u32 number)
{
	struct z88_heap *heap = context;
	struct z88_heap_bank *bank = heap->banks[number];
	const u64 free = heap->pool.arena->free[number];

	if (!bank) {
		z88_index_set(&heap->longest, number, z88_longest_run(free) * PAGE_GRANULES);
	} else if (bank->foreign != ~(free | heap->pool.held[number])) {
		follow_foreign_pages(bank, ~(free | heap->pool.held[number]));
		z88_index_set(&heap->longest, number, z88_first_fit_longest(&bank->fit));
	}
}

static void lock_and_catch_up(struct z88_heap *heap)
{
	mutex_lock(&heap->pool.arena->lock);
	z88_index_catch_up(heap->pool.arena, &heap->longest, follow_bank, heap);
}

/* The cards have the higher priority. */
static int find_bank(const struct z88_heap *heap, u32 granules, u32 flags)
{
	const u32 slots = slots_with(flags);
	int bank = -ENOSPC;
	u32 turn;

	for (turn = 0; turn < Z88_SLOTS && bank < 0; turn++)
		if (slots & BIT(z88_cards_first(turn)))
			bank = z88_index_find(&heap->longest, z88_cards_first(turn), granules,
					      flags & Z88_MEMF_REVERSE);
	return bank;
}

static int cut_in_bank(struct z88_heap *heap, u32 number, u32 granules, bool reverse, u32 tag)
{
	struct z88_first_fit *fit = &heap->banks[number]->fit;
	const struct z88_span hole = z88_first_fit_find(fit, granules, reverse);
	const u32 start = reverse ? hole.end - granules : hole.start;
	const u32 first = start / PAGE_GRANULES, last = (start + granules - 1) / PAGE_GRANULES;
	const u64 pages = z88_page_mask(first, last - first + 1) & ~heap->pool.held[number];

	/* Only the two end pages can be the pool's already, so these are one run. */
	if (pages) {
		const u32 page = __ffs64(pages);
		const int err = z88_pool_take_locked(&heap->pool, number * Z88_BANK_PAGES + page,
						     fls64(pages) - page);

		if (err)
			return err;
		/* No need to catch up with a change of our own. */
		heap->longest.seen++;
	}
	z88_first_fit_cut(fit, hole, (struct z88_span) { start, start + granules }, tag);
	z88_index_set(&heap->longest, number, z88_first_fit_longest(fit));
	return (int)(number * Z88_BANK_SIZE + start * Z88_GRANULE);
}

static int make_spare(struct z88_heap *heap)
{
	heap->spare = z88_meta_alloc(&heap->pool, bank_size());
	if (!heap->spare)
		return -ENOMEM;
	z88_first_fit_init(&heap->spare->fit, BANK_GRANULES, heap->spare->storage);
	return 0;
}

static void drop_map_if_unused(struct z88_heap *heap, u32 number)
{
	if (heap->pool.held[number])
		return;
	z88_meta_free(&heap->pool, heap->spare, bank_size());
	heap->spare = heap->banks[number];
	heap->banks[number] = NULL;
}

/* Place @size bytes, a multiple of Z88_GRANULE, and return their addr. */
int z88_heap_alloc(struct z88_heap *heap, u32 size, u32 flags, u32 tag)
{
	const u32 granules = size / Z88_GRANULE;
	struct z88_arena *arena = heap->pool.arena;
	int bank, addr;

	for (;;) {
		lock_and_catch_up(heap);
		bank = find_bank(heap, granules, flags);
		if (likely(bank < 0 || heap->banks[bank] || heap->spare))
			break;
		/* Others must not wait while we allocate, so choose again afterwards. */
		mutex_unlock(&arena->lock);
		if (make_spare(heap))
			return -ENOMEM;
	}
	if (bank >= 0 && !heap->banks[bank]) {
		follow_foreign_pages(heap->spare, ~arena->free[bank]);
		heap->banks[bank] = heap->spare;
		heap->spare = NULL;
	}
	addr = bank < 0 ? bank : cut_in_bank(heap, bank, granules, flags & Z88_MEMF_REVERSE, tag);
	mutex_unlock(&arena->lock);

	if (bank >= 0)
		drop_map_if_unused(heap, bank);
	return addr;
}

/* Find the block that @addr, in a page of the pool, is in. */
bool z88_heap_block(const struct z88_heap *heap, u32 addr, struct z88_block *block)
{
	const struct z88_heap_bank *bank = heap->banks[addr / Z88_BANK_SIZE];

	if (!z88_first_fit_block(&bank->fit, addr % Z88_BANK_SIZE, block))
		return false;
	block->addr += round_down(addr, Z88_BANK_SIZE);
	return true;
}

void z88_heap_free(struct z88_heap *heap, const struct z88_block *block)
{
	const u32 number = block->addr / Z88_BANK_SIZE;
	const u32 start = block->addr % Z88_BANK_SIZE / Z88_GRANULE;
	const struct z88_span span = { start, start + block->size / Z88_GRANULE };
	struct z88_first_fit *fit = &heap->banks[number]->fit;
	const struct z88_span hole = z88_first_fit_free(fit, span);
	/* The pages that the block touched and the hole now covers. */
	const u32 first = max(span.start / PAGE_GRANULES, DIV_ROUND_UP(hole.start, PAGE_GRANULES));
	const u32 end = min(DIV_ROUND_UP(span.end, PAGE_GRANULES), hole.end / PAGE_GRANULES);

	z88_index_set(&heap->longest, number, z88_first_fit_longest(fit));
	if (first < end) {
		z88_pool_give(&heap->pool, number * Z88_BANK_PAGES + first, end - first);
		drop_map_if_unused(heap, number);
	}
}

/* Count the part of each hole that lies in the pool's own pages. */
static void count_bank_holes(const struct z88_heap *heap, u32 number, struct z88_holes *holes)
{
	const u64 held = heap->pool.held[number];
	struct z88_span hole = {};

	while (held && z88_next_hole(&heap->banks[number]->fit.map, &hole)) {
		const u32 first = hole.start / PAGE_GRANULES, last = (hole.end - 1) / PAGE_GRANULES;
		const u32 free = hweight64(z88_page_mask(first, last - first + 1) & ~held);
		const u32 size = z88_span_size(hole) * Z88_GRANULE;

		z88_count_hole(holes, size, size - free * Z88_PAGE_SIZE);
	}
}

void z88_heap_holes(struct z88_pool *pool, struct z88_holes *holes)
{
	struct z88_heap *heap = z88_to_heap(pool);
	u32 bank;

	lock_and_catch_up(heap);
	mutex_unlock(&pool->arena->lock);
	for (bank = 0; bank < Z88_BANKS; bank++)
		count_bank_holes(heap, bank, holes);
}

/* AvailMem: add to the zeroed Z88_AVAIL_ @results, but for the selected one. */
void z88_heap_avail(struct z88_heap *heap, u32 flags, u32 *results)
{
	const struct z88_arena *arena = heap->pool.arena;
	const u32 slots = slots_with(flags);
	struct z88_holes own = {};
	u32 bank;

	lock_and_catch_up(heap);
	for (bank = 0; bank < Z88_BANKS; bank++) {
		const u32 slot = bank / Z88_SLOT_BANKS;

		if (!(slots & BIT(slot)) || !z88_arena_has_bank(arena, bank))
			continue;
		results[Z88_AVAIL_FREE] += hweight64(arena->free[bank]) * Z88_PAGE_SIZE;
		results[Z88_AVAIL_TOTAL] += hweight64(~arena->reserved[bank]) * Z88_PAGE_SIZE;
		results[Z88_AVAIL_LARGEST] = max(results[Z88_AVAIL_LARGEST],
						 z88_tree_max(heap->longest.tree[slot]) *
						 Z88_GRANULE);
	}
	mutex_unlock(&heap->pool.arena->lock);

	for (bank = 0; bank < Z88_BANKS; bank++)
		if (slots & BIT(bank / Z88_SLOT_BANKS))
			count_bank_holes(heap, bank, &own);
	results[Z88_AVAIL_FREE] += own.bytes;
}

void z88_heap_release(struct z88_pool *pool)
{
	const struct z88_heap *heap = z88_to_heap(pool);
	u32 bank;

	for (bank = 0; bank < Z88_BANKS; bank++)
		z88_meta_free(pool, heap->banks[bank], bank_size());
	z88_meta_free(pool, heap->spare, bank_size());
}
