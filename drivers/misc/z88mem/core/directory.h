/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Some of an arena's pools, in the order of their handles. The nodes lie in the pools,
 * so a directory takes no memory that their owners are not charged for.
 */
#ifndef Z88_DIRECTORY_H
#define Z88_DIRECTORY_H

#include <linux/rbtree.h>
#include <linux/spinlock.h>

struct z88_directory {
	spinlock_t lock;	/* the tree; a pool cannot go while it is held */
	struct rb_root tree;
};

struct z88_directory_entry {
	struct rb_node node;
	u32 handle;
};

/* Returns false, and adds nothing, if the handle is there already. */
bool z88_directory_add(struct z88_directory *directory, struct z88_directory_entry *entry,
		       u32 handle);
void z88_directory_remove(struct z88_directory *directory, struct z88_directory_entry *entry);

/* The entry with the lowest handle above @handle, or NULL. Needs the lock. */
struct z88_directory_entry *z88_directory_after(const struct z88_directory *directory, u32 handle);

#endif
