// SPDX-License-Identifier: GPL-2.0
/* Building a struct memory from the options, and shaping an arena to match one. */
#include "base/backend.h"
#include "base/boot.h"
#include "memory.h"

#define SLOT_SIZE	(Z88_SLOT_BANKS * Z88_BANK_SIZE)

struct memory memory_of_machine(struct z88_machine machine)
{
	const uint32_t *ram = machine.ram;

	return (struct memory) { machine, ram[0] + ram[1] + ram[2] + ram[3] };
}

/*
 * Choose a machine that has a contiguous heap of @bytes. Slots 1 to 3 are adjacent, so a heap of up
 * to 3M simply fills them in order. A larger heap needs slot 0 too, whose RAM reaches slot 1 only
 * if it is exactly 512K or 1M. So slot 0 gets one of those two sizes, and slot 3 is left partly
 * empty to make the total right.
 */
struct memory memory_of_heap(uint32_t bytes)
{
	uint32_t left = roundup(bytes, Z88_BANK_SIZE);
	struct memory memory = { .bytes = bytes, .is_heap = true };
	size_t slot;

	memory.machine.ram[0] = roundup(left - MIN(left, 3 * SLOT_SIZE), SLOT_SIZE / 2);
	for (slot = 1; slot < Z88_SLOTS; slot++) {
		left -= memory.machine.ram[slot - 1];
		memory.machine.ram[slot] = MIN(left, SLOT_SIZE);
	}
	return memory;
}

/*
 * Take the pages that OZ itself holds after booting on @machine, and return the memory that stays
 * free. @z must have an empty private arena of that machine.
 */
static struct memory memory_after_boot(struct z88 *z, struct z88_machine machine)
{
	static uint64_t free_pages[Z88_BANKS];
	struct memory memory = { machine, .booted = free_pages };
	const char *obstacle = boot_obstacle(&machine);
	struct z88_bank_info info = {};

	if (obstacle)
		errx(EXIT_USAGE, "--booted: %s", obstacle);
	must(boot_machine(z, &machine), "boot");
	for (; info.bank < Z88_BANKS; info.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &info), "map");
		free_pages[info.bank] = info.free;
		memory.bytes += __builtin_popcountll(info.free) * Z88_PAGE_SIZE;
	}
	return memory;
}

/*
 * Parse @text, the RAM in each slot as in "512K,1M" or "512K 1M", into @machine. Return 0 or
 * -EINVAL.
 */
static int parse_machine(const char *text, struct z88_machine *machine)
{
	char *copy = xstrdup(text), *rest = copy;
	int error = 0;
	size_t slot;

	for (slot = 0; rest && !error; slot++)
		if (slot == Z88_SLOTS || !parse_number(strsep(&rest, ", "), &machine->ram[slot]))
			error = -EINVAL;
	free(copy);
	return error;
}

struct memory memory_from_options(const struct options *common,
				  const struct memory_options *options)
{
	const char *by_default = options->booted ? "512K,1M,1M,1M" : "1M,1M,1M,1M";
	struct z88 *z = backend_open(common);
	struct z88_machine machine = {};
	struct memory memory;
	int error;

	if (options->heap && options->machine)
		errx(EXIT_USAGE, "choose --heap or --machine");
	if (options->heap && options->booted)
		errx(EXIT_USAGE, "--booted is about a Z88, so it goes with --machine, not --heap");
	if (options->empty && options->booted)
		errx(EXIT_USAGE, "choose --booted or --empty");
	error = parse_machine(options->machine ?: by_default, &machine);
	if (!error)
		error = z88_call(z, Z88_IOC_PRIVATE, &machine);
	if (error == -EINVAL)
		errx(EXIT_USAGE, "--machine is like 512K,1M,0,0: %s",
		     "whole 16K banks up to 1M a slot, and slot 0 up to 512K or 1M");
	must(error, "machine");
	if (options->heap)
		memory = memory_of_heap(options->heap);
	else if (options->booted || (!options->empty && !boot_obstacle(&machine)))
		memory = memory_after_boot(z, machine);
	else
		memory = memory_of_machine(machine);
	memory.is_given = options->heap || options->machine || options->booted;
	z88_close(z);
	return memory;
}

struct memory in_whole_pages(struct memory memory)
{
	const uint32_t bytes = memory.bytes / Z88_PAGE_SIZE * Z88_PAGE_SIZE;

	if (memory.is_heap)
		memory.machine = memory_of_heap(bytes).machine;
	memory.bytes = bytes;
	return memory;
}

struct memory shared_memory(const struct options *common, const struct memory *memory)
{
	struct memory shared = in_whole_pages(*memory);
	struct z88 *z = backend_open(common);
	struct z88_stats stats;

