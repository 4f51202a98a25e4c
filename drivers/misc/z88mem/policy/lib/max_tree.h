/* SPDX-License-Identifier: GPL-2.0 */
/*
 * "The first place with room for n" in logarithmic time. A tree is an array of
 * 2 * leaves keys, where leaves is a power of two: the root is key 1, and key i
 * is the greater of keys 2i and 2i + 1.
 */
#ifndef Z88_MAX_TREE_H
#define Z88_MAX_TREE_H

#include <linux/kernel.h>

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

	for (; leaves > 1; leaves /= 2, node /= 2) {
		tree[node] = key;
		key = max_t(u32, key, tree[node ^ 1]);
	}
	tree[1] = key;
}

/* The same, if @key is the greater; no level has to wait for the one below. */
static __always_inline void z88_tree_raise(u16 *tree, u32 leaves, u32 leaf, u32 key)
{
	size_t node = leaves + leaf;

	for (; leaves; leaves /= 2, node /= 2)
		tree[node] = max_t(u32, key, tree[node]);
}

/* The first or @last leaf with at least @key, which the root must have. */
static __always_inline u32 z88_tree_find(const u16 *tree, u32 leaves, u16 key, bool last)
{
	size_t node = 1, width;

	for (width = 1; last && width < leaves; width *= 2)
		node = 2 * node + (tree[2 * node + 1] >= key);
	for (width = 1; !last && width < leaves; width *= 2)
		node = 2 * node + (tree[2 * node] < key);
	return node - leaves;
}

#endif
