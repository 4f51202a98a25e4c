// SPDX-License-Identifier: GPL-2.0
/* An interval tree of a trace's live blocks, whose nodes are copied on write. */
#include "live_blocks.h"

enum { LOWER, HIGHER };

struct live_node {
	struct live_block block;
	uint64_t highest_end;
	uint32_t priority;
	uint32_t references;
	struct live_node *child[2];
};

static uint64_t highest_end(const struct live_node *tree)
{
	return tree ? tree->highest_end : 0;
}

static struct live_node *get_node(struct live_node *node)
{
	if (node)
		node->references++;
	return node;
}

static void put_node(struct live_blocks *blocks, struct live_node *node)
{
	if (!node || --node->references)
		return;
	put_node(blocks, node->child[LOWER]);
	put_node(blocks, node->child[HIGHER]);
	--*blocks->nr_nodes;
	free(node);
}

static struct live_node *new_node(struct live_blocks *blocks, struct live_node contents)
{
	struct live_node *node = xcalloc(1, sizeof(*node));

	*node = contents;
	node->references = 1;
	++*blocks->nr_nodes;
	return node;
}

/* Return a node that @blocks may change: @node itself, or a copy if another tree has it too. */
static struct live_node *unshare_node(struct live_blocks *blocks, struct live_node *node)
{
	if (node->references == 1)
		return node;
	node->references--;
	get_node(node->child[LOWER]);
	get_node(node->child[HIGHER]);
	return new_node(blocks, *node);
}

/* Make @child the child of @parent on @side, recompute @parent->highest_end, and return @parent. */
static struct live_node *attach(struct live_node *parent, int side, struct live_node *child)
{
	parent->child[side] = child;
	parent->highest_end = MAX(end_address(parent->block.address, parent->block.size),
				  MAX(highest_end(parent->child[LOWER]),
				      highest_end(parent->child[HIGHER])));
	return parent;
}

/*
 * Insert @node into @tree, and return the new root. The tree is a treap: a search tree by
 * address, in which rotations keep each node above those of lower random priority.
 */
static struct live_node *insert(struct live_blocks *blocks, struct live_node *tree,
				struct live_node *node)
{
	struct live_node *child;
	int side;

	if (!tree)
		return attach(node, LOWER, NULL);
	tree = unshare_node(blocks, tree);
	side = node->block.address > tree->block.address ? HIGHER : LOWER;
	child = insert(blocks, tree->child[side], node);
	if (child->priority <= tree->priority)
		return attach(tree, side, child);
	return attach(child, !side, attach(tree, side, child->child[!side]));
}

/* Return one tree made of @low and @high. Every address in @low is below those in @high. */
static struct live_node *join(struct live_blocks *blocks, struct live_node *low,
			      struct live_node *high)
{
	if (!low || !high)
		return low ?: high;
	if (low->priority > high->priority) {
		low = unshare_node(blocks, low);
		return attach(low, HIGHER, join(blocks, low->child[HIGHER], high));
	}
	high = unshare_node(blocks, high);
	return attach(high, LOWER, join(blocks, low, high->child[LOWER]));
}

/* Remove the block at @address, which must exist, from @tree. Return the new root. */
static struct live_node *erase(struct live_blocks *blocks, struct live_node *tree, uint64_t address)
{
	const int side = address > tree->block.address ? HIGHER : LOWER;
	struct live_node *rest;

	tree = unshare_node(blocks, tree);
	if (tree->block.address != address)
		return attach(tree, side, erase(blocks, tree->child[side], address));
	rest = join(blocks, tree->child[LOWER], tree->child[HIGHER]);
	--*blocks->nr_nodes;
	free(tree);
	return rest;
}

void live_blocks_add(struct live_blocks *blocks, struct live_block block)
{
	const struct live_node node = {
		block, .priority = random_between(&blocks->random, 0, UINT32_MAX)
	};

	blocks->root = insert(blocks, blocks->root, new_node(blocks, node));
}

const struct live_block *live_blocks_find(const struct live_blocks *blocks, uint64_t address)
{
	const struct live_node *node = blocks->root;

	while (node && node->block.address != address)
		node = node->child[address > node->block.address ? HIGHER : LOWER];
	return node ? &node->block : NULL;
}

bool live_blocks_take(struct live_blocks *blocks, uint64_t address, struct live_block *block)
{
	const struct live_block *found = live_blocks_find(blocks, address);

	if (!found)
		return false;
	*block = *found;
	blocks->root = erase(blocks, blocks->root, address);
	return true;
}

bool live_blocks_overlap(const struct live_blocks *blocks, uint64_t address, uint64_t size)
{
	const uint64_t end = end_address(address, size);
	const struct live_node *node = blocks->root;

	while (node) {
		if (node->block.address < end &&
		    end_address(node->block.address, node->block.size) > address)
			return true;
		/*
		 * If a lower block reaches past @address and still does not overlap, it starts
		 * at @end or later, and so do all the higher ones. One side is therefore enough.
		 */
		node = node->child[highest_end(node->child[LOWER]) > address ? LOWER : HIGHER];
	}
	return false;
}

struct live_blocks live_blocks_copy(const struct live_blocks *blocks)
{
	get_node(blocks->root);
	return *blocks;
}

void live_blocks_clear(struct live_blocks *blocks)
{
	put_node(blocks, blocks->root);
	blocks->root = NULL;
}
