/* SPDX-License-Identifier: GPL-2.0 */
/* An "op": one call to an allocator, in the compact form that traces and workloads both use. */
#ifndef OP_H
#define OP_H

#include <stdint.h>

/*
 * Allocate @size bytes and call the block @id, or free the block @id if @size is 0. Block IDs are
 * small numbers, which are used again after a free. The top bits of @size hold an alignment and
 * the OP_* flags, so read the size with op_bytes().
 */
struct op {
	uint32_t id;
	uint32_t size;
};

/* The bits of op.size that hold the number of bytes, which is at most Z88_ARENA_SIZE + 1. */
#define OP_SIZE		0x007fffffU

/* The five bits of op.size from this one up hold the log2 of the block's alignment. */
#define OP_ALIGN_SHIFT	23

/*
 * Flags in op.size. OP_RESIZE makes the op a realloc of the block op.id. OP_SHRINK is set as well
 * if the block does not grow, so the old block will do if there is no room to move it.
 */
#define OP_RESIZE	0x80000000U
#define OP_SHRINK	0x40000000U

/*
 * A flag in op.size: make this call on a second pool in the same arena, not on the pool that is
 * being measured. A workload uses it to imitate another program that competes for pages.
 */
#define OP_NEIGHBOUR	0x20000000U

/* Return the size in bytes of the block @op.id after @op, which is 0 if @op frees it. */
static inline uint32_t op_bytes(struct op op)
{
	return op.size & OP_SIZE;
}

static inline uint32_t op_alignment(struct op op)
{
	return 1U << (op.size >> OP_ALIGN_SHIFT & 31);
}

#endif
