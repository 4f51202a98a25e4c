/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The blocks that one process of a trace has allocated and not yet freed, ordered by address.
 *
 * A faulty trace may have blocks that overlap each other, and we need to detect every one, so
 * this is an interval tree. It is a treap, in which each node also knows the highest end
 * address in its subtree. Each operation takes O(log n) expected time.
 *
 * A fork must not copy the tree, so parent and child share its nodes, which are reference counted.
 * A change copies only the shared nodes on its path.
 */
#ifndef Z88_LIVE_BLOCKS_H
#define Z88_LIVE_BLOCKS_H

#include "base/util.h"

struct live_block {
	uint64_t address;	/* or the block's ID, in a .rep file */
	uint64_t size;
	uint32_t born;		/* the number of the op that allocated it */
	uint32_t id;		/* the block ID that its ops use; see struct op */
};

struct live_blocks {
	struct live_node *root;
	size_t *nr_nodes;	/* where the nodes of all of a trace's trees are counted */
	uint64_t random;
};

/* Add @block, whose address must not be that of another block in @blocks. */
void live_blocks_add(struct live_blocks *blocks, struct live_block block);

/* Return the block that starts at @address, or NULL. It is valid until @blocks changes. */
const struct live_block *live_blocks_find(const struct live_blocks *blocks, uint64_t address);

/* Move the block that starts at @address from @blocks to *@block. Return false if none does. */
bool live_blocks_take(struct live_blocks *blocks, uint64_t address, struct live_block *block);

/* Return true if any block in @blocks has a byte among the @size bytes at @address. */
bool live_blocks_overlap(const struct live_blocks *blocks, uint64_t address, uint64_t size);

/* Return a copy of @blocks, in constant time. Later changes to either do not affect the other. */
struct live_blocks live_blocks_copy(const struct live_blocks *blocks);
void live_blocks_clear(struct live_blocks *blocks);

/* Return the address just after the @size bytes at @address, or UINT64_MAX if that overflows. */
static inline uint64_t end_address(uint64_t address, uint64_t size)
{
	return address + MIN(size, UINT64_MAX - address);
}

#endif
