// SPDX-License-Identifier: GPL-2.0
/*
 * Creating and destroying an arena, marking its pages as reserved or swap, and zeroing
 * pages so that one owner's data never reaches the next. arena.h documents the functions.
 */
#include <linux/nospec.h>
#include <linux/string.h>

#include "arena.h"
#include "metadata.h"

#define SLOT_SIZE	(Z88_SLOT_BANKS * Z88_BANK_SIZE)

const char *z88_machine_error(const struct z88_machine *machine)
{
	u32 slot, total = 0;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		if (machine->ram[slot] > SLOT_SIZE)
			return "a slot holds at most 1024K";
		if (machine->ram[slot] % Z88_BANK_SIZE)
			return "a slot holds whole banks of 16K";
		total += machine->ram[slot];
	}
	if (machine->ram[0] > SLOT_SIZE / 2 && machine->ram[0] != SLOT_SIZE)
		return "slot 0 holds up to 512K, or 1024K";
	return total ? NULL : "there is no RAM";
}

/*
 * Return whether @bank has RAM. A slot's RAM starts at the slot's first bank, except that
 * in slot 0 it starts above the ROM, unless it fills the whole slot.
 */
static bool machine_has_bank(const struct z88_machine *machine, u32 bank)
{
	const u32 slot = bank / Z88_SLOT_BANKS, ram = machine->ram[slot];
	const u32 first = !slot && ram < SLOT_SIZE ? Z88_SLOT_0_BASE : slot * Z88_SLOT_BANKS;

	return bank >= first && bank - first < ram / Z88_BANK_SIZE;
}

static void release_arena(struct kref *ref)
{
	struct z88_arena *arena = container_of(ref, struct z88_arena, ref);

	vfree(arena->memory);
	kvfree(arena->pages);
	kvfree(arena);
}

void z88_arena_put(struct z88_arena *arena)
{
	kref_put(&arena->ref, release_arena);
}

/*
 * Work out the layout of the arrays that searches use to pick a bank (the "indexes" of search.c).
 * An index has one byte for each bank, packed eight to a word. To save memory, each slot gets only
 * as many words as it takes to reach the slot's last bank of RAM.
 *
 * Set @arena->slot_words[n] to the first word of slot n, and return the total number of words.
 */
static size_t place_slots(struct z88_arena *arena)
{
	u32 bank;

	for (bank = 0; bank < Z88_BANKS; bank++) {
		u8 *start = &arena->slot_words[bank / Z88_SLOT_BANKS];

		if (machine_has_bank(&arena->machine, bank))
			start[1] = z88_index_word(arena, bank) + 1;
		else
			start[1] = max(start[0], start[1]);
	}
	return arena->slot_words[Z88_SLOTS];
}

/*
 * Divide the array @keys among the arena's indexes, the tables that searches use to pick a bank.
 * Each index gets @words words. For each combination of Z88_SEARCH_ flags there are two: one has
 * the number of free pages in each bank, and the other the longest free run.
 */
static void add_indexes(struct z88_arena *arena, u64 *keys, size_t words)
{
	size_t flags;

	for (flags = 0; flags < Z88_SEARCH_MODES; flags++) {
		arena->most_free[flags].keys = keys + 2 * flags * words;
		arena->longest_run[flags].keys = keys + (2 * flags + 1) * words;
	}
}

/*
 * Allocate the page records, the bank records and the indexes, all in one block that
 * @arena->pages points to, and make every page of RAM free. Return 0 or -ENOMEM.
 */
static int add_banks(struct z88_arena *arena, gfp_t gfp)
{
	const size_t count = min_t(u32, arena->nr_banks + 1, Z88_BANKS);
	const size_t words = place_slots(arena);
	const size_t per_bank = Z88_BANK_PAGES * sizeof(*arena->pages) + sizeof(*arena->banks);
	const size_t size = count * per_bank + words * sizeof(u64) * 2 * Z88_SEARCH_MODES;
	u32 bank, place = 0;

	arena->pages = z88_metadata_alloc(size, gfp);
	if (!arena->pages)
		return -ENOMEM;
	arena->banks = (struct z88_bank *)(arena->pages + count * Z88_BANK_PAGES);
	add_indexes(arena, (u64 *)(arena->banks + count), words);
	atomic_long_set(&arena->metadata,
			z88_metadata_cost(sizeof(*arena)) + z88_metadata_cost(size));

	/* Nobody else can see the arena yet, but z88_arena_set_free() asserts the lock. */
	spin_lock(&arena->lock);
	for (bank = 0; bank < Z88_BANKS; bank++) {
		const bool present = machine_has_bank(&arena->machine, bank);

		arena->bank_place[bank] = present ? place++ : arena->nr_banks;
		z88_arena_set_free(arena, bank, present ? U64_MAX : 0);
	}
	spin_unlock(&arena->lock);
	return 0;
}

struct z88_arena *z88_arena_create(const struct z88_machine *machine, u32 id)
{
	const gfp_t gfp = id ? Z88_GFP : GFP_KERNEL | __GFP_NOWARN;
	struct z88_arena *arena = z88_metadata_alloc(sizeof(*arena), gfp);
	u32 slot;

