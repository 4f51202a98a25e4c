// SPDX-License-Identifier: GPL-2.0
/* Opening and closing runners, and reading their statistics. */
#include "bank_pools.h"
#include "batches.h"
#include "calls.h"
#include "direct.h"
#include "runner.h"
#include "z80/clock.h"

/*
 * The sizes of the bookkeeping in the original systems: an entry in OZ's table of pages, and
 * AmigaOS's struct MemHeader.
 */
#define OZ_BYTES_A_PAGE	2
#define AMIGA_HEADER	32

uint32_t pool_size_for(const struct allocator *allocator, const struct memory *memory,
		       uint32_t shares, uint32_t leave)
{
	const int param = size_parameter(allocator);
	const bool loaded = allocator->kind == ALLOCATOR_LOADED;
	uint32_t size = (memory->bytes - leave) / shares;

	if (param < 0)
		return 0;
	if (allocator->mop.params[param])
		return allocator->mop.params[param];
	/* Other programs may be using the shared arena, so let the policy take what is free. */
	if (loaded && memory->is_shared && shares == 1 && !leave)
		return 0;
	if (loaded)
		size = MIN(size, largest_region(memory, shares));
	if (shares > 1 || leave)
		size -= size % (size >= Z88_BANK_SIZE ? Z88_BANK_SIZE : Z88_PAGE_SIZE);
	return MAX(size, Z88_PAGE_SIZE);
}

/* Open the backend, the arena and the allocator's pool. Return 0 or a negative errno. */
static int open_pool(struct runner *runner, const struct setup *setup)
{
	const struct allocator *allocator = runner->allocator;
	struct z88_mop req = allocator->mop;
	int error;

	runner->z = backend_open_new(allocator->backend);
	if (!setup->shared_by_threads)
		z88_one_thread(runner->z);
	if (!setup->memory.is_shared)
		take_private_arena(runner->z, &setup->memory);
	if (setup->counts_cycles)
		runner->clock = z80_clock_new(runner->z);
	if (allocator->kind == ALLOCATOR_BANK_POOLS) {
		runner->bank_pools = bank_pools_new();
		return 0;
	}
	if (runner->largest > Z88_BANK_SIZE)
		req.flags |= Z88_FLAT;
	if (setup->pool_size) {
		req.given |= 1U << size_parameter(allocator);
		req.params[size_parameter(allocator)] = setup->pool_size;
	}
	error = z88_call(runner->z, Z88_IOC_MOP, &req);
	runner->pool = req.handle;
	z80_clock_mop(runner->clock, req.flags | req.segment * Z88_MM_S1, 0,
		      error ?: (int)req.handle);
	return error;
}

static void init(struct runner *runner, const struct allocator *allocator,
		 const struct setup *setup)
{
	const size_t nr_ids = setup->nr_ids + NR_OWN_IDS;
	const bool is_system = allocator->kind == ALLOCATOR_SYSTEM;

	*runner = (struct runner) {
		.allocator = allocator,
		.largest = is_system ? OP_SIZE :
			   setup->flat && allocator->can_be_flat ? Z88_ARENA_SIZE : Z88_BANK_SIZE,
		.short_size = is_oz(allocator) ? OZ_SHORT_CHUNK : 0,
		.mode = setup->mode,
		.blocks = xcalloc(nr_ids, sizeof(*runner->blocks)),
		.nr_ids = setup->nr_ids,
		.current_call = current_call_of(setup->client),
	};
	*runner->current_call = 0;
	if (setup->counts_live)
		runner->count.sizes = xcalloc(nr_ids, sizeof(*runner->count.sizes));
	/* Touch the array here, so that its page faults do not happen during a timed run. */
	explicit_bzero(runner->blocks, nr_ids * sizeof(*runner->blocks));
	if (setup->batch && !is_system && setup->mode == RUN_IN_POOL && !setup->counts_cycles)
		runner->batcher = batcher_new(setup->batch, nr_ids);
}

void runner_open(struct runner *runner, const struct allocator *allocator,
		 const struct setup *setup)
{
	const bool is_direct = setup->mode == RUN_DIRECT || setup->mode == RUN_INSPECTED;
	int error;

	init(runner, allocator, setup);
	if (allocator->kind == ALLOCATOR_SYSTEM)
		return;
	if (is_direct && !setup->memory.is_shared)
		error = direct_open(runner, setup);
	else
		error = open_pool(runner, setup);
	if (is_direct && setup->memory.is_shared && !error)
		direct_bypass_pool(runner, setup->pool_size ?: runner_held(runner));
	runner->stats.open_failed = error == -ENOSPC;
	if (runner->stats.open_failed)
		runner->largest = 0;
	else if (error)
		runner->error = (struct run_error) { ERROR_CALL, error };
}

