/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Calling a loaded allocator's functions directly, on a static region of memory and with no
 * z88mem pool in between. In RUN_INSPECTED mode the region is also checked for corruption.
 */
#ifndef Z88_DIRECT_H
#define Z88_DIRECT_H

#include "state.h"

/*
 * Call the allocator's init() on a region of @setup->pool_size bytes. Return 0, or -ENOSPC if it
 * refuses the region. A process has one region, so only one runner can be open on it at a time.
 */
int direct_open(struct runner *runner, const struct setup *setup);

/*
 * Let @runner, whose pool is open, call its allocator directly, on a new region of @size bytes. The
 * pool stays open only to keep its share of the arena from other clients. If the allocator refuses
 * a second region, the runner uses the pool after all.
 */
void direct_bypass_pool(struct runner *runner, uint32_t size);

/*
 * Allocate, resize or free @block, and check that the allocator corrupts nothing. These return 0
 * or a negative errno, and set @runner->error if they find corruption. An @alignment of 1 asks
 * for no alignment.
 */
int inspected_alloc(struct runner *runner, uint32_t alignment, uint32_t size, union block *block);
int inspected_resize(struct runner *runner, uint32_t size, union block *block);
int inspected_release(struct runner *runner, const union block *block);

/*
 * At the end of a run, check that every live block still holds the pattern that it was filled
 * with, and so do the margins on each side of the allocator's region. If not, set @runner->error.
 */
void inspect_all(struct runner *runner);

#endif
