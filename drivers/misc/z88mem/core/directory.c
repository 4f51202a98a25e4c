// SPDX-License-Identifier: GPL-2.0
/* Directories of an arena's pools: red-black trees that are sorted by handle. */
#include "directory.h"

static u32 handle_of(const struct rb_node *node)
{
	return container_of(node, struct z88_directory_entry, node)->handle;
}

/* Order two nodes by handle. Handles have 31 bits, so their difference fits in an int. */
static int compare(struct rb_node *node, const struct rb_node *other)
{
	return (int)(handle_of(node) - handle_of(other));
}

bool z88_directory_add(struct z88_directory *directory, struct z88_directory_entry *entry,
		       u32 handle)
{
	bool added;

	entry->handle = handle;
	spin_lock(&directory->lock);
	added = !rb_find_add(&entry->node, &directory->tree, compare);
	if (added)
		WRITE_ONCE(directory->count, directory->count + 1);
	spin_unlock(&directory->lock);
	return added;
}

void z88_directory_remove(struct z88_directory *directory, struct z88_directory_entry *entry)
{
	spin_lock(&directory->lock);
	rb_erase(&entry->node, &directory->tree);
	WRITE_ONCE(directory->count, directory->count - 1);
	spin_unlock(&directory->lock);
}

/*
 * The comparison callback for finding the lowest handle above *@handle. rb_find_first() returns the
 * leftmost node for which its callback returns 0. So return 0 if the handle of @node is above
 * *@handle. Otherwise return 1, which sends the search to the right.
 */
static int is_not_above(const void *handle, const struct rb_node *node)
{
	return handle_of(node) <= *(const u32 *)handle;
}

struct z88_directory_entry *z88_directory_after(const struct z88_directory *directory, u32 handle)
{
	struct rb_node *node;

	lockdep_assert_held(&directory->lock);
	node = rb_find_first(&handle, &directory->tree, is_not_above);
	return node ? container_of(node, struct z88_directory_entry, node) : NULL;
}
