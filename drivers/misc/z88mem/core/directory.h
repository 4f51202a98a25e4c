/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A directory is a set of an arena's pools, sorted by handle, which statistics can walk
 * without taking any client's lock. The tree's nodes are embedded in the pools, so a
 * directory uses no memory that the pools' owners are not charged for.
 */
#ifndef Z88_DIRECTORY_H
#define Z88_DIRECTORY_H

#include <linux/rbtree.h>
#include <linux/spinlock.h>

struct z88_directory {
	spinlock_t lock;	/* protects @tree, and keeps its pools from being freed */
	struct rb_root tree;
	u32 count;		/* the number of entries; may be read without the lock */
};

struct z88_directory_entry {
	struct rb_node node;
	u32 handle;
};

/*
 * Add @entry to @directory under @handle, taking the directory's lock. Return false, and
 * add nothing, if the directory has that handle already.
 */
bool z88_directory_add(struct z88_directory *directory, struct z88_directory_entry *entry,
		       u32 handle);
void z88_directory_remove(struct z88_directory *directory, struct z88_directory_entry *entry);

/*
 * Return the entry with the lowest handle above @handle, or NULL if there is none. The
 * caller holds @directory->lock for as long as it uses the entry.
 */
struct z88_directory_entry *z88_directory_after(const struct z88_directory *directory, u32 handle);

#endif
