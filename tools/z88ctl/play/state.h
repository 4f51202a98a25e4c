/* SPDX-License-Identifier: GPL-2.0 */
/*
 * struct runner and the types that it contains. A runner makes a list of allocator calls ("ops")
 * on one allocator. It remembers each live block under the block ID that the ops use for it.
 */
#ifndef Z88_PLAY_STATE_H
#define Z88_PLAY_STATE_H

#include "guard.h"
#include "memory.h"
#include "trace/op.h"

/*
 * The block that a runner has stored under one block ID, or all zeros if there is none. The
 * member in use depends on how the runner calls its allocator: @ptr and @pool for a z88mem pool,
 * @offset and @size in RUN_INSPECTED mode, and @memory for a system allocator or in RUN_DIRECT
 * mode.
 */
union block {
	struct {
		struct z88_ptr ptr;
		uint32_t pool;	/* the pool's handle, 0 for no block, or IN_PARTS */
	};
	struct {
		uint32_t offset, size;	/* the offset is into space[] in direct.c */
	};
	void *memory;
};

/* In block.pool: the request was split into several blocks, which runner.parts lists. */
#define IN_PARTS	UINT32_MAX

/* One of the blocks that together stand for a request that was too large for one call. */
struct part {
	union block block;
	uint32_t size;
};

struct parts {
	struct part *at;
	size_t count;
};

/* How a runner calls its allocator. */
enum run_mode {
	RUN_IN_POOL,	/* through a z88mem pool, or a system allocator's malloc() */
	RUN_TRACKED,	/* as RUN_IN_POOL, but slower, since it records the blocks' alignment */
	RUN_DIRECT,	/* straight to a loaded allocator's functions, on a region of its own */
	RUN_INSPECTED,	/* as RUN_DIRECT, and every block is filled and checked for corruption */
};

/* The parameters of runner_open(). */
struct setup {
	struct memory memory;
	uint32_t pool_size;	/* in bytes, for a pool of fixed size; otherwise 0 */
	size_t nr_ids;		/* the number of block IDs that the ops use */
	uint32_t batch;		/* calls per Z88_IOC_BATCH, or 0 to make them one at a time */
	uint32_t client;	/* the runner's number among those that run at the same time */
	bool flat;		/* let blocks cross banks (Z88_FLAT), if the policy can */
	bool shared_by_threads;	/* other threads will use the pool, through runner_join() */
	bool counts_live;	/* keep runner.count up to date */
	bool counts_cycles;	/* add up the calls' cycle cost on a Z88; only for OZ */
	enum run_mode mode;
	uint32_t watch_offset;	/* in RUN_INSPECTED: a byte to check after every call, or 0 */
};

/* The counters that a runner keeps while it runs ops. */
struct run_stats {
	uint64_t failed_allocs;
	uint64_t failed_bytes;
	uint64_t first_failure;	/* the index of the first op that failed, if any did */
	uint64_t split;		/* requests that were too large for one call and were split */
	uint32_t address_bits;	/* the OR of all blocks' addresses, to find their alignment */
	/* There was no room to open the pool, so every request fails. */
	bool open_failed;
};

/* In live_count.sizes: the request for this block was refused. */
#define SIZE_REFUSED	0x80000000U

/*
 * What a runner has asked for. Any allocator can be counted in this way, even one with no pool.
 * Another thread may read @live and @missing at any time.
 */
struct live_count {
	uint32_t *sizes;	/* by block ID; NULL unless setup.counts_live was set */
	uint64_t requests;
	uint32_t live;		/* the bytes of the blocks that are live */
	uint32_t missing;	/* the bytes of those that would be, had they not been refused */
};

/*
 * A runner allocates two blocks for its own purposes. Their IDs are runner.nr_ids plus these
 * offsets, so that they do not clash with the IDs in the ops. ID_MOVING is the new block while a
 * realloc is emulated by an allocation and a free. ID_KEPT is a block of one byte that keeps the
 * pool from becoming empty between repeated runs.
 */
enum { ID_MOVING, ID_KEPT, NR_OWN_IDS };

