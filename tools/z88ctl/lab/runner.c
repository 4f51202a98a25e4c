// SPDX-License-Identifier: GPL-2.0
/* Running ops on a subject. The loop is the same for our policies and for their peers. */
#include "lab.h"

/* osmem's size is fixed, so give it the machine, or its share of the shared arena. */
static uint32_t osmem_size(const struct runner *runner, const struct options *options)
{
	const uint32_t clients = options->threads ?: options->processes ?: 1;
	const struct z88_stats stats = runner_stats(runner);
	const uint32_t ram = stats.ram[0] + stats.ram[1] + stats.ram[2] + stats.ram[3];

	return (ram - stats.reserved) / clients / Z88_BANK_SIZE * Z88_BANK_SIZE;
}

static void open_pool(struct runner *runner, const struct options *options)
{
	struct z88_mop req = {
		.policy = runner->subject->policy, .flags = runner->subject->flags, .segment = 1,
	};

	if (req.policy == Z88_POLICY_OSMEM) {
		req.given = 1U << Z88_OSMEM_SIZE;
		req.params[Z88_OSMEM_SIZE] = osmem_size(runner, options);
	}
	must(z88_call(runner->z, Z88_IOC_MOP, &req), "mop");
	runner->pool = req.handle;
}

/* With no @machine, in the shared arena. */
void runner_open(struct runner *runner, const struct subject *subject,
		 const struct options *options, const struct z88_machine *machine, size_t nr_slots)
{
	*runner = (struct runner) {
		.subject = subject,
		.blocks = xcalloc(nr_slots, sizeof(*runner->blocks)),
		.nr_slots = nr_slots,
	};
	if (subject->kind == SUBJECT_PEER) {
		must(load_peer(subject, runner) ? 0 : -ELIBACC, subject->name);
		return;
	}

	runner->z = backend_open(options);
	if (machine)
		must(z88_call(runner->z, Z88_IOC_PRIVATE, (void *)machine), "machine");
	if (options->batch)
		runner->batcher = batcher_new(options->batch, nr_slots);
	if (subject->kind == SUBJECT_BANK_POOLS)
		runner->bank_pools = bank_pools_new();
	else
		open_pool(runner, options);
}

void runner_close(struct runner *runner)
{
	size_t slot;

	for (slot = 0; runner->free && slot < runner->nr_slots; slot++)
		runner->free(runner->blocks[slot].memory);
	z88_close(runner->z);
	bank_pools_free(runner->bank_pools);
	batcher_free(runner->batcher);
	free(runner->blocks);
}

struct z88_stats runner_stats(const struct runner *runner)
{
	struct z88_stats stats;

	must(z88_call(runner->z, Z88_IOC_STATS, &stats), "stats");
	return stats;
}

static int pool_alloc(struct runner *runner, uint32_t size, union block *block)
{
	const int granted = z88_mal(runner->z, runner->pool, size_for(runner->subject, size), 0,
				    &block->ptr);

	block->pool = granted < 0 ? 0 : runner->pool;
	return granted;
}

static void pool_release(struct runner *runner, const union block *block)
{
	const int error = block->pool ? z88_mfr(runner->z, runner->pool, block->ptr, 0) : 0;

	if (error)
		must(error, "mfr");
}

static int peer_alloc(struct runner *runner, uint32_t size, union block *block)
{
	block->memory = runner->malloc(size);
	return block->memory ? 0 : -ENOSPC;
}

static void peer_release(struct runner *runner, const union block *block)
{
	runner->free(block->memory);
}

static __always_inline void run_ops(struct runner *runner, const struct op *ops, size_t count,
				    int (*alloc)(struct runner *, uint32_t, union block *),
				    void (*release)(struct runner *, const union block *))
{
	union block *blocks = runner->blocks;
	size_t i;

	for (i = 0; i < count; i++) {
		union block *block = &blocks[ops[i].slot];

		if (ops[i].size) {
			const int result = alloc(runner, ops[i].size, block);

			if (result < 0)
				runner_fail(runner, runner->done + i, result);
		} else {
			release(runner, block);
			*block = (union block) {};
		}
	}
}

void runner_run(struct runner *runner, const struct op *ops, size_t count)
{
	if (runner->batcher)
		batcher_run(runner, ops, count);
	else if (runner->bank_pools)
		run_ops(runner, ops, count, bank_pools_alloc, bank_pools_release);
	else if (runner->z)
		run_ops(runner, ops, count, pool_alloc, pool_release);
	else
		run_ops(runner, ops, count, peer_alloc, peer_release);
	runner->done += count;
}
