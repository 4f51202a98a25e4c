/* SPDX-License-Identifier: GPL-2.0 */
/* Loaded policies: those that wrap an allocator which a user has registered at run time. */
#ifndef Z88_LOADED_H
#define Z88_LOADED_H

#include "core/pool.h"
#include "include/z88mem/allocator.h"

/*
 * Whether an allocator can serve another pool. One that keeps its state in global variables can
 * serve only one pool at a time. Unless the allocator declares that, it is found out when its
 * first pool is opened.
 */
enum z88_loaded_state {
	Z88_NEVER_OPENED,
	Z88_MANY_POOLS,
	Z88_ONE_POOL_UNUSED,
	Z88_ONE_POOL_IN_USE,
};

/**
 * struct z88_loaded - a user's allocator that has been registered as a policy
 * @policy: the policy that the core calls
 * @allocator: a copy of the user's struct, which a caller of z88_register() need not keep
 * @state: an enum z88_loaded_state
 */
struct z88_loaded {
	struct z88_policy policy;
	struct z88_allocator allocator;
	atomic_t state;
};

/*
 * The operations and description that all loaded policies share. z88_allocator_register() copies
 * this, and fills in the allocator's name and summary.
 */
extern const struct z88_policy z88_loaded_template;

static inline struct z88_loaded *z88_to_loaded(const struct z88_policy *policy)
{
	return container_of((struct z88_policy *)policy, struct z88_loaded, policy);
}

#endif