/*
 * One allocator, opened so that ops can be run on it, with the live blocks and the statistics of
 * that run. runner.h declares its functions.
 */
struct runner {
	const struct allocator *allocator;
	struct z88 *z;		/* NULL for a system allocator, or one that is alone and direct */
	uint32_t pool;		/* the handle of the pool under test */
	uint32_t neighbour;	/* the handle of the second pool, for OP_NEIGHBOUR, or 0 */
	bool borrows_pool;	/* @z and @pool belong to another runner; see runner_join() */
	uint32_t largest;	/* the most bytes that one call can ask for */
	uint32_t short_size;	/* the one size for which OZ grants too little; 0 if not OZ */

	enum run_mode mode;
	union block *blocks;	/* indexed by block ID; has @nr_ids + NR_OWN_IDS entries */
	struct parts *parts;	/* indexed by block ID; NULL until a request is split */
	size_t nr_ids;

	uint64_t done;		/* the number of ops run so far */
	uint64_t *current_call;	/* in shared memory: the number of the call in progress */
	struct run_stats stats;
	struct live_count count;
	struct run_error error;	/* once this is set, no more ops are run */

	/* For an allocator that is called directly: the result of its init(), and its functions. */
	void *heap;
	void *region;		/* that it manages, if the runner allocated one for it */
	struct z88_allocator functions;

	struct bank_pools *bank_pools;	/* NULL unless the allocator is oz-bank */
	struct batcher *batcher;	/* NULL unless calls are made in batches */
	struct z80_clock *clock;	/* NULL unless setup.counts_cycles was set */
};

/*
 * Record that op @number, a request for @size bytes, failed with the negative errno @error.
 * -ENOSPC is a normal result and is only counted. Any other errno would make the measurements
 * wrong, so it also sets @runner->error, which ends the run.
 */
static inline void runner_fail(struct runner *runner, uint64_t number, uint32_t size, int error)
{
	if (error != -ENOSPC && !runner->error.kind)
		runner->error = (struct run_error) { ERROR_CALL, error, number + 1 };
	if (!runner->stats.failed_allocs++)
		runner->stats.first_failure = number;
	runner->stats.failed_bytes += size;
}

/* Count @op in @count. Unless it was @served, its request found no room. */
static inline void count_op(struct live_count *count, struct op op, bool served)
{
	const uint32_t old = count->sizes[op.id], size = op_bytes(op);

	count->requests += !!op.size;
	if (__builtin_expect(served && !(old & SIZE_REFUSED) && !(op.size & OP_NEIGHBOUR), 1)) {
		WRITE_ONCE(count->live, count->live + size - old);
		count->sizes[op.id] = size;
	} else if (!(op.size & OP_NEIGHBOUR) && (!old || old & SIZE_REFUSED)) {
		/* A realloc that fails leaves its block as it was, so it does not get here. */
		WRITE_ONCE(count->missing,
			   count->missing - (old & ~SIZE_REFUSED) + (served ? 0 : size));
		WRITE_ONCE(count->live, count->live + (served ? size : 0));
		count->sizes[op.id] = served ? size : size | SIZE_REFUSED;
	}
}

static inline bool holds_block(const struct runner *runner, uint32_t id)
{
	const union block *block = &runner->blocks[id];

	return runner->z && runner->mode != RUN_DIRECT ? block->pool : !!block->memory;
}

/*
 * Return the offset in the arena of the live block @id, which must be in a z88mem pool. If the
 * request was split into parts, return the offset of the first part.
 */
static inline uint32_t block_addr(const struct runner *runner, uint32_t id)
{
	const union block *block = &runner->blocks[id];

	if (block->pool == IN_PARTS)
		block = &runner->parts[id].at[0].block;
	return z88_offset(block->ptr);
}

/*
 * Return the size to ask for in order to get at least @size bytes. That is @size itself, with one
 * exception: OZ grants only 253 bytes for a request of 254 (@runner->short_size), so ask it for
 * 255. This is in the timed loops, and is written as a sum because GCC then emits no branch.
 */
static inline uint32_t size_for(const struct runner *runner, uint32_t size)
{
	return size + (size == runner->short_size ? 1 : 0);
}

#endif