	must(z88_call(z, Z88_IOC_STATS, &stats), "stats");
	hold_the_rest(z, &shared);
	z88_close(z);
	if (shared.is_given)
		return shared;
	memcpy(shared.machine.ram, stats.ram, sizeof(stats.ram));
	shared = memory_of_machine(shared.machine);
	shared.bytes -= stats.reserved;
	return shared;
}

/* Return the pages of @bank that belong to @memory, as a mask. */
static uint64_t pages_in(const struct memory *memory, uint32_t bank)
{
	const uint32_t *ram = memory->machine.ram, slot = bank / Z88_SLOT_BANKS;
	const uint32_t rom = !slot && ram[0] < SLOT_SIZE ? SLOT_SIZE / 2 : 0;
	uint32_t before = bank % Z88_SLOT_BANKS * Z88_BANK_SIZE - rom, pages, i;

	if (memory->booted)
		return memory->booted[bank];
	/* The bank has no RAM. This covers slot 0's ROM too, where @before has wrapped around. */
	if (before >= ram[slot])
		return 0;
	for (i = 0; i < slot; i++)
		before += ram[i];
	pages = howmany(memory->bytes - MIN(memory->bytes, before), Z88_PAGE_SIZE);
	return pages >= Z88_BANK_PAGES ? UINT64_MAX : (1ULL << pages) - 1;
}

uint32_t memory_start(const struct memory *memory)
{
	uint32_t bank = 0;

	while (!pages_in(memory, bank))
		bank++;
	return bank * Z88_BANK_SIZE;
}

/* Return how many runs of @length consecutive pages @memory has room for. */
static uint32_t count_regions(const struct memory *memory, uint32_t length)
{
	uint32_t bank, page, run = 0, count = 0;

	for (bank = 0; bank < Z88_BANKS; bank++) {
		const uint64_t pages = pages_in(memory, bank);

		for (page = 0; page < Z88_BANK_PAGES; page++) {
			run = pages >> page & 1 ? run + 1 : 0;
			if (run == length) {
				count++;
				run = 0;
			}
		}
	}
	return count;
}

uint32_t largest_region(const struct memory *memory, uint32_t count)
{
	uint32_t pages = 0, step;

	for (step = Z88_ARENA_PAGES; step; step /= 2)
		if (count_regions(memory, pages + step) >= count)
			pages += step;
	return pages * Z88_PAGE_SIZE;
}

void take_private_arena(struct z88 *z, const struct memory *memory)
{
	const uint32_t end = memory_start(memory) + roundup(memory->bytes, Z88_PAGE_SIZE);
	const uint32_t page = end % Z88_BANK_SIZE / Z88_PAGE_SIZE;
	struct z88_mark rest = {
		Z88_MARK_RESERVED, end / Z88_BANK_SIZE, page, Z88_BANK_PAGES - page
	};
	struct z88_machine machine = memory->machine;

	must(z88_call(z, Z88_IOC_PRIVATE, &machine), "machine");
	if (memory->booted)
		must(boot_machine(z, &machine), "boot");
	else if (page)
		must(z88_call(z, Z88_IOC_MARK, &rest), "reserve");
}

void hold_the_rest(struct z88 *z, const struct memory *memory)
{
	struct z88_bank_info info = {};
	uint32_t page;
	int pool;

	if (!memory->is_given)
		return;
	pool = z88_mop(z, Z88_MM_S1 | Z88_MM_MUL, 0);
	must(pool, "mop");
	for (; info.bank < Z88_BANKS; info.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &info), "map");
		for (page = 0; page < Z88_BANK_PAGES; page++) {
			struct z88_pages req = { pool, info.bank, page, 1 };
			const bool wanted = pages_in(memory, info.bank) >> page & 1;

			if (wanted && !(info.free >> page & 1))
				errx(EXIT_USAGE, "bank %02X of the shared arena is not all free",
				     info.bank);
			if (!wanted && info.free >> page & 1)
				must(z88_call(z, Z88_IOC_AXM, &req), "axm");
		}
	}
}

struct number_text memory_text(const struct memory *memory)
{
	const uint32_t ram = memory_of_machine(memory->machine).bytes;
	struct number_text out;

	if (memory->booted)
		snprintf(out.text, sizeof(out.text), "a booted %.8s Z88 (%.10s bytes free)",
			 in_bytes(ram).text, with_commas(memory->bytes).text);
	else
		snprintf(out.text, sizeof(out.text), "%s of %.24s",
			 memory->is_heap ? "a heap" : "an empty machine",
			 memory->bytes < Z88_ARENA_SIZE ? in_bytes(memory->bytes).text : "4 MiB");
	return out;
}
