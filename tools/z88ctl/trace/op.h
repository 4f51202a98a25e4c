/* SPDX-License-Identifier: GPL-2.0 */
/* One allocator call, as traces and workloads both yield it. */
#ifndef OP_H
#define OP_H

#include <stdint.h>

/* Allocate @size bytes and keep them in @slot; with size 0, free what is there. */
struct op {
	uint32_t id;
	uint32_t size;
};

/* The top bits of a size may say more. No size is over Z88_ARENA_SIZE + 1. */
#define OP_SIZE		0x007fffffU
/* The next five bits are the log2 of an alignment. */
#define OP_ALIGN_SHIFT	23
/* The block in the slot gets this size; with OP_SHRINK too, that is no more than it has. */
#define OP_RESIZE	0x80000000U
#define OP_SHRINK	0x40000000U
/* The call goes to a second pool, which is not the one under test. */
#define OP_NEIGHBOUR	0x20000000U

/* What the slot holds after @op. */
static inline uint32_t op_bytes(struct op op)
{
	return op.size & OP_SIZE;
}

static inline uint32_t op_alignment(struct op op)
{
	return 1U << (op.size >> OP_ALIGN_SHIFT & 31);
}

#endif
