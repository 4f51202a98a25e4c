// SPDX-License-Identifier: GPL-2.0
/*
 * Running ops one call at a time. Every kind of allocator goes through the same loop, run_ops(),
 * so that the times of z88mem's policies and of system allocators can be compared.
 */
#include "bank_pools.h"
#include "calls.h"
#include "direct.h"
#include "oz_calls.h"

/*
 * The functions through which run_ops() calls one kind of allocator. @resize and @align are NULL if
 * that kind has no such call. Each returns a negative errno on failure, and any other value on
 * success.
 */
struct call_ops {
	int (*alloc)(struct runner *runner, uint32_t size, union block *block);
	int (*release)(struct runner *runner, const union block *block);
	int (*resize)(struct runner *runner, uint32_t size, union block *block);
	int (*align)(struct runner *runner, uint32_t alignment, uint32_t size, union block *block);
};

static int pool_align(struct runner *runner, uint32_t alignment, uint32_t size, union block *block)
{
	const int granted = z88_mal(runner->z, runner->pool, size,
				    Z88_ALIGN(__builtin_ctz(alignment)), &block->ptr);

	if (granted >= 0)
		block->pool = runner->pool;
	return granted;
}

static int pool_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return pool_align(runner, 1, size, block);
}

static int oz_pool_alloc(struct runner *runner, uint32_t size, union block *block)
{
	const int granted = runner_mal(runner, runner->pool, size_for(runner, size), &block->ptr);

	if (granted >= 0)
		block->pool = runner->pool;
	return granted;
}

static int oz_pool_release(struct runner *runner, const union block *block)
{
	return block->pool ? runner_mfr(runner, runner->pool, block->ptr) : 0;
}

static int pool_release(struct runner *runner, const union block *block)
{
	return block->pool ? z88_mfr(runner->z, runner->pool, block->ptr, 0) : 0;
}

static int pool_resize(struct runner *runner, uint32_t size, union block *block)
{
	return z88_mal(runner->z, runner->pool, size, Z88_RESIZE, &block->ptr);
}

/* Store @memory, the result of a malloc() or the like, in @block. Return -ENOSPC if it is NULL. */
static int store_result(void *memory, union block *block)
{
	if (!memory)
		return -ENOSPC;
	block->memory = memory;
	return 0;
}

static int system_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return store_result(runner->allocator->malloc(size), block);
}

static int system_release(struct runner *runner, const union block *block)
{
	runner->allocator->free(block->memory);
	return 0;
}

static int system_resize(struct runner *runner, uint32_t size, union block *block)
{
	return store_result(runner->allocator->realloc(block->memory, size), block);
}

static int system_align(struct runner *runner, uint32_t alignment, uint32_t size,
			union block *block)
{
	return store_result(runner->allocator->memalign(alignment, size), block);
}

static int direct_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return store_result(runner->functions.alloc(runner->heap, size), block);
}

static int direct_release(struct runner *runner, const union block *block)
{
	if (block->memory)
		runner->functions.free(runner->heap, block->memory);
	return 0;
}

static int direct_resize(struct runner *runner, uint32_t size, union block *block)
{
	return store_result(runner->functions.realloc(runner->heap, block->memory, size), block);
}

static int direct_align(struct runner *runner, uint32_t alignment, uint32_t size,
			union block *block)
{
	return store_result(runner->functions.memalign(runner->heap, alignment, size), block);
}

static int inspected_plain_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return inspected_alloc(runner, 1, size, block);
}

static const struct call_ops
	in_pool = { pool_alloc, pool_release, pool_resize, pool_align },
	in_oz_pool = { oz_pool_alloc, oz_pool_release },
	in_bank_pools = { bank_pools_alloc, bank_pools_release },
	in_system = { system_alloc, system_release, system_resize, system_align },
	direct = { direct_alloc, direct_release, direct_resize, direct_align },
	inspected = { inspected_plain_alloc, inspected_release, inspected_resize, inspected_alloc };

