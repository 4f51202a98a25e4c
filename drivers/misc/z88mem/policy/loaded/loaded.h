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
 * @allocator: what its author wrote, as this release lays it out
 * @state: a Z88_ value from above
 */
struct z88_loaded {
	struct z88_policy policy;
	struct z88_allocator allocator;
	atomic_t state;
};

/* What each copies, before it gives it a name. */
extern const struct z88_policy z88_loaded_template;

static inline struct z88_loaded *z88_to_loaded(const struct z88_policy *policy)
{
	return container_of((struct z88_policy *)policy, struct z88_loaded, policy);
}

#endif
