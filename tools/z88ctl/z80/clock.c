// SPDX-License-Identifier: GPL-2.0
/*
 * Repeating a client's calls in the model of OZ to add up their time on a Z88, and noticing when
 * the model no longer matches the real arena.
 */
#include <search.h>

#include "clock.h"
#include "oz.h"

struct z80_clock {
	struct z88 *z;
	const char *invalid_reason;	/* why the time cannot be known, or NULL */
	bool has_machine;		/* @machine has the arena's final layout */
	/* The open pools: a tsearch() tree of struct oz_pool, keyed by handle. */
	void *pools;
	struct oz_machine machine;
	/*
	 * The size of the allocation that starts at each byte offset, or 0. OS_Mfr may be called
	 * without a size, but the model needs one.
	 */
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
	return clock->invalid_reason;
}

uint64_t z80_clock_tstates(const struct z80_clock *clock)
{
	return clock->machine.tstates;
}

void z80_clock_note_other_policy(struct z80_clock *clock)
{
	if (clock)
		clock->invalid_reason = "a pool of another policy than oz has been in the arena";
}

/*
 * Copy the real arena's layout (its RAM, reserved pages and swap pages) into the model. The
 * layout can change until the first pool has opened, so this is called at each OS_Mop until one
 * succeeds.
 */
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
	clock->invalid_reason = z80_clock_invalid_reason(clock);
}

/*
 * Return true if a call that returned @result should be repeated in the model: there is a clock,
 * its time is still valid, and the call either succeeded or failed for lack of room.
 */
static bool should_model(const struct z80_clock *clock, int result)
{
	return clock && !clock->invalid_reason && (result >= 0 || result == -ENOSPC);
}

/* Mark the clock's time as invalid if the @model's result for a call differs from the @real one. */
static void check_agreement(struct z80_clock *clock, int model, int real)
{
	if (model != real)
		clock->invalid_reason = "a call did not get the result that OZ's rules give";
}

static int by_id(const void *a, const void *b)
{
	return ((const struct oz_pool *)a)->id - ((const struct oz_pool *)b)->id;
}

/* Return the model's pool for @handle. If it has none, mark the time as invalid and return NULL. */
static struct oz_pool *find_pool(struct z80_clock *clock, uint32_t handle)
{
	struct oz_pool **found = tfind(&(struct oz_pool) { .id = (int)handle }, &clock->pools,
				       by_id);

	if (!found)
		clock->invalid_reason = "a pool was opened before the time was kept";
	return found ? *found : NULL;
}

int z80_clock_mop(struct z80_clock *clock, uint32_t a, uint32_t c, int result)
{
	const bool names_bank = a & Z88_MM_SLT && c > Z88_MC_CI;
	struct oz_pool *pool;

	if (should_model(clock, result) && !clock->has_machine)
		copy_machine(clock);
	if (!should_model(clock, result))
		return result;
	if (result >= 0)
		clock->has_machine = true;
	pool = xcalloc(1, sizeof(*pool));
	*pool = (struct oz_pool) { &clock->machine, result, {
		.flags = a, .segment = a / Z88_MM_S1, .slot = c % Z88_SLOTS,
		.bank = names_bank ? c : 0
	} };
	check_agreement(clock, oz_mop(pool), MIN(result, 0));
	if (result < 0)
		free(pool);
	else if (!tsearch(pool, &clock->pools, by_id))
		errx(EXIT_FAILED, "out of memory");
	return result;
}

/*
 * Record an allocation of @size bytes at @addr in @clock->sizes, so that a later free need not give
 * the size. That array has an entry for each byte of memory, which is nonzero only where an
 * allocation starts. It may still have stale entries from pools that were closed, so clear any that
 * lie inside the new allocation.
 */
static void add_allocation(struct z80_clock *clock, int addr, int size)
{
	memset(&clock->sizes[addr], 0, size * sizeof(*clock->sizes));
	clock->sizes[addr] = size;
}

/*
 * Record in @clock->sizes that @size bytes at @addr were freed, or the whole allocation if @size
 * is 0. OZ can free a part of an allocation; what remains on either side is then an allocation of
 * its own. Return the number of bytes freed.
 */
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
	const int size = oz_granted((int)MIN(req->size, Z88_BANK_SIZE));
	struct oz_pool *pool;
	int model_result;

	if (!should_model(clock, result))
		return result;
	pool = find_pool(clock, req->handle);
	if (!pool)
		return result;
	model_result = oz_mal(pool, size, req->slot ? (int)req->slot : OZ_ANY_SLOT);
	check_agreement(clock, model_result, result < 0 ? result : z88_offset(req->ptr));
	if (result >= 0)
		add_allocation(clock, z88_offset(req->ptr), size);
	return result;
}

/*
 * Return the model's pool for a call on @handle that ended with @result, or NULL if the call is
 * not to be repeated in the model: it failed, @clock is NULL, or the time is no longer valid.
 */
static struct oz_pool *pool_if_succeeded(struct z80_clock *clock, uint32_t handle, int result)
{
	if (result || !should_model(clock, result))
		return NULL;
	return find_pool(clock, handle);
}

int z80_clock_mfr(struct z80_clock *clock, const struct z88_mfr *req, int result)
{
	struct oz_pool *pool = pool_if_succeeded(clock, req->handle, result);
	const int addr = z88_offset(req->ptr);

	if (pool)
		oz_mfr(pool, addr, remove_bytes(clock, addr, oz_granted((int)req->size)));
	return result;
}

int z80_clock_mcl(struct z80_clock *clock, uint32_t handle, int result)
{
	struct oz_pool *pool = pool_if_succeeded(clock, handle, result);

	if (pool) {
		tdelete(pool, &clock->pools, by_id);
		free_pool(pool);
	}
	return result;
}

int z80_clock_pages(struct z80_clock *clock, const struct z88_pages *req, bool take, int result)
{
	struct oz_pool *pool = pool_if_succeeded(clock, req->handle, result);
	const int count = (int)req->count;
	int first, page;

	if (!pool)
		return result;
	first = oz_page_of(pool, (int)req->bank, (int)req->page);
	if (take) {
		oz_take_pages(pool, first, count);
		add_allocation(clock, first * Z88_PAGE_SIZE, count * Z88_PAGE_SIZE);
		return result;
	}
	for (page = first; page < first + count; page++) {
		oz_give_pages(pool, page, 1);
		remove_bytes(clock, page * Z88_PAGE_SIZE, Z88_PAGE_SIZE);
	}
	return result;
}