static int release_parts(struct runner *runner, const struct call_ops *call_ops, uint32_t id)
{
	struct parts *parts = &runner->parts[id];
	int error = 0;

	while (parts->count && !error)
		error = call_ops->release(runner, &parts->at[--parts->count].block);
	return error;
}

/*
 * Allocate @size bytes for block @id as several parts of at most @runner->largest bytes each. If
 * any part fails, free the earlier ones. Return 0 or a negative errno.
 */
static int alloc_parts(struct runner *runner, const struct call_ops *call_ops, uint32_t id,
		       uint32_t size)
{
	struct parts *parts;

	if (!runner->parts)
		runner->parts = xcalloc(runner->nr_ids + NR_OWN_IDS, sizeof(*runner->parts));
	parts = &runner->parts[id];
	while (size) {
		struct part part = { .size = MIN(size, runner->largest) };
		const int result = call_ops->alloc(runner, part.size, &part.block);

		if (result < 0) {
			const int error = release_parts(runner, call_ops, id);

			return error ?: result;
		}
		*APPEND(parts->at, parts->count) = part;
		size -= part.size;
	}
	runner->blocks[id].pool = IN_PARTS;
	return 0;
}

/*
 * Allocate @size bytes for block @id. @size may exceed the largest request that the allocator
 * accepts. OZ's blocks can never cross a bank, so for OZ such a request is split into several
 * parts. For any other allocator it fails with -ENOSPC. Return a negative errno on failure, and any
 * other value on success.
 */
static int alloc_any(struct runner *runner, const struct call_ops *call_ops, uint32_t id,
		     uint32_t size)
{
	if (size <= runner->largest)
		return call_ops->alloc(runner, size, &runner->blocks[id]);
	if (!is_oz(runner->allocator) || !runner->largest)
		return -ENOSPC;
	runner->stats.split++;
	return alloc_parts(runner, call_ops, id, size);
}

static __always_inline int release(struct runner *runner, const struct call_ops *call_ops,
				   uint32_t id)
{
	union block *block = &runner->blocks[id];
	int error;

	if (call_ops == &in_oz_pool && block->pool == IN_PARTS)
		error = release_parts(runner, call_ops, id);
	else
		error = call_ops->release(runner, block);
	*block = (union block) {};
	return error;
}

/*
 * Allocate the block of @op, which may ask for an alignment. If the allocator has no memalign, or
 * the alignment is above Z88_MAX_ALIGNMENT, do as a program would: ask for enough extra bytes
 * that an aligned block is sure to lie inside.
 */
static int alloc_aligned(struct runner *runner, const struct call_ops *call_ops, struct op op)
{
	const uint32_t own = runner->allocator->can_align && call_ops->align ?
			     MIN(op_alignment(op), Z88_MAX_ALIGNMENT) : 1;
	const uint32_t size = op_bytes(op) + op_alignment(op) - own;

	if (own > 1 && size <= runner->largest)
		return call_ops->align(runner, own, size, &runner->blocks[op.id]);
	return alloc_any(runner, call_ops, op.id, size);
}

/*
 * Resize the block of @op. If the allocator has no realloc, do as a program would: allocate the
 * new block, and then free the old one. If there is no room for the new block but the op only
 * shrinks, keep the old block and report success.
 */
static int resize(struct runner *runner, const struct call_ops *call_ops, struct op op)
{
	const uint32_t moving = runner->nr_ids + ID_MOVING;
	union block *block = &runner->blocks[op.id];
	int result;

	if (runner->allocator->can_resize && call_ops->resize) {
		if (op_bytes(op) > runner->largest)
			return -ENOSPC;
		return call_ops->resize(runner, op_bytes(op), block);
	}
	result = alloc_any(runner, call_ops, moving, op_bytes(op));
	if (result < 0)
		return result == -ENOSPC && op.size & OP_SHRINK ? 0 : result;
	result = release(runner, call_ops, op.id);
	*block = runner->blocks[moving];
	runner->blocks[moving] = (union block) {};
	if (runner->parts) {
		const struct parts emptied = runner->parts[op.id];

		runner->parts[op.id] = runner->parts[moving];
		runner->parts[moving] = emptied;
	}
	return result;
}

