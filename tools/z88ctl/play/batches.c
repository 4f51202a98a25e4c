// SPDX-License-Identifier: GPL-2.0
/*
 * Running ops through Z88_IOC_BATCH, many to a system call. When a block is allocated and freed
 * in the same batch, its address is not yet known as the batch is built. The free then carries a
 * link to the allocation, from which z88mem takes the address.
 */
#include "batches.h"
#include "calls.h"

struct batcher {
	struct z88_op *calls;
	/* For each entry of @calls, the index of the op that it came from. */
	uint32_t *sources;
	uint32_t *links;	/* by block ID: 1 + the index in @calls of its allocation, or 0 */
	size_t length;		/* the most calls in one batch */
};

struct batcher *batcher_new(size_t length, size_t nr_ids)
{
	struct batcher *batcher = xcalloc(1, sizeof(*batcher));

	batcher->calls = xcalloc(length, sizeof(*batcher->calls));
	batcher->sources = xcalloc(length, sizeof(*batcher->sources));
	batcher->links = xcalloc(nr_ids, sizeof(*batcher->links));
	batcher->length = length;
	return batcher;
}

void batcher_free(struct batcher *batcher)
{
	if (!batcher)
		return;
	free(batcher->calls);
	free(batcher->sources);
	free(batcher->links);
	free(batcher);
}

/*
 * Translate @count @ops into the batcher's array of calls, and return the number of calls. A free
 * of a block ID that holds nothing, because its allocation failed, needs no call.
 */
static uint32_t prepare(struct runner *runner, const struct op *ops, size_t count)
{
	const struct batcher *batcher = runner->batcher;
	uint32_t calls = 0, i;

	for (i = 0; i < count; i++) {
		union block *block = &runner->blocks[ops[i].id];
		uint32_t *link = &batcher->links[ops[i].id];
		struct z88_op *call = &batcher->calls[calls];

		if (!ops[i].size && !*link && !block->pool)
			continue;
		*call = (struct z88_op) { .nr = ops[i].size ? Z88_NR_MAL : Z88_NR_MFR };
		batcher->sources[calls++] = i;
		if (ops[i].size) {
			call->mal.handle = runner->pool;
			call->mal.size = size_for(runner, ops[i].size);
			*link = calls;
		} else {
			call->link = *link;
			call->mfr.handle = block->pool;
			call->mfr.ptr = block->ptr;
			*link = 0;
			*block = (union block) {};
		}
	}
	return calls;
}

/*
 * Read the results of the first @calls calls of a finished batch, which was built from @ops. Count
 * the failures, except those of frees that were cancelled because their allocation had failed.
 * Store the address of each new block under its block ID, unless the same batch freed it again.
 */
static void collect(struct runner *runner, const struct op *ops, uint32_t calls)
{
	const struct batcher *batcher = runner->batcher;
	uint32_t i;

	for (i = 0; i < calls; i++) {
		const struct z88_op *call = &batcher->calls[i];
		const uint32_t id = ops[batcher->sources[i]].id;

		if (call->result && call->result != -ECANCELED)
			runner_fail(runner, runner->done + batcher->sources[i],
				    ops[batcher->sources[i]].size, call->result);
		if (batcher->links[id] != i + 1)
			continue;
		batcher->links[id] = 0;
		if (!call->result)
			runner->blocks[id] = (union block) { { call->mal.ptr, runner->pool } };
	}
}

/* Add to the runner's live bytes the @count @ops, which became a finished batch of @calls calls. */
static void count_batch(struct runner *runner, const struct op *ops, size_t count, uint32_t calls)
{
	const struct batcher *batcher = runner->batcher;
	uint32_t call = 0, i;

	for (i = 0; i < count; i++) {
		const bool was_called = call < calls && batcher->sources[call] == i;

		count_op(&runner->count, ops[i], !ops[i].size || !batcher->calls[call].result);
		call += was_called;
	}
}

/*
 * Return how many of the @count @ops, from the first on, can go into one batch. Only plain
 * allocations and frees can. The batch ends before an op that may need several calls or an earlier
 * result: a resize, an aligned or oversized request, or the free of an oversized block that was
 * allocated in parts. Return 0 if the run has had an error.
 */
static size_t count_batchable(const struct runner *runner, const struct op *ops, size_t count)
{
	size_t i = 0;

	while (i < count && ops[i].size <= runner->largest &&
	       runner->blocks[ops[i].id].pool != IN_PARTS)
		i++;
	return runner->error.kind ? 0 : i;
}

void batcher_run(struct runner *runner, const struct op *ops, size_t count)
{
	const struct batcher *batcher = runner->batcher;
	size_t step;

	for (; count; ops += step, count -= step) {
		struct z88_batch req = { (uintptr_t)batcher->calls, sizeof(*batcher->calls) };

		step = count_batchable(runner, ops, MIN(batcher->length, count));
		if (!step) {
			step = 1;
			runner_run_singly(runner, ops, step);
			continue;
		}
		*runner->current_call = runner->done + 1;
		req.count = prepare(runner, ops, step);
		must(z88_call(runner->z, Z88_IOC_BATCH, &req), "batch");
		collect(runner, ops, req.done);
		if (runner->count.sizes)
			count_batch(runner, ops, step, req.done);
		runner->done += step;
	}
}
