/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The part of the kernel's red-black tree API that the core uses. rbtree.c implements it as
 * a treap.
 */
#ifndef SHIM_RBTREE_H
#define SHIM_RBTREE_H

#include <linux/kernel.h>

struct rb_node {
	struct rb_node *parent;
	struct rb_node *child[2];
};

struct rb_root {
	struct rb_node *rb_node;
};

struct rb_node *rb_find_add(struct rb_node *node, struct rb_root *tree,
			    int (*cmp)(struct rb_node *, const struct rb_node *));
struct rb_node *rb_find_first(const void *key, const struct rb_root *tree,
			      int (*cmp)(const void *key, const struct rb_node *));
void rb_erase(struct rb_node *node, struct rb_root *tree);

#endif