void runner_join(struct runner *runner, const struct runner *host, const struct setup *setup)
{
	init(runner, host->allocator, setup);
	runner->z = host->z;
	runner->pool = host->pool;
	runner->largest = host->largest;
	runner->error = host->error;
	runner->borrows_pool = true;
}

void runner_close(struct runner *runner, struct run_error *error)
{
	size_t id;

	for (id = 0; id < runner->nr_ids + NR_OWN_IDS; id++) {
		if (runner->allocator->kind == ALLOCATOR_SYSTEM)
			runner->allocator->free(runner->blocks[id].memory);
		if (runner->parts)
			free(runner->parts[id].at);
	}
	if (!runner->borrows_pool)
		z88_close(runner->z);
	z80_clock_free(runner->clock);
	bank_pools_free(runner->bank_pools);
	batcher_free(runner->batcher);
	free(runner->parts);
	free(runner->count.sizes);
	free(runner->region);
	free(runner->blocks);
	if (runner->error.kind)
		*error = runner->error;
}

void runner_play(struct runner *runner, const struct op *ops, size_t count)
{
	if (runner->batcher)
		batcher_run(runner, ops, count);
	else
		runner_run_singly(runner, ops, count);
}

uint64_t runner_run(struct runner *runner, const struct op *ops, size_t count)
{
	const uint64_t start = now_ns();

	runner_play(runner, ops, count);
	return now_ns() - start;
}

uint32_t runner_held(const struct runner *runner)
{
	struct z88_pool_info pool = {};
	uint32_t held = 0;

	for (;; held += pool.held) {
		pool = (struct z88_pool_info) { pool.handle, Z88_POOL_NEXT };
		if (z88_call(runner->z, Z88_IOC_POOL, &pool))
			return held;
	}
}

void runner_rewind(struct runner *runner)
{
	const uint32_t kept = runner->nr_ids + ID_KEPT;
	struct op op;

	if (!holds_block(runner, kept))
		runner_run_singly(runner, &(struct op) { kept, 1 }, 1);
	for (op = (struct op) {}; op.id < runner->nr_ids; op.id++)
		if (holds_block(runner, op.id))
			runner_run_singly(runner, &op, 1);
	runner->stats = (struct run_stats) {};
	runner->done = 0;
}

struct z88_stats runner_stats(const struct runner *runner)
{
	struct z88_ctl reach = { runner->pool, Z88_LOADED_REACH };
	struct z88_stats stats = {};

	if (runner->z)
		must(z88_call(runner->z, Z88_IOC_STATS, &stats), "stats");
	if (runner->z && runner->allocator->kind == ALLOCATOR_LOADED) {
		z88_call(runner->z, Z88_IOC_QUERY, &reach);
		stats.held = roundup(reach.results[0], Z88_PAGE_SIZE);
		stats.peak_held = stats.held;
		stats.metadata = 0;
	}
	return stats;
}

uint64_t runner_tstates(const struct runner *runner)
{
	const char *reason = z80_clock_invalid_reason(runner->clock);

	if (reason)
		errx(EXIT_FAILED, "the time on a Z88 cannot be known: %s", reason);
	return z80_clock_tstates(runner->clock);
}

/*
 * Return the bytes of bookkeeping that the allocator is charged for outside its heap. A historical
 * policy is charged what the original system uses, and not for the indexes that z88mem adds for
 * speed. The fast policy has no original, so it is charged @metadata, all that it really uses. A
 * plugin is charged for its global variables.
 */
uint64_t runner_external_metadata(const struct runner *runner, uint64_t metadata)
{
	const struct z88_stats stats = runner_stats(runner);
	struct z88_ctl puddles = { runner->pool, Z88_PUDDLE_PEAK };
	uint64_t headers = 0, ram = 0;
	size_t slot;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		if (stats.ram[slot])
			headers++;
		ram += stats.ram[slot];
	}
	switch (runner->allocator->mop.policy) {
	case Z88_POLICY_OZ:
		return (ram - stats.reserved) / Z88_PAGE_SIZE * OZ_BYTES_A_PAGE;
	case Z88_POLICY_EXEC:
		return headers * AMIGA_HEADER;
	case Z88_POLICY_PUDDLE:
		must(z88_call(runner->z, Z88_IOC_QUERY, &puddles), "puddles");
		return (headers + puddles.results[0]) * AMIGA_HEADER;
	case Z88_POLICY_FAST:
		return metadata;
	default:
		return runner->allocator->globals;
	}
}