	if (!arena)
		return NULL;
	arena->machine = *machine;
	arena->id = id;
	for (slot = 0; slot < Z88_SLOTS; slot++)
		arena->nr_banks += machine->ram[slot] / Z88_BANK_SIZE;
	kref_init(&arena->ref);
	spin_lock_init(&arena->pools[Z88_ALL_POOLS].lock);
	spin_lock_init(&arena->pools[Z88_HOLDERS].lock);
	spin_lock_init(&arena->lock);

	arena->memory = __vcalloc(Z88_BANKS, Z88_BANK_SIZE, gfp);
	if (!arena->memory || add_banks(arena, gfp)) {
		z88_arena_put(arena);
		return NULL;
	}
	return arena;
}

int z88_arena_mark(struct z88_arena *arena, const struct z88_mark *mark)
{
	struct z88_bank *bank;
	u32 number;
	u64 pages;

	if (mark->kind != Z88_MARK_RESERVED && mark->kind != Z88_MARK_SWAP)
		return -EINVAL;
	if (mark->bank >= Z88_BANKS || !z88_pages_within(mark->page, mark->count, Z88_BANK_PAGES))
		return -ENXIO;
	number = array_index_nospec(mark->bank, Z88_BANKS);
	if (!z88_arena_has_bank(arena, number))
		return -ENXIO;
	bank = z88_bank(arena, number);
	pages = z88_page_mask(mark->page, mark->count);

	spin_lock(&arena->lock);
	if (mark->kind == Z88_MARK_SWAP)
		bank->swap |= pages;
	else
		bank->reserved |= pages;
	z88_arena_set_free(arena, number, ~bank->reserved);
	spin_unlock(&arena->lock);
	return 0;
}

void z88_arena_default_swap(struct z88_arena *arena)
{
	static const struct z88_mark swap[] = {
		{ Z88_MARK_SWAP, 0x20, 32, 32 },
		{ Z88_MARK_SWAP, 0x41, 0, 64 },
		{ Z88_MARK_SWAP, 0x42, 0, 64 },
	};
	u32 i;

	for (i = 0; i < ARRAY_SIZE(swap); i++)
		z88_arena_mark(arena, &swap[i]);
}

u32 z88_arena_next_run(const struct z88_arena *arena, u32 *page, u32 enough)
{
	u32 bank = *page / Z88_BANK_PAGES, count;
	u64 free = 0;

	if (bank < Z88_BANKS)
		free = z88_free_pages(arena, bank) & U64_MAX << *page % Z88_BANK_PAGES;
	while (!free) {
		u64 usable;

		if (++bank >= Z88_BANKS)
			return 0;
		usable = READ_ONCE(arena->usable_banks[0][bank / Z88_SLOT_BANKS]) >>
			 bank % Z88_SLOT_BANKS;
		/* Skip to the slot's next bank with a free page, or else to its last bank. */
		bank = usable ? bank + __ffs64(usable) : bank | (Z88_SLOT_BANKS - 1);
		free = z88_free_pages(arena, bank);
	}
	*page = bank * Z88_BANK_PAGES + __ffs64(free);
	count = z88_pop_run(&free);

	/* For as long as the run reaches the start of the next bank, follow it there. */
	for (bank++; bank < Z88_BANKS; bank++) {
		if (count >= enough || *page + count != bank * Z88_BANK_PAGES)
			break;
		count += z88_lowest_run(z88_free_pages(arena, bank));
	}
	return count;
}

void z88_arena_changed_banks(const struct z88_arena *arena, u64 *seen, unsigned long *banks)
{
	u64 change;

	lockdep_assert_held(&arena->lock);
	if (arena->changes - *seen >= Z88_BANKS) {
		bitmap_fill(banks, Z88_BANKS);
	} else {
		bitmap_zero(banks, Z88_BANKS);
		for (change = *seen; change != arena->changes; change++)
			__set_bit(arena->changed[change % Z88_BANKS], banks);
	}
	*seen = arena->changes;
}

void z88_arena_mark_dirty(struct z88_arena *arena, u32 number, u64 pages)
{
	struct z88_bank *bank = z88_bank(arena, number);

	if (!(pages & ~READ_ONCE(bank->dirty)))
		return;
	spin_lock(&arena->lock);
	WRITE_ONCE(bank->dirty, bank->dirty | pages);
	spin_unlock(&arena->lock);
}

void z88_arena_mark_mapped(struct z88_arena *arena)
{
	u32 place;

	spin_lock(&arena->lock);
	arena->mapped = true;
	for (place = 0; place < arena->nr_banks; place++)
		WRITE_ONCE(arena->banks[place].dirty, U64_MAX);
	spin_unlock(&arena->lock);
}

void z88_arena_zero(struct z88_arena *arena, u32 bank, u64 pages)
{
	while (pages) {
		const size_t first = (size_t)bank * Z88_BANK_PAGES + __ffs64(pages);
		const size_t run = z88_pop_run(&pages);

		memset(arena->memory + first * Z88_PAGE_SIZE, 0, run * Z88_PAGE_SIZE);
	}
}

void z88_arena_zero_pending(struct z88_arena *arena, u32 number, u64 pages)
{
	struct z88_bank *bank = z88_bank(arena, number);

	pages &= READ_ONCE(bank->needs_zeroing);
	if (!pages)
		return;
	z88_arena_zero(arena, number, pages);
	spin_lock(&arena->lock);
	WRITE_ONCE(bank->needs_zeroing, bank->needs_zeroing & ~pages);
	spin_unlock(&arena->lock);
}
