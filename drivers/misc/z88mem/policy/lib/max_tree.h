/* SPDX-License-Identifier: GPL-2.0 */
/*
 * "The first place with room for n" in logarithmic time. A tree is an array of
 * 2 * leaves keys, as in keys.h, where leaves is a power of two. The leaves are its
 * second half, and any other key is the greatest of its children. The root is key 1.
 * If leaves is no power of four, the root has only the children 2 and 3.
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

/* With a constant for @leaves these loops unroll, which stopping early would prevent. */
static __always_inline void z88_tree_set(u16 *tree, u32 leaves, u32 leaf, u32 key)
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

/* The same, if @key is the greater; no level has to wait for the one below. */
static __always_inline void z88_tree_raise(u16 *tree, u32 leaves, u32 leaf, u32 key)
{
	size_t node = leaves + leaf;

	for (; leaves > 1; leaves /= 4, node /= 4)
		tree[node] = max_t(u32, key, tree[node]);
	tree[1] = max_t(u32, key, tree[1]);
}

/* The first or @last leaf with at least @key, which the root must have. */
static __always_inline u32 z88_tree_find(const u16 *tree, u32 leaves, u16 key, bool last)
{
	size_t node = 1, width = 1 + __fls(leaves) % 2;

	if (width == 2)
		node = 2 + (last ? tree[3] >= key : tree[2] < key);
	for (; width < leaves; width *= 4)
		node = z88_child_in(node, z88_keys_at_least(z88_children(tree, node), key), last);
	return node - leaves;
}

#endif
