/* SPDX-License-Identifier: GPL-2.0 */
/* The fast policy, which is z88mem's own design and imitates no other system. See fast.c. */
#ifndef Z88_FAST_H
#define Z88_FAST_H

#include "slab.h"

/**
 * struct z88_fast_pool - a pool of the fast policy
 * @pool: the part that pools of every policy have
 * @slabs: the slabs that serve requests of up to a page
 * @heap: the pool's memory, from which larger blocks and the slabs themselves are cut
 */
struct z88_fast_pool {
	struct z88_pool pool;
	struct z88_slabs slabs;
	struct z88_extents heap;
};

extern const struct z88_policy z88_fast_policy;

#endif