/*
 * Allocate @size bytes, never to be freed, from the "neighbour": a second OZ pool that competes
 * for the arena with the pool under test. It is opened on first use. With no arena, do nothing.
 */
static int alloc_neighbour(struct runner *runner, uint32_t size)
{
	struct z88_ptr ptr = {};
	int handle = (int)runner->neighbour;

	if (!runner->z)
		return 0;
	if (!handle)
		handle = runner_mop(runner, Z88_MM_S2 | Z88_MM_MUL | Z88_MM_FIX);
	if (handle < 0)
		return handle;
	runner->neighbour = handle;
	return runner_mal(runner, handle, size, &ptr);
}

/*
 * Run an @op that is not a plain allocation or free: a resize, an aligned or oversized request, or
 * a request on the second pool. This is not inlined, so that the timed loop stays small. Return a
 * negative errno on failure, and any other value on success.
 */
static __attribute__((__noinline__)) int run_unusual(struct runner *runner,
						     const struct call_ops *call_ops, struct op op)
{
	if (op.size & OP_NEIGHBOUR)
		return alloc_neighbour(runner, op_bytes(op));
	if (op.size & OP_RESIZE && holds_block(runner, op.id))
		return resize(runner, call_ops, op);
	return alloc_aligned(runner, call_ops, op);
}

/*
 * Run @count @ops through @call_ops. This is the loop that is timed. It is always inlined, so that
 * a constant @call_ops turns into direct calls.
 *
 * @track adds two things. Each call's sequence number is stored in shared memory before the call,
 * so that the parent process can tell which one crashed or hung. And the blocks' addresses are
 * ORed into run_stats.address_bits, which shows how well they are aligned.
 */
static __always_inline void run_ops(struct runner *runner, const struct op *ops, size_t count,
				    const struct call_ops *call_ops, bool track)
{
	const uint32_t largest = runner->largest;
	const bool counts = runner->count.sizes;
	union block *blocks = runner->blocks;
	size_t i;

	for (i = 0; i < count; i++) {
		const struct op op = ops[i];
		int result;

		if (track)
			__atomic_store_n(runner->current_call, runner->done + i + 1,
					 __ATOMIC_RELAXED);
		if (!op.size)
			result = release(runner, call_ops, op.id);
		else if (op.size <= largest)
			result = call_ops->alloc(runner, op.size, &blocks[op.id]);
		else
			result = run_unusual(runner, call_ops, op);
		if (track && call_ops != &direct)
			runner->stats.address_bits |= blocks[op.id].ptr.hl;
		if (counts)
			count_op(&runner->count, op, result >= 0);
		if (result >= 0)
			continue;
		runner_fail(runner, runner->done + i, op_bytes(op), result);
		if (runner->error.kind)
			break;
	}
}

void runner_run_singly(struct runner *runner, const struct op *ops, size_t count)
{
	const struct call_ops *call_ops = runner->bank_pools ? &in_bank_pools :
					  is_oz(runner->allocator) ? &in_oz_pool : &in_pool;

	if (runner->error.kind)
		runner->stats.failed_allocs++;
	else if (runner->mode == RUN_DIRECT)
		run_ops(runner, ops, count, &direct, true);
	else if (runner->mode == RUN_INSPECTED)
		run_ops(runner, ops, count, &inspected, true);
	else if (!runner->z)
		run_ops(runner, ops, count, &in_system, false);
	else if (runner->mode == RUN_TRACKED || is_plugin(runner->allocator))
		run_ops(runner, ops, count, call_ops, true);
	else if (call_ops == &in_pool)
		run_ops(runner, ops, count, &in_pool, false);
	else if (call_ops == &in_oz_pool)
		run_ops(runner, ops, count, &in_oz_pool, false);
	else
		run_ops(runner, ops, count, &in_bank_pools, false);
	runner->done += count;
}
