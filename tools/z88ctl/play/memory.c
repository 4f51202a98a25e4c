// SPDX-License-Identifier: GPL-2.0
/* Machines and heaps: reading them from the options, and making an arena of one. */
#include "base/backend.h"
#include "memory.h"

#define SLOT_SIZE	(Z88_SLOT_BANKS * Z88_BANK_SIZE)

struct memory memory_of_machine(struct z88_machine machine)
{
	const uint32_t *ram = machine.ram;

	return (struct memory) { machine, ram[0] + ram[1] + ram[2] + ram[3] };
}

/* The cards fill first. Slot 0 adjoins slot 1 only with 512K or 1M, so slot 3 gives way. */
struct memory memory_of_heap(uint32_t bytes)
{
	uint32_t left = roundup(bytes, Z88_BANK_SIZE);
	struct memory memory = { .bytes = bytes, .is_heap = true };
	size_t slot;

	for (slot = 0; slot < Z88_SLOTS; left -= memory.machine.ram[slot++])
		memory.machine.ram[slot] = slot ? MIN(left, SLOT_SIZE) :
					   roundup(left - MIN(left, 3 * SLOT_SIZE), SLOT_SIZE / 2);
	return memory;
}

struct memory memory_from_options(const struct options *options)
{
	char *copy = xstrdup(options->machine ?: "1M,1M,1M,1M"), *rest = copy;
	struct z88 *z = backend_open(options);
	struct z88_machine machine = {};
	int error = 0;
	size_t slot;

	if (options->heap && options->machine)
		errx(EXIT_USAGE, "choose --heap or --machine");
	for (slot = 0; rest && !error; slot++)
		if (slot == Z88_SLOTS || !parse_number(strsep(&rest, ", "), &machine.ram[slot]))
			error = -EINVAL;
	error = error ?: z88_call(z, Z88_IOC_PRIVATE, &machine);
	if (error == -EINVAL)
		errx(EXIT_USAGE, "--machine is like 512K,1M,0,0: %s",
		     "whole 16K banks up to 1M a slot, and slot 0 up to 512K or 1M");
	must(error, "machine");
	z88_close(z);
	free(copy);
	if (options->heap)
		return memory_of_heap(options->heap / Z88_PAGE_SIZE * Z88_PAGE_SIZE);
	return memory_of_machine(machine);
}

/* How many pages of @bank are in @memory. They are its first. */
static uint32_t pages_in(const struct memory *memory, uint32_t bank)
{
	const uint32_t *ram = memory->machine.ram, slot = bank / Z88_SLOT_BANKS;
	const uint32_t rom = !slot && ram[0] < SLOT_SIZE ? SLOT_SIZE / 2 : 0;
	uint32_t before = bank % Z88_SLOT_BANKS * Z88_BANK_SIZE - rom, i;

	if (before >= ram[slot])
		return 0;
	for (i = 0; i < slot; i++)
		before += ram[i];
	return MIN(memory->bytes - before, Z88_BANK_SIZE) / Z88_PAGE_SIZE;
}

uint32_t memory_start(const struct memory *memory)
{
	uint32_t bank = 0;

	while (!pages_in(memory, bank))
		bank++;
	return bank * Z88_BANK_SIZE;
}

static uint32_t count_stretches(const struct memory *memory, uint32_t length)
{
	uint32_t bank, pages = 0, count = 0;

	for (bank = 0; bank < Z88_BANKS; bank++) {
		pages = pages_in(memory, bank) ? pages + pages_in(memory, bank) : 0;
		count += pages / length;
		pages %= length;
	}
	return count;
}

uint32_t largest_region(const struct memory *memory, uint32_t count)
{
	uint32_t pages = 0, step;

	for (step = Z88_ARENA_PAGES; step; step /= 2)
		if (count_stretches(memory, pages + step) >= count)
			pages += step;
	return pages * Z88_PAGE_SIZE;
}

void take_private_arena(struct z88 *z, const struct memory *memory)
{
	const uint32_t end = memory_start(memory) + memory->bytes;
	const uint32_t page = end % Z88_BANK_SIZE / Z88_PAGE_SIZE;
	struct z88_mark rest = {
		Z88_MARK_RESERVED, end / Z88_BANK_SIZE, page, Z88_BANK_PAGES - page
	};
	struct z88_machine machine = memory->machine;

	must(z88_call(z, Z88_IOC_PRIVATE, &machine), "machine");
	if (page)
		must(z88_call(z, Z88_IOC_MARK, &rest), "reserve");
}

void hold_the_rest(struct z88 *z, const struct memory *memory)
{
	const int pool = z88_mop(z, Z88_MM_S1 | Z88_MM_MUL, 0);
	struct z88_bank_info info = {};
	uint32_t page;

	must(pool, "mop");
	for (; info.bank < Z88_BANKS; info.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &info), "map");
		for (page = 0; page < Z88_BANK_PAGES; page++) {
			struct z88_pages req = { pool, info.bank, page, 1 };
			const bool wanted = page < pages_in(memory, info.bank);

			if (wanted && !(info.free >> page & 1))
				errx(EXIT_USAGE, "bank %02X of the shared arena is not all free",
				     info.bank);
			if (!wanted && info.free >> page & 1)
				must(z88_call(z, Z88_IOC_AXM, &req), "axm");
		}
	}
}

struct number_text machine_text(const struct z88_machine *machine)
{
	const uint32_t *ram = machine->ram;
	struct number_text out;

	snprintf(out.text, sizeof(out.text), "%uK,%uK,%uK,%uK", ram[0] / 1024, ram[1] / 1024,
		 ram[2] / 1024, ram[3] / 1024);
	return out;
}

struct number_text memory_text(const struct memory *memory)
{
	struct number_text out = { "4 MiB" };

	if (memory->bytes < Z88_ARENA_SIZE)
		snprintf(out.text, sizeof(out.text), "a %s of %.30s",
			 memory->is_heap ? "heap" : "machine", in_bytes(memory->bytes).text);
	return out;
}
