/* SPDX-License-Identifier: GPL-2.0 */
/* Policies that users' allocators provide. */
#ifndef Z88_LOADED_H
#define Z88_LOADED_H

#include "core/pool.h"
#include "include/z88mem/allocator.h"

enum z88_loaded_state {
	Z88_NEVER_OPENED,
	Z88_MANY_POOLS,
	Z88_ONE_POOL_UNUSED,
	Z88_ONE_POOL_IN_USE,
};

/**
 * struct z88_loaded - a registered allocator
 * @policy: what the core sees
 * @allocator: what its author wrote
 * @node: in the list of all, under that list's lock
 * @first_open: held by the first opening, which finds out whether there may be others.
 *	Strangers share it, so it is a spinlock.
 * @state: a Z88_ value from above
 */
struct z88_loaded {
	struct z88_policy policy;
	const struct z88_allocator *allocator;
	struct list_head node;
	spinlock_t first_open;	/* the change from Z88_NEVER_OPENED */
	atomic_t state;
};

/* What each copies, before it gives it a name. */
extern const struct z88_policy z88_loaded_template;

void z88_allocators_unregister_all(void);

#endif
