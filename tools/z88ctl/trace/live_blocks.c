// SPDX-License-Identifier: GPL-2.0
/* An interval tree of a trace's live blocks. */
#include "live_blocks.h"

enum { LOWER, HIGHER };

static uint64_t highest_end(const struct live_block *tree)
{
	return tree ? tree->highest_end : 0;
}

/* Make @child the child of @parent on @side, recompute @parent->highest_end, and return @parent. */
static struct live_block *attach(struct live_block *parent, int side, struct live_block *child)
{
	parent->child[side] = child;
	parent->highest_end = MAX(end_address(parent->address, parent->size),
				  MAX(highest_end(parent->child[LOWER]),
				      highest_end(parent->child[HIGHER])));
	return parent;
}

/*
 * Insert @block into @tree, and return the new root. The tree is a treap: a search tree by
 * address, in which rotations keep each node above those of lower random priority.
 */
static struct live_block *insert(struct live_block *tree, struct live_block *block)
{
	struct live_block *child;
	int side;

	if (!tree)
		return attach(block, LOWER, NULL);
	side = block->address > tree->address ? HIGHER : LOWER;
	child = insert(tree->child[side], block);
	if (child->priority <= tree->priority)
		return attach(tree, side, child);
	return attach(child, !side, attach(tree, side, child->child[!side]));
}

/* Return one tree made of @low and @high. Every address in @low is below those in @high. */
static struct live_block *join(struct live_block *low, struct live_block *high)
{
	if (!low || !high)
		return low ?: high;
	if (low->priority > high->priority)
		return attach(low, HIGHER, join(low->child[HIGHER], high));
	return attach(high, LOWER, join(low, high->child[LOWER]));
}

/*
 * Remove the block that starts at @address from @tree and store it in *@found, which is left
 * unchanged if there is no such block. Return the new root.
 */
static struct live_block *erase(struct live_block *tree, uint64_t address,
				struct live_block **found)
{
	int side;

	if (!tree)
		return NULL;
	if (tree->address == address) {
		*found = tree;
		return join(tree->child[LOWER], tree->child[HIGHER]);
	}
	side = address > tree->address ? HIGHER : LOWER;
	return attach(tree, side, erase(tree->child[side], address, found));
}

void live_blocks_add(struct live_blocks *blocks, struct live_block *block)
{
	block->priority = random_between(&blocks->random, 0, UINT32_MAX);
	block->child[HIGHER] = NULL;
	blocks->root = insert(blocks->root, block);
}

struct live_block *live_blocks_take(struct live_blocks *blocks, uint64_t address)
{
	struct live_block *found = NULL;

	blocks->root = erase(blocks->root, address, &found);
	return found;
}

struct live_block *live_blocks_take_lowest(struct live_blocks *blocks)
{
	const struct live_block *block = blocks->root;

	while (block && block->child[LOWER])
		block = block->child[LOWER];
	return block ? live_blocks_take(blocks, block->address) : NULL;
}

bool live_blocks_overlap(const struct live_blocks *blocks, uint64_t address, uint64_t size)
{
	const uint64_t end = end_address(address, size);
	const struct live_block *block = blocks->root;

	while (block) {
		if (block->address < end && end_address(block->address, block->size) > address)
			return true;
		/*
		 * If a lower block reaches past @address and still does not overlap, it starts
		 * at @end or later, and so do all the higher ones. One side is therefore enough.
		 */
		block = block->child[highest_end(block->child[LOWER]) > address ? LOWER : HIGHER];
	}
	return false;
}
