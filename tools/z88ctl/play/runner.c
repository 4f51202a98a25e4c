// SPDX-License-Identifier: GPL-2.0
/* Opening and closing runners, and their figures. */
#include "runner.h"

/* OZ grants only 253 bytes for this. */
#define OZ_SHORT_CHUNK	254

static uint32_t total_of(const uint32_t *ram)
{
	return ram[0] + ram[1] + ram[2] + ram[3];
}

/* osmem and loaded allocators take all their memory at once. */
static void choose_size(const struct runner *runner, const struct setup *setup, struct z88_mop *req)
{
	const bool osmem = req->policy == Z88_POLICY_OSMEM;
	const bool loaded = runner->subject->kind == SUBJECT_LOADED;
	const uint32_t param = osmem ? Z88_OSMEM_SIZE : Z88_LOADED_SIZE;
	struct z88_stats stats;

	if (req->given >> param & 1 || !(osmem || (loaded && (setup->shares > 1 || setup->leave))))
		return;
	must(z88_call(runner->z, Z88_IOC_STATS, &stats), "stats");
	req->given |= 1U << param;
	req->params[param] = (total_of(stats.ram) - stats.reserved - setup->leave) /
			     (setup->shares ?: 1) / Z88_BANK_SIZE * Z88_BANK_SIZE;
}

static int open_pool(struct runner *runner, const struct setup *setup)
{
	const struct subject *subject = runner->subject;
	struct z88_mop req = subject->mop;
	int error;

	runner->z = backend_open(&(struct options) { .backend = subject->backend, .fd = -1 });
	if (!setup->shared_by_threads)
		z88_one_thread(runner->z);
	if (setup->machine)
		must(z88_call(runner->z, Z88_IOC_PRIVATE, (void *)setup->machine), "machine");
	if (subject->kind == SUBJECT_BANK_POOLS) {
		runner->bank_pools = bank_pools_new();
		return 0;
	}
	if (runner->largest > Z88_BANK_SIZE)
		req.flags |= Z88_FLAT;
	choose_size(runner, setup, &req);
	error = z88_call(runner->z, Z88_IOC_MOP, &req);
	runner->pool = req.handle;
	return error;
}

static int open_unchecked(struct runner *runner, const struct setup *setup)
{
	static _Alignas(4096) uint8_t region[Z88_ARENA_SIZE];
	const struct subject *subject = runner->subject;
	const uint32_t size = subject->mop.params[Z88_LOADED_SIZE] ?:
			      total_of(setup->machine->ram) - setup->leave;

	runner->heap = subject->allocator->init(memset(region, 0, size), size);
	runner->largest = size;
	return runner->heap ? 0 : -ENOSPC;
}

static void init(struct runner *runner, const struct subject *subject, const struct setup *setup)
{
	const bool peer = subject->kind == SUBJECT_PEER;

	*runner = (struct runner) {
		.subject = subject,
		.largest = peer ? OP_SIZE :
			   setup->flat && subject->can_be_flat ? Z88_ARENA_SIZE : Z88_BANK_SIZE,
		.short_size = !peer && subject->mop.policy == Z88_POLICY_OZ ? OZ_SHORT_CHUNK : 0,
		.blocks = xcalloc(setup->nr_slots, sizeof(*runner->blocks)),
		.nr_slots = setup->nr_slots,
		.current_call = current_call_of(setup->client),
	};
	*runner->current_call = 0;
	/* Now, so that the page faults are not timed. */
	explicit_bzero(runner->blocks, setup->nr_slots * sizeof(*runner->blocks));
	if (setup->batch && !peer && !setup->unchecked)
		runner->batcher = batcher_new(setup->batch, setup->nr_slots);
}

void runner_open(struct runner *runner, const struct subject *subject, const struct setup *setup)
{
	int error = 0;

	init(runner, subject, setup);
	if (subject->kind != SUBJECT_PEER)
		error = (setup->unchecked ? open_unchecked : open_pool)(runner, setup);
	if (error)
		runner->fault = (struct fault) { FAULT_CALL, error };
}

/* A runner with slots of its own in the pool of @host, which must be closed last. */
void runner_join(struct runner *runner, const struct runner *host, const struct setup *setup)
{
	init(runner, host->subject, setup);
	runner->z = host->z;
	runner->pool = host->pool;
	runner->fault = host->fault;
	runner->borrows_pool = true;
}

/* Its fault, if it had one, goes to @fault. */
void runner_close(struct runner *runner, struct fault *fault)
{
	size_t slot;

	for (slot = 0; slot < runner->nr_slots; slot++) {
		if (runner->subject->kind == SUBJECT_PEER)
			runner->subject->free(runner->blocks[slot].memory);
		if (runner->pieces)
			free(runner->pieces[slot].at);
	}
	if (!runner->borrows_pool)
		z88_close(runner->z);
	bank_pools_free(runner->bank_pools);
	batcher_free(runner->batcher);
	free(runner->pieces);
	free(runner->blocks);
	if (runner->fault.kind)
		*fault = runner->fault;
}

uint64_t runner_run(struct runner *runner, const struct op *ops, size_t count)
{
	const uint64_t start = now_ns();

	(runner->batcher ? batcher_run : runner_run_singly)(runner, ops, count);
	return now_ns() - start;
}

struct z88_stats runner_stats(const struct runner *runner)
{
	struct z88_ctl reach = { runner->pool, Z88_LOADED_REACH };
	struct z88_stats stats = {};

	if (runner->z)
		must(z88_call(runner->z, Z88_IOC_STATS, &stats), "stats");
	if (runner->z && runner->subject->kind == SUBJECT_LOADED) {
		z88_call(runner->z, Z88_IOC_QUERY, &reach);
		stats.held = roundup(reach.results[0], Z88_PAGE_SIZE);
		stats.peak_held = stats.held;
		stats.metadata = 0;
	}
	return stats;
}

/*
 * The free bytes that the subject has, however scattered, counted as far as @wanted. Only a
 * loaded allocator knows its holes, so it is asked for them, and is of no more use afterwards.
 */
uint64_t runner_room(struct runner *runner, uint32_t wanted)
{
	const struct z88_stats stats = runner_stats(runner);
	uint64_t room = 0;
	struct z88_ptr ptr;
	uint32_t size;

	if (runner->subject->kind != SUBJECT_LOADED)
		return (uint64_t)stats.free + stats.spare;
	for (size = wanted / 2; size >= sizeof(uint64_t); size /= 2) {
		while (room < wanted && z88_mal(runner->z, runner->pool, size, 0, &ptr) > 0) {
			room += size;
			++*runner->current_call;
		}
	}
	return room;
}
