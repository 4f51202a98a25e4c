// SPDX-License-Identifier: GPL-2.0
/* Keeping the model in step with a client, and knowing when it cannot be. */
#include <search.h>

#include "clock.h"
#include "oz.h"

struct z80_clock {
	struct z88 *z;
	const char *objection;
	bool has_machine;
	void *pools;		/* a tsearch() tree, by handle */
	struct oz_machine machine;
	/* Of each allocation, at its addr, since OS_Mfr may be given none. */
	uint16_t sizes[Z88_ARENA_SIZE];
};

struct z80_clock *z80_clock_new(struct z88 *z)
{
	struct z80_clock *clock = xcalloc(1, sizeof(*clock));

	clock->z = z;
	return clock;
}

static void free_pool(void *pool)
{
	oz_mcl(pool);
	free(pool);
}

void z80_clock_free(struct z80_clock *clock)
{
	if (clock)
		tdestroy(clock->pools, free_pool);
	free(clock);
}

const char *z80_clock_invalid_reason(const struct z80_clock *clock)
{
	struct z88_stats stats = {};

	if (z88_call(clock->z, Z88_IOC_STATS, &stats) || !stats.arena)
		return "others may take pages in the shared arena; start with 'machine'";
	return clock->objection;
}

uint64_t z80_clock_tstates(const struct z80_clock *clock)
{
	return clock->machine.tstates;
}

void z80_clock_note_other_policy(struct z80_clock *clock)
{
	if (clock)
		clock->objection = "a pool of another policy than oz has been in the arena";
}

/* The arena's shape is final only once a pool has opened. */
static void copy_machine(struct z80_clock *clock)
{
	struct oz_machine *machine = &clock->machine;
	struct z88_bank_info info;
	size_t bank, page;

	for (bank = 0; bank < Z88_BANKS; bank++) {
		info = (struct z88_bank_info) { .bank = bank };
		machine->ram[bank] = !z88_call(clock->z, Z88_IOC_BANK, &info) && info.present;
		for (page = 0; page < Z88_BANK_PAGES; page++) {
			machine->reserved[bank * Z88_BANK_PAGES + page] = info.reserved >> page & 1;
			machine->swap[bank * Z88_BANK_PAGES + page] = info.swap >> page & 1;
		}
	}
	clock->objection = z80_clock_invalid_reason(clock);
}

static bool follows(const struct z80_clock *clock, int result)
{
	return clock && !clock->objection && (result >= 0 || result == -ENOSPC);
}

static void must_agree(struct z80_clock *clock, int model, int real)
{
	if (model != real)
		clock->objection = "a call did not get the result that OZ's rules give";
}

static int by_id(const void *a, const void *b)
{
	return ((const struct oz_pool *)a)->id - ((const struct oz_pool *)b)->id;
}

static struct oz_pool *find_pool(struct z80_clock *clock, uint32_t handle)
{
	struct oz_pool **found = tfind(&(struct oz_pool) { .id = (int)handle }, &clock->pools,
				       by_id);

	if (!found)
		clock->objection = "a pool was opened before the time was kept";
	return found ? *found : NULL;
}

int z80_clock_mop(struct z80_clock *clock, uint32_t a, uint32_t c, int result)
{
	const bool names_bank = a & Z88_MM_SLT && c > Z88_MC_CI;
	struct oz_pool *pool;

	if (follows(clock, result) && !clock->has_machine)
		copy_machine(clock);
	if (!follows(clock, result))
		return result;
	clock->has_machine |= result >= 0;
	pool = xcalloc(1, sizeof(*pool));
	*pool = (struct oz_pool) { &clock->machine, result, {
		.flags = a, .segment = a / Z88_MM_S1, .slot = c % Z88_SLOTS,
		.bank = names_bank ? c : 0
	} };
	must_agree(clock, oz_mop(pool), MIN(result, 0));
	if (result < 0)
		free(pool);
	else if (!tsearch(pool, &clock->pools, by_id))
		errx(EXIT_FAILED, "out of memory");
	return result;
}

/* What the bytes held before was freed, or went with its pool. */
static void add_allocation(struct z80_clock *clock, int addr, int size)
{
	memset(&clock->sizes[addr], 0, size * sizeof(*clock->sizes));
	clock->sizes[addr] = size;
}

/* Free bytes of one allocation, or all of it. What is left are allocations of their own. */
static int remove_bytes(struct z80_clock *clock, int addr, int size)
{
	int start = addr, end;

	while (!clock->sizes[start])
		start--;
	end = start + clock->sizes[start];
	size = size ?: end - start;
	clock->sizes[start] = addr - start;
	if (addr + size < end)
		clock->sizes[addr + size] = end - addr - size;
	return size;
}

int z80_clock_mal(struct z80_clock *clock, const struct z88_mal *req, int result)
{
	struct oz_pool *pool = follows(clock, result) ? find_pool(clock, req->handle) : NULL;
	const int size = oz_granted((int)MIN(req->size, Z88_BANK_SIZE));

	if (!pool)
		return result;
	must_agree(clock, oz_mal(pool, size, req->slot ? (int)req->slot : OZ_ANY_SLOT),
		   result < 0 ? result : z88_offset(req->ptr));
	if (result >= 0)
		add_allocation(clock, z88_offset(req->ptr), size);
	return result;
}

int z80_clock_mfr(struct z80_clock *clock, const struct z88_mfr *req, int result)
{
	struct oz_pool *pool = !result && follows(clock, 0) ? find_pool(clock, req->handle) : NULL;
	const int addr = z88_offset(req->ptr);

	if (pool)
		oz_mfr(pool, addr, remove_bytes(clock, addr, oz_granted((int)req->size)));
	return result;
}

int z80_clock_mcl(struct z80_clock *clock, uint32_t handle, int result)
{
	struct oz_pool *pool = !result && follows(clock, 0) ? find_pool(clock, handle) : NULL;

	if (pool) {
		tdelete(pool, &clock->pools, by_id);
		free_pool(pool);
	}
	return result;
}

int z80_clock_pages(struct z80_clock *clock, const struct z88_pages *req, bool take, int result)
{
	struct oz_pool *pool = !result && follows(clock, 0) ? find_pool(clock, req->handle) : NULL;
	const int first = pool ? oz_page_of(pool, (int)req->bank, (int)req->page) : 0;
	int page;

	if (pool && take) {
		oz_take_pages(pool, first, (int)req->count);
		add_allocation(clock, first * Z88_PAGE_SIZE, (int)req->count * Z88_PAGE_SIZE);
	}
	for (page = first; pool && !take && page < first + (int)req->count; page++) {
		oz_give_pages(pool, page, 1);
		remove_bytes(clock, page * Z88_PAGE_SIZE, Z88_PAGE_SIZE);
	}
	return result;
}
