// SPDX-License-Identifier: GPL-2.0
/* Ops into calls. The loop is the same for our policies and for their peers. */
#include "bank_pools.h"
#include "calls.h"
#include "direct.h"
#include "oz_calls.h"

/* The last two are only for a subject that can. All return an errno if negative. */
struct way {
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

static int keep(void *memory, union block *block)
{
	if (!memory)
		return -ENOSPC;
	block->memory = memory;
	return 0;
}

static int peer_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return keep(runner->allocator->malloc(size), block);
}

static int peer_release(struct runner *runner, const union block *block)
{
	runner->allocator->free(block->memory);
	return 0;
}

static int peer_resize(struct runner *runner, uint32_t size, union block *block)
{
	return keep(runner->allocator->realloc(block->memory, size), block);
}

static int peer_align(struct runner *runner, uint32_t alignment, uint32_t size, union block *block)
{
	return keep(runner->allocator->memalign(alignment, size), block);
}

static int direct_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return keep(runner->functions.alloc(runner->heap, size), block);
}

static int direct_release(struct runner *runner, const union block *block)
{
	if (block->memory)
		runner->functions.free(runner->heap, block->memory);
	return 0;
}

static int direct_resize(struct runner *runner, uint32_t size, union block *block)
{
	return keep(runner->functions.realloc(runner->heap, block->memory, size), block);
}

static int direct_align(struct runner *runner, uint32_t alignment, uint32_t size,
			union block *block)
{
	return keep(runner->functions.memalign(runner->heap, alignment, size), block);
}

static int inspected_plain_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return inspected_alloc(runner, 1, size, block);
}

static const struct way
	in_pool = { pool_alloc, pool_release, pool_resize, pool_align },
	in_oz_pool = { oz_pool_alloc, oz_pool_release },
	in_bank_pools = { bank_pools_alloc, bank_pools_release },
	in_peer = { peer_alloc, peer_release, peer_resize, peer_align },
	direct = { direct_alloc, direct_release, direct_resize, direct_align },
	inspected = { inspected_plain_alloc, inspected_release, inspected_resize, inspected_alloc };

static int release_pieces(struct runner *runner, const struct way *way, uint32_t slot)
{
	struct parts *parts = &runner->parts[slot];
	int error = 0;

	while (parts->count && !error)
		error = way->release(runner, &parts->at[--parts->count].block);
	return error;
}

/* All or nothing. */
static int alloc_pieces(struct runner *runner, const struct way *way, uint32_t slot, uint32_t size)
{
	struct parts *parts;

	if (!runner->parts)
		runner->parts = xcalloc(runner->nr_ids + NR_OWN_IDS, sizeof(*runner->parts));
	parts = &runner->parts[slot];
	while (size) {
		struct part part = { .size = MIN(size, runner->largest) };
		const int result = way->alloc(runner, part.size, &part.block);

		if (result < 0)
			return release_pieces(runner, way, slot) ?: result;
		*APPEND(parts->at, parts->count) = part;
		size -= part.size;
	}
	runner->blocks[slot].pool = IN_PARTS;
	return 0;
}

/* Only OZ has no FLAT, so only its requests of over a bank are made in pieces. */
static int alloc_any(struct runner *runner, const struct way *way, uint32_t slot, uint32_t size)
{
	if (size <= runner->largest)
		return way->alloc(runner, size, &runner->blocks[slot]);
	if (!runner->short_size || !runner->largest)
		return -ENOSPC;
	runner->stats.split++;
	return alloc_pieces(runner, way, slot, size);
}

static __always_inline int release(struct runner *runner, const struct way *way, uint32_t slot)
{
	union block *block = &runner->blocks[slot];
	const int error = way != &in_oz_pool || block->pool != IN_PARTS ?
			  way->release(runner, block) : release_pieces(runner, way, slot);

	*block = (union block) {};
	return error;
}

