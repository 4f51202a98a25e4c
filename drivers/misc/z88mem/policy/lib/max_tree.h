/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A tree of maxima. Each leaf holds a key, such as the longest hole in one part of a heap, and
 * the tree finds the first or last leaf whose key is at least n in logarithmic time.
 *
 * A tree is an array of 2 * leaves keys, where leaves is a power of two. The leaves are the
 * second half of the array. Every other node holds the greatest key of its four children (see
 * keys.h). The root is node 1. If leaves is not a power of four, the root has only two children,
 * nodes 2 and 3.
 */
#ifndef Z88_MAX_TREE_H
#define Z88_MAX_TREE_H

#include "keys.h"

static inline u32 z88_tree_max(const u16 *tree)
{
	return tree[1];
}

static inline u32 z88_tree_get(const u16 *tree, u32 leaves, u32 leaf)
{
	return tree[leaves + leaf];
}

/*
 * Set @leaf to @key, and recompute its ancestors. The loop does not stop early at a node that is
 * unchanged. With no such test the compiler can unroll it, since @leaves is a constant.
 */
static inline void z88_tree_set(u16 *tree, u32 leaves, u32 leaf, u32 key)
{
	size_t node = leaves + leaf;

	for (; leaves > 2; leaves /= 4, node /= 4) {
		const u32 cousin = max(tree[node ^ 2], tree[node ^ 3]);

		tree[node] = key;
		key = max_t(u32, key, tree[node ^ 1]);
		key = max(key, cousin);
	}
	tree[node] = key;
	tree[1] = leaves == 2 ? max_t(u32, key, tree[node ^ 1]) : key;
}

/*
 * Increase the key of @leaf to @key, unless it is higher already, and do the same to each node
 * above it, since a node holds the maximum of its children. This is faster than z88_tree_set(),
 * because each node is only compared with @key, and its children need not be read.
 */
static inline void z88_tree_raise(u16 *tree, u32 leaves, u32 leaf, u32 key)
{
	size_t node = leaves + leaf;

	for (; leaves > 1; leaves /= 4, node /= 4)
		tree[node] = max_t(u32, key, tree[node]);
	tree[1] = max_t(u32, key, tree[1]);
}

/*
 * Return the first leaf whose key is at least @key, or with @last the last such leaf. There must
 * be one, which the caller can check with z88_tree_max().
 */
static inline u32 z88_tree_find(const u16 *tree, u32 leaves, u16 key, bool last)
{
	size_t node = 1, width = 1 + __fls(leaves) % 2;

	if (width == 2)
		node = 2 + (last ? tree[3] >= key : tree[2] < key);
	for (; width < leaves; width *= 4)
		node = z88_child_in(node, z88_keys_at_least(z88_children(tree, node), key), last);
	return node - leaves;
}

#endif
