// SPDX-License-Identifier: GPL-2.0
/*
 * The functions of the shim's linux/rbtree.h, implemented as a treap: a binary search tree
 * in which each node also has a random priority, and no node's is higher than its parent's.
 */
#include <linux/rbtree.h>

/* Return the priority of @node in the treap, which is a hash of its address. */
static u64 priority(const struct rb_node *node)
{
	const u64 golden = 0x9e3779b97f4a7c15, mixed = (uintptr_t)node * golden;

	return (mixed ^ mixed >> 32) * golden;
}

/* Make @heir, which may be NULL, take the place of @node under its parent, or as the root. */
static void replace(const struct rb_node *node, struct rb_node *heir, struct rb_root *tree)
{
	struct rb_node *parent = node->parent;

	if (parent)
		parent->child[parent->child[1] == node] = heir;
	else
		tree->rb_node = heir;
	if (heir)
		heir->parent = parent;
}

/* Rotate the tree so that @node takes the place of its parent, keeping the order of the nodes. */
static void rotate_up(struct rb_node *node, struct rb_root *tree)
{
	struct rb_node *parent = node->parent;
	const bool side = parent->child[1] == node;

	replace(parent, node, tree);
	parent->child[side] = node->child[!side];
	if (parent->child[side])
		parent->child[side]->parent = parent;
	node->child[!side] = parent;
	parent->parent = node;
}

struct rb_node *rb_find_add(struct rb_node *node, struct rb_root *tree,
			    int (*cmp)(struct rb_node *, const struct rb_node *))
{
	struct rb_node **link = &tree->rb_node, *parent = NULL;

	for (; *link; link = &parent->child[cmp(node, parent) > 0]) {
		parent = *link;
		if (!cmp(node, parent))
			return parent;
	}
	*node = (struct rb_node) { parent };
	*link = node;
	while (node->parent && priority(node) > priority(node->parent))
		rotate_up(node, tree);
	return NULL;
}

struct rb_node *rb_find_first(const void *key, const struct rb_root *tree,
			      int (*cmp)(const void *key, const struct rb_node *))
{
	struct rb_node *node, *match = NULL;

	for (node = tree->rb_node; node; node = node->child[cmp(key, node) > 0])
		if (!cmp(key, node))
			match = node;
	return match;
}

void rb_erase(struct rb_node *node, struct rb_root *tree)
{
	while (node->child[0] && node->child[1])
		rotate_up(node->child[priority(node->child[1]) > priority(node->child[0])], tree);
	replace(node, node->child[0] ?: node->child[1], tree);
}
