/* SPDX-License-Identifier: GPL-2.0 */
/* One allocator call, as traces and workloads both yield it. */
#ifndef OP_H
#define OP_H

#include <stdint.h>

/* Allocate @size bytes and keep them in @slot; with size 0, free what is there. */
struct op {
	uint32_t slot;
	uint32_t size;
};

/* The top bits of a size may say more. No size is over Z88_ARENA_SIZE + 1. */
#define OP_SIZE		0x0fffffffU
/* A realloc that shrinks is these two in a row: the free of the old size, then the new one. */
#define OP_SHRINK_FROM	0x80000000U
#define OP_SHRINK_TO	0x40000000U
/* The call goes to a second pool, which is not the one under test. */
#define OP_NEIGHBOUR	0x20000000U

/* What the slot holds after @op. */
static inline uint32_t op_bytes(struct op op)
{
	return op.size & OP_SHRINK_FROM ? 0 : op.size & OP_SIZE;
}

#endif
