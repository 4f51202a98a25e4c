// SPDX-License-Identifier: GPL-2.0
/* Ops into calls. The loop is the same for our policies and for their peers. */
#include "runner.h"

struct way {
	int (*alloc)(struct runner *runner, uint32_t size, union block *block);
	int (*release)(struct runner *runner, const union block *block);
};

static int pool_alloc(struct runner *runner, uint32_t size, union block *block)
{
	const int granted = z88_mal(runner->z, runner->pool, size, 0, &block->ptr);

	if (granted >= 0)
		block->pool = runner->pool;
	return granted;
}

static int oz_pool_alloc(struct runner *runner, uint32_t size, union block *block)
{
	return pool_alloc(runner, size_for(runner, size), block);
}

static int pool_release(struct runner *runner, const union block *block)
{
	return block->pool ? z88_mfr(runner->z, runner->pool, block->ptr, 0) : 0;
}

static int peer_alloc(struct runner *runner, uint32_t size, union block *block)
{
	block->memory = runner->subject->malloc(size);
	return block->memory ? 0 : -ENOSPC;
}

static int peer_release(struct runner *runner, const union block *block)
{
	runner->subject->free(block->memory);
	return 0;
}

static int unchecked_alloc(struct runner *runner, uint32_t size, union block *block)
{
	block->memory = runner->subject->allocator->alloc(runner->heap, size);
	return block->memory ? 0 : -ENOSPC;
}

static int unchecked_release(struct runner *runner, const union block *block)
{
	if (block->memory)
		runner->subject->allocator->free(runner->heap, block->memory);
	return 0;
}

static const struct way in_pool = { pool_alloc, pool_release },
			in_oz_pool = { oz_pool_alloc, pool_release },
			in_bank_pools = { bank_pools_alloc, bank_pools_release },
			in_peer = { peer_alloc, peer_release },
			unchecked = { unchecked_alloc, unchecked_release };

static bool is_empty(const struct runner *runner, uint32_t slot)
{
	return runner->z ? !runner->blocks[slot].pool : !runner->blocks[slot].memory;
}

static int release_pieces(struct runner *runner, const struct way *way, uint32_t slot)
{
	struct pieces *pieces = &runner->pieces[slot];
	int error = 0;

	while (pieces->count && !error)
		error = way->release(runner, &pieces->at[--pieces->count].block);
	return error;
}

/* All or nothing. */
static int alloc_pieces(struct runner *runner, const struct way *way, uint32_t slot, uint32_t size,
			uint32_t each)
{
	struct pieces *pieces;

	runner->pieces = runner->pieces ?: xcalloc(runner->nr_slots, sizeof(*runner->pieces));
	pieces = &runner->pieces[slot];
	while (size) {
		struct piece piece = { .size = MIN(size, each) };
		const int result = way->alloc(runner, piece.size, &piece.block);

		if (result < 0)
			return release_pieces(runner, way, slot) ?: result;
		*APPEND(pieces->at, pieces->count) = piece;
		size -= piece.size;
	}
	runner->blocks[slot].pool = IN_PIECES;
	return 0;
}

static bool can_split(const struct runner *runner)
{
	return runner->z && runner->largest == Z88_BANK_SIZE;
}

static int alloc_any(struct runner *runner, const struct way *way, uint32_t slot, uint32_t size)
{
	if (size <= runner->largest)
		return way->alloc(runner, size, &runner->blocks[slot]);
	return can_split(runner) ? alloc_pieces(runner, way, slot, size, runner->largest) : -ENOSPC;
}

static __always_inline int release(struct runner *runner, const struct way *way, uint32_t slot)
{
	union block *block = &runner->blocks[slot];
	const int error = way == &in_peer || way == &unchecked || block->pool != IN_PIECES ?
			  way->release(runner, block) : release_pieces(runner, way, slot);

	*block = (union block) {};
	return error;
}

/*
 * A real realloc() shrinks in place, which no policy here can. So the block has been freed,
 * and if the new size is not to be had, its bytes are held in whatever form they can be.
 */
static int shrink(struct runner *runner, const struct way *way, uint32_t slot, uint32_t size)
{
	int result = alloc_any(runner, way, slot, size);
	uint32_t each = MIN(size, runner->largest) / 2;

	if (result == -ENOSPC && runner->shrunk_from)
		result = alloc_any(runner, way, slot, runner->shrunk_from);
	for (; result == -ENOSPC && runner->shrunk_from && runner->z && each; each /= 2)
		result = alloc_pieces(runner, way, slot, size, each);
	return result == -ENOSPC ? 0 : result;
}

static int alloc_neighbour(struct runner *runner, uint32_t size)
{
	struct z88_ptr ptr;
	int handle;

	if (!runner->z)
		return 0;
	handle = (int)runner->neighbour ?:
		 z88_mop(runner->z, Z88_MM_S2 | Z88_MM_MUL | Z88_MM_FIX, 0);
	if (handle < 0)
		return handle;
	runner->neighbour = handle;
	return z88_mal(runner->z, handle, size, 0, &ptr);
}

static __attribute__((__noinline__)) int run_unusual(struct runner *runner, const struct way *way,
						     struct op op)
{
	const uint32_t size = op.size & OP_SIZE;

	if (op.size & OP_NEIGHBOUR)
		return alloc_neighbour(runner, size);
	if (op.size & OP_SHRINK_FROM) {
		runner->shrunk_from = is_empty(runner, op.slot) ? 0 : size;
		return release(runner, way, op.slot);
	}
	runner->tally.split += can_split(runner) && size > runner->largest;
	return (op.size & OP_SHRINK_TO ? shrink : alloc_any)(runner, way, op.slot, size);
}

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
			result = release(runner, way, op.slot);
		else if (op.size <= largest)
			result = way->alloc(runner, op.size, &blocks[op.slot]);
		else
			result = run_unusual(runner, way, op);
		if (result >= 0)
			continue;
		runner_fail(runner, runner->done + i, op_bytes(op), result);
		if (runner->fault.kind)
			break;
	}
}

void runner_run_singly(struct runner *runner, const struct op *ops, size_t count)
{
	if (runner->fault.kind)
		runner->tally.failed++;
	else if (runner->bank_pools)
		run_ops(runner, ops, count, &in_bank_pools, false);
	else if (runner->heap)
		run_ops(runner, ops, count, &unchecked, true);
	else if (!runner->z)
		run_ops(runner, ops, count, &in_peer, false);
	else if (runner->short_size)
		run_ops(runner, ops, count, &in_oz_pool, false);
	else if (is_foreign(runner->subject))
		run_ops(runner, ops, count, &in_pool, true);
	else
		run_ops(runner, ops, count, &in_pool, false);
	runner->done += count;
}
