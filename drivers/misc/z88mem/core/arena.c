// SPDX-License-Identifier: GPL-2.0
/* The arena's life and shape, and keeping one owner's data from the next. */
#include <linux/nospec.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/vmalloc.h>

#include "arena.h"

#define SLOT_SIZE	(Z88_SLOT_BANKS * Z88_BANK_SIZE)

/* Say what makes @machine impossible, or return NULL. */
const char *z88_machine_fault(const struct z88_machine *machine)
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

bool z88_arena_has_bank(const struct z88_arena *arena, u32 bank)
{
	u32 slot = bank / Z88_SLOT_BANKS;
	u32 ram, first;

	if (slot >= Z88_SLOTS)
		return false;
	ram = arena->machine.ram[array_index_nospec(slot, Z88_SLOTS)];
	first = !slot && ram < SLOT_SIZE ? Z88_SLOT_0_BASE : slot * Z88_SLOT_BANKS;
	return bank - first < ram / Z88_BANK_SIZE;
}

/* @machine must have no z88_machine_fault(). Returns NULL if out of memory. */
struct z88_arena *z88_arena_create(const struct z88_machine *machine, u32 id)
{
	const gfp_t gfp = (id ? GFP_KERNEL_ACCOUNT : GFP_KERNEL) | __GFP_NOWARN;
	struct z88_arena *arena;
	u32 bank;

	arena = kvzalloc(sizeof(*arena), gfp);
	if (!arena)
		return NULL;
	arena->notes = kvzalloc(Z88_NOTES_SIZE, gfp);
	arena->memory = __vmalloc(Z88_ARENA_SIZE, gfp | __GFP_ZERO);
	if (!arena->notes || !arena->memory) {
		z88_arena_destroy(arena);
		return NULL;
	}

	arena->machine = *machine;
	arena->id = id;
	mutex_init(&arena->clients_lock);
	INIT_LIST_HEAD(&arena->clients);
	mutex_init(&arena->lock);
	for (bank = 0; bank < Z88_BANKS; bank++)
		z88_arena_set_free(arena, bank, z88_arena_has_bank(arena, bank) ? U64_MAX : 0);
	return arena;
}

void z88_arena_destroy(struct z88_arena *arena)
{
	vfree(arena->memory);
	kvfree(arena->notes);
	kvfree(arena);
}

/* Only before the arena's first pool. */
int z88_arena_mark(struct z88_arena *arena, const struct z88_mark *mark)
{
	u32 bank;
	u64 pages;

	if (mark->kind != Z88_MARK_RESERVED && mark->kind != Z88_MARK_SWAP)
		return -EINVAL;
	if (!z88_arena_has_bank(arena, mark->bank) ||
	    !z88_pages_within(mark->page, mark->count, Z88_BANK_PAGES))
		return -ENXIO;
	bank = array_index_nospec(mark->bank, Z88_BANKS);
	pages = z88_page_mask(mark->page, mark->count);

	mutex_lock(&arena->lock);
	if (mark->kind == Z88_MARK_SWAP)
		arena->swap[bank] |= pages;
	else
		arena->reserved[bank] |= pages;
	z88_arena_set_free(arena, bank, ~arena->reserved[bank]);
	mutex_unlock(&arena->lock);
	return 0;
}

/* Mark OZ's 40K of swap, as far as the machine has those banks. */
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

void z88_arena_mark_dirty(struct z88_arena *arena, u32 page)
{
	u64 *dirty = &arena->dirty[page / Z88_BANK_PAGES];

	if (READ_ONCE(*dirty) & z88_page_mask(page, 1))
		return;
	mutex_lock(&arena->lock);
	WRITE_ONCE(*dirty, *dirty | z88_page_mask(page, 1));
	mutex_unlock(&arena->lock);
}

/* Writes through a mapping go unseen, and a pinned page outlives it, so this is for good. */
void z88_arena_mark_mapped(struct z88_arena *arena)
{
	u32 bank;

	mutex_lock(&arena->lock);
	arena->mapped = true;
	for (bank = 0; bank < Z88_BANKS; bank++)
		WRITE_ONCE(arena->dirty[bank], U64_MAX);
	mutex_unlock(&arena->lock);
}

/* Zero the dirty ones among @pages of @bank. */
void z88_arena_scrub(struct z88_arena *arena, u32 bank, u64 pages)
{
	u64 stale = arena->dirty[bank] & pages;

	if (!arena->mapped)
		WRITE_ONCE(arena->dirty[bank], arena->dirty[bank] & ~pages);
	while (stale) {
		const size_t first = (size_t)bank * Z88_BANK_PAGES + __ffs64(stale);
		const size_t run = z88_pop_run(&stale);

		memset(arena->memory + first * Z88_PAGE_SIZE, 0, run * Z88_PAGE_SIZE);
	}
}
