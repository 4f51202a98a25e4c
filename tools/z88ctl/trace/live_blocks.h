/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The blocks that one process of a trace has allocated and not yet freed, ordered by address.
 *
 * A faulty trace may have blocks that overlap each other, and we need to detect every one, so
 * this is an interval tree. It is a treap, in which each node also knows the highest end
 * address in its subtree. Each operation takes O(log n) expected time.
 */
#ifndef Z88_LIVE_BLOCKS_H
#define Z88_LIVE_BLOCKS_H

#include "base/util.h"

struct live_block {
	uint64_t address;	/* or the block's ID, in a .rep file */
	uint64_t size;
	uint64_t born;		/* the number of the op that allocated it */
	uint32_t id;		/* the block ID that its ops use; see struct op */

	/* Private to the tree */
	uint32_t priority;
	uint64_t highest_end;
	struct live_block *child[2];
};

struct live_blocks {
	struct live_block *root;
	uint64_t random;
};

/* Add @block, whose address must not be that of another block in @blocks. */
void live_blocks_add(struct live_blocks *blocks, struct live_block *block);

/* Take the block that starts at @address out of @blocks and return it, or NULL if none does. */
struct live_block *live_blocks_take(struct live_blocks *blocks, uint64_t address);

/* Take out and return the block with the lowest address, or NULL if @blocks is empty. */
struct live_block *live_blocks_take_lowest(struct live_blocks *blocks);

/* Return true if any block in @blocks has a byte among the @size bytes at @address. */
bool live_blocks_overlap(const struct live_blocks *blocks, uint64_t address, uint64_t size);

/* Return the address just after the @size bytes at @address, or UINT64_MAX if that overflows. */
static inline uint64_t end_address(uint64_t address, uint64_t size)
{
	return address + MIN(size, UINT64_MAX - address);
}

#endif
