// SPDX-License-Identifier: GPL-2.0
/*
 * The pages that OZ 5.0 holds once it has booted. The rule was found by reading the ROM's
 * allocation table on many machines; Documentation/memory-model.rst states it in words.
 */
#include "boot.h"

/* Slot 0's RAM starts at this bank, above the ROM, so that slot has at most 32 banks of RAM. */
#define FIRST_RAM_BANK		0x20
#define MAX_INTERNAL_BANKS	(Z88_SLOT_BANKS - FIRST_RAM_BANK)

/* The banks (128K) that a slot needs before OZ will use two whole ones of them for swap. */
#define MIN_BANKS_FOR_SWAP	8

/* The pages that OZ allocates for itself while it starts, in addition to its fixed areas. */
#define STARTUP_PAGES		29

/*
 * The pages that OZ marks when it boots: a mask for each bank, with one bit to a page. No pool can
 * have a reserved page. A swap page is kept only from pools that have the flag FIX.
 */
struct boot_map {
	uint64_t reserved[Z88_BANKS];
	uint64_t swap[Z88_BANKS];
};

static uint32_t count_banks(const struct z88_machine *machine, uint32_t slot)
{
	return machine->ram[slot] / Z88_BANK_SIZE;
}

static uint32_t first_bank(uint32_t slot)
{
	return slot ? slot * Z88_SLOT_BANKS : FIRST_RAM_BANK;
}

static uint32_t last_bank(const struct z88_machine *machine, uint32_t slot)
{
	return first_bank(slot) + count_banks(machine, slot) - 1;
}

/* Return the lowest slot with a card of at least @banks banks, or 0 if there is no such card. */
static uint32_t first_card_with(const struct z88_machine *machine, uint32_t banks)
{
	uint32_t slot;

	for (slot = 1; slot < Z88_SLOTS; slot++)
		if (count_banks(machine, slot) >= banks)
			return slot;
	return 0;
}

/* Return the mask of pages @first to @last of a bank, both included. */
static uint64_t page_range(uint32_t first, uint32_t last)
{
	return (UINT64_MAX << first) & (UINT64_MAX >> (Z88_BANK_PAGES - 1 - last));
}

/*
 * Return a mask of the pages that hold OZ's own record of which pages of @slot are in use. That
 * table starts at page 0 of a bank, and needs one page, plus one for every two banks in the slot.
 */
static uint64_t table_pages(const struct z88_machine *machine, uint32_t slot)
{
	return page_range(0, count_banks(machine, slot) / 2);
}

static void plan_reserved(struct boot_map *map, const struct z88_machine *machine)
{
	uint64_t *startup = &map->reserved[last_bank(machine, first_card_with(machine, 1))];
	uint32_t slot, i;

	map->reserved[FIRST_RAM_BANK] = page_range(0, 31);
	map->reserved[FIRST_RAM_BANK + 1] = table_pages(machine, 0) | page_range(32, 41) |
					    page_range(56, 63);
	for (slot = 1; slot < Z88_SLOTS; slot++) {
		if (!count_banks(machine, slot))
			continue;
		map->reserved[first_bank(slot)] |= table_pages(machine, slot);
		map->reserved[last_bank(machine, slot)] |= page_range(63, 63);
	}
	/* x | (x + 1) sets the lowest clear bit of x, so each turn takes the lowest free page. */
	for (i = 0; i < STARTUP_PAGES; i++)
		*startup |= *startup + 1;
}

static void plan_swap(struct boot_map *map, const struct z88_machine *machine)
{
	const uint32_t card = first_card_with(machine, MIN_BANKS_FOR_SWAP);

	map->swap[FIRST_RAM_BANK] = page_range(32, 63);
	if (count_banks(machine, 0) >= MIN_BANKS_FOR_SWAP) {
		map->swap[FIRST_RAM_BANK + 2] = UINT64_MAX;
		map->swap[FIRST_RAM_BANK + 3] = UINT64_MAX;
	}
	if (card) {
		map->swap[first_bank(card) + 1] = UINT64_MAX;
		map->swap[first_bank(card) + 2] = UINT64_MAX;
	}
}

/*
 * Mark the pages of @bank that are set in @mask as reserved or swap, according to @kind. One
 * ioctl is made for each run of consecutive pages. Return 0 or a negative errno.
 */
static int mark_pages(struct z88 *z, uint32_t kind, uint32_t bank, uint64_t mask)
{
	int error = 0;

	while (mask && !error) {
		struct z88_mark run = { .kind = kind, .bank = bank, .page = __builtin_ctzll(mask) };

		while (run.page + run.count < Z88_BANK_PAGES && mask >> (run.page + run.count) & 1)
			run.count++;
		mask &= ~page_range(run.page, run.page + run.count - 1);
		error = z88_call(z, Z88_IOC_MARK, &run);
	}
	return error;
}

const char *boot_obstacle(const struct z88_machine *machine)
{
	uint32_t slot;

	if (!machine->ram[0])
		return "OZ 5.0 needs RAM in slot 0";
	if (machine->ram[0] > MAX_INTERNAL_BANKS * Z88_BANK_SIZE)
		return "a real Z88 has at most 512K in slot 0, since its ROM takes the rest";
	for (slot = 0; slot < Z88_SLOTS; slot++) {
		if (count_banks(machine, slot) > Z88_SLOT_BANKS)
			return "a card holds at most 1M";
		if (machine->ram[slot] % (2 * Z88_BANK_SIZE))
			return "OZ 5.0's layout is known only if each slot has a multiple of 32K";
	}
	return NULL;
}

int boot_machine(struct z88 *z, const struct z88_machine *machine)
{
	struct boot_map map = {};
	uint32_t bank;
	int error = 0;

	if (boot_obstacle(machine))
		return -EINVAL;
	plan_reserved(&map, machine);
	plan_swap(&map, machine);
	for (bank = 0; bank < Z88_BANKS && !error; bank++) {
		error = mark_pages(z, Z88_MARK_RESERVED, bank, map.reserved[bank]);
		if (!error)
			error = mark_pages(z, Z88_MARK_SWAP, bank, map.swap[bank]);
	}
	return error;
}