/* Without memalign, or beyond what that may be asked, a program takes enough more. */
static int alloc_aligned(struct runner *runner, const struct way *way, struct op op)
{
	const uint32_t own = runner->allocator->can_align && way->align ?
			     MIN(op_alignment(op), Z88_MAX_ALIGNMENT) : 1;
	const uint32_t size = op_bytes(op) + op_alignment(op) - own;

	if (own > 1 && size <= runner->largest)
		return way->align(runner, own, size, &runner->blocks[op.id]);
	return alloc_any(runner, way, op.id, size);
}

/* Without realloc, a program takes the new block first, and keeps the old if that will do. */
static int resize(struct runner *runner, const struct way *way, struct op op)
{
	const uint32_t moving = runner->nr_ids + ID_MOVING;
	union block *block = &runner->blocks[op.id];
	int result;

	if (runner->allocator->can_resize && way->resize)
		return op_bytes(op) <= runner->largest ? way->resize(runner, op_bytes(op), block) :
							 -ENOSPC;
	result = alloc_any(runner, way, moving, op_bytes(op));
	if (result < 0)
		return result == -ENOSPC && op.size & OP_SHRINK ? 0 : result;
	result = release(runner, way, op.id);
	*block = runner->blocks[moving];
	runner->blocks[moving] = (union block) {};
	if (runner->parts) {
		const struct parts emptied = runner->parts[op.id];

		runner->parts[op.id] = runner->parts[moving];
		runner->parts[moving] = emptied;
	}
	return result;
}

static int alloc_neighbour(struct runner *runner, uint32_t size)
{
	struct z88_ptr ptr = {};
	int handle;

	if (!runner->z)
		return 0;
	handle = (int)runner->neighbour ?: runner_mop(runner, Z88_MM_S2 | Z88_MM_MUL | Z88_MM_FIX);
	if (handle < 0)
		return handle;
	runner->neighbour = handle;
	return runner_mal(runner, handle, size, &ptr);
}

static __attribute__((__noinline__)) int run_unusual(struct runner *runner, const struct way *way,
						     struct op op)
{
	if (op.size & OP_NEIGHBOUR)
		return alloc_neighbour(runner, op_bytes(op));
	if (op.size & OP_RESIZE && holds_block(runner, op.id))
		return resize(runner, way, op);
	return alloc_aligned(runner, way, op);
}

/* With @announce, the number of each call is known if it crashes, and addresses are noted. */
static __always_inline void run_ops(struct runner *runner, const struct op *ops, size_t count,
				    const struct way *way, bool announce)
{
	const uint32_t largest = runner->largest;
	union block *blocks = runner->blocks;
	size_t i;

	for (i = 0; i < count; i++) {
		const struct op op = ops[i];
		int result;

		if (announce)
			__atomic_store_n(runner->current_call, runner->done + i + 1,
					 __ATOMIC_RELAXED);
		if (!op.size)
			result = release(runner, way, op.id);
		else if (op.size <= largest)
			result = way->alloc(runner, op.size, &blocks[op.id]);
		else
			result = run_unusual(runner, way, op);
		if (announce && way != &direct)
			runner->stats.address_bits |= blocks[op.id].ptr.hl;
		if (result >= 0)
			continue;
		runner_fail(runner, runner->done + i, op_bytes(op), result);
		if (runner->error.kind)
			break;
	}
}

void runner_run_singly(struct runner *runner, const struct op *ops, size_t count)
{
	const struct way *way = runner->bank_pools ? &in_bank_pools :
				runner->short_size ? &in_oz_pool : &in_pool;

	if (runner->error.kind)
		runner->stats.failed_allocs++;
	else if (runner->mode == RUN_DIRECT)
		run_ops(runner, ops, count, &direct, true);
	else if (runner->mode == RUN_INSPECTED)
		run_ops(runner, ops, count, &inspected, true);
	else if (!runner->z)
		run_ops(runner, ops, count, &in_peer, false);
	else if (runner->mode == RUN_TRACKED || is_plugin(runner->allocator))
		run_ops(runner, ops, count, way, true);
	else if (way == &in_pool)
		run_ops(runner, ops, count, &in_pool, false);
	else if (way == &in_oz_pool)
		run_ops(runner, ops, count, &in_oz_pool, false);
	else
		run_ops(runner, ops, count, &in_bank_pools, false);
	runner->done += count;
}
