/* SPDX-License-Identifier: GPL-2.0 */
/* What a runner holds, for each of the ways in which it makes calls. */
#ifndef Z88_PLAY_STATE_H
#define Z88_PLAY_STATE_H

#include "guard.h"
#include "memory.h"
#include "trace/op.h"

/* What a slot holds. */
union block {
	struct {
		struct z88_ptr ptr;
		uint32_t pool;	/* 0 if the slot is empty, or IN_PARTS */
	};
	struct {
		uint32_t offset, size;	/* under inspection */
	};
	void *memory;		/* otherwise, with no arena */
};

#define IN_PARTS	UINT32_MAX

struct part {
	union block block;
	uint32_t size;
};

struct parts {
	struct part *at;
	size_t count;
};

enum run_mode {
	RUN_IN_POOL,
	RUN_TRACKED,	/* the same, but more slowly, for tally.addresses */
	RUN_DIRECT,		/* to a loaded allocator, with no arena */
	RUN_INSPECTED,	/* the same, with each block filled and checked */
};

/* How a runner is to be opened. */
struct setup {
	struct memory memory;
	uint32_t pool_size;	/* of a subject that has a size_parameter() */
	size_t nr_ids;
	uint32_t batch;
	uint32_t client;
	bool flat;
	bool shared_by_threads;
	bool counts_cycles;		/* keep the time on a Z88; only for is_oz() */
	enum run_mode mode;
	uint32_t watch_offset;	/* a fault.byte that an earlier inspection found, or 0 */
};

/* What a run came to. */
struct run_stats {
	uint64_t failed_allocs;
	uint64_t failed_bytes;
	uint64_t first_failure;	/* the op's number, if @failed */
	uint64_t split;		/* requests that were made as several */
	uint32_t address_bits;	/* the low bits of every block's, ORed together */
	bool open_failed;		/* the pool had no room to open, so every request fails */
};

/* After the slots of the ops come these: for a block on the move, and for one that stays. */
enum { ID_MOVING, ID_KEPT, NR_OWN_IDS };

struct runner {
	const struct allocator *allocator;
	struct z88 *z;		/* NULL with no arena */
	uint32_t pool;
	uint32_t neighbour;	/* the pool of OP_NEIGHBOUR */
	bool borrows_pool;
	uint32_t largest;	/* that one call can ask for */
	uint32_t short_size;	/* a size that must be asked for as one more, or 0 */

	enum run_mode mode;
	union block *blocks;	/* by slot, and then the runner's own */
	struct parts *parts;	/* by slot, once there are any */
	size_t nr_ids;

	uint64_t done;		/* ops run */
	uint64_t *current_call;
	struct run_stats stats;
	struct run_error error;	/* after one, nothing more is run */

	void *heap;		/* of an allocator that is called directly, */
	struct z88_allocator functions;	/* and its functions */
	struct bank_pools *bank_pools;
	struct batcher *batcher;
	struct z80_clock *clock;
};

/* Running out is a result. Any other error means that the figures would be wrong. */
static inline void runner_fail(struct runner *runner, uint64_t number, uint32_t size, int error)
{
	if (error != -ENOSPC && !runner->error.kind)
		runner->error = (struct run_error) { ERROR_CALL, error, number + 1 };
	if (!runner->stats.failed_allocs++)
		runner->stats.first_failure = number;
	runner->stats.failed_bytes += size;
}

static inline bool holds_block(const struct runner *runner, uint32_t slot)
{
	return runner->z ? runner->blocks[slot].pool : !!runner->blocks[slot].memory;
}

static inline uint32_t size_for(const struct runner *runner, uint32_t size)
{
	return size + (size == runner->short_size);
}

#endif
