/* SPDX-License-Identifier: GPL-2.0 */
/* A subject at work on ops. Replay and bench both turn their input into those. */
#ifndef Z88_RUNNER_H
#define Z88_RUNNER_H

#include "guard.h"
#include "trace/op.h"

/* What a slot holds. */
union block {
	struct {
		struct z88_ptr ptr;
		uint32_t pool;	/* 0 if the slot is empty, or IN_PIECES */
	};
	void *memory;		/* with no arena */
};

#define IN_PIECES	UINT32_MAX

struct piece {
	union block block;
	uint32_t size;
};

struct pieces {
	struct piece *at;
	size_t count;
};

/* How a runner is to be opened. */
struct setup {
	const struct z88_machine *machine;	/* NULL for the shared arena */
	size_t nr_slots;
	uint32_t batch;
	uint32_t client;
	uint32_t shares;	/* a pool of fixed size gets one of so many parts; 0 for all */
	uint32_t leave;		/* of what is left when these bytes are set aside */
	bool flat;
	bool shared_by_threads;
	bool unchecked;		/* call a loaded allocator directly */
};

/* What a run came to. */
struct tally {
	uint64_t failed;
	uint64_t failed_bytes;
	uint64_t first_failure;	/* the op's number, if @failed */
	uint64_t split;		/* requests that were made as several */
};

struct runner {
	const struct subject *subject;
	struct z88 *z;		/* NULL with no arena */
	uint32_t pool;
	uint32_t neighbour;	/* the pool of OP_NEIGHBOUR */
	bool borrows_pool;
	uint32_t largest;	/* that one call can ask for */
	uint32_t short_size;	/* a size that must be asked for as one more, or 0 */

	union block *blocks;
	struct pieces *pieces;	/* by slot, once there are any */
	size_t nr_slots;
	uint32_t shrunk_from;

	uint64_t done;		/* ops run */
	uint64_t *current_call;
	struct tally tally;
	struct fault fault;	/* after one, nothing more is run */

	void *heap;		/* of an unchecked allocator */
	struct bank_pools *bank_pools;
	struct batcher *batcher;
};

void runner_open(struct runner *runner, const struct subject *subject, const struct setup *setup);
void runner_join(struct runner *runner, const struct runner *host, const struct setup *setup);
void runner_close(struct runner *runner, struct fault *fault);

/* Returns the time that it took, in ns. */
uint64_t runner_run(struct runner *runner, const struct op *ops, size_t count);

/* For a loaded allocator, held is as far as it has reached, and metadata is 0. */
struct z88_stats runner_stats(const struct runner *runner);
uint64_t runner_room(struct runner *runner, uint32_t wanted);

/* Running out is a result. Any other error means that the figures would be wrong. */
static inline void runner_fail(struct runner *runner, uint64_t number, uint32_t size, int error)
{
	if (error != -ENOSPC && !runner->fault.kind)
		runner->fault = (struct fault) { FAULT_CALL, error, number + 1 };
	if (!runner->tally.failed++)
		runner->tally.first_failure = number;
	runner->tally.failed_bytes += size;
}

static inline uint32_t size_for(const struct runner *runner, uint32_t size)
{
	return size + (size == runner->short_size);
}

/* calls.c */
void runner_run_singly(struct runner *runner, const struct op *ops, size_t count);

/* bank_pools.c */
struct bank_pools *bank_pools_new(void);
void bank_pools_free(struct bank_pools *pools);
int bank_pools_alloc(struct runner *runner, uint32_t size, union block *block);
int bank_pools_release(struct runner *runner, const union block *block);

/* batches.c */
struct batcher *batcher_new(size_t length, size_t nr_slots);
void batcher_free(struct batcher *batcher);
void batcher_run(struct runner *runner, const struct op *ops, size_t count);

#endif
