/* SPDX-License-Identifier: GPL-2.0 */
/* The table of operations that every policy fills in. */
#ifndef Z88_POLICY_H
#define Z88_POLICY_H

#include <linux/kernel.h>
#include <linux/z88mem.h>

struct module;
struct z88_allocator;
struct z88_pool;

/**
 * struct z88_policy - a way to place allocations
 * @alloc: place 1 to z88_pool.max_size bytes, and end as z88_grant() does; @how is
 *	the flags, or if @native the slot
 * @free: free at an addr in a page of the pool, which has @note; @size is 0 to
 *	z88_pool.max_size
 * @resize: if @info has Z88_RESIZE: as @alloc, for the block at such an addr, whose
 *	bytes it keeps with z88_pool_move()
 * @open: optional: set up a zeroed pool; @req has every parameter, within its range
 * @close: free the bookkeeping, after a failed @open too; the core frees the pages
 * @control: if @info has operations, run one; @arg is an addr in a page of the
 *	pool if it takes a pointer. A query must change nothing.
 * @take_pages: optional: OS_Axm; returns the addr
 * @free_pages: optional: OS_Fxm; likewise
 * @pool_size: the size of its pool, which starts with a struct z88_pool
 * @owner: the module that must stay while it has a pool, or NULL
 * @allocator: the user's allocator that it was made from, or NULL
 * @native: it takes what only OZ has: segment 0, and a slot or a bank
 * @info: what the core checks requests against, and shows to users
 *
 * All run under the client's lock. One that fails returns a negative errno and
 * changes nothing.
 */
struct z88_policy {
	int (*alloc)(struct z88_pool *pool, u32 size, u32 how, struct z88_ptr *ptr);
	int (*free)(struct z88_pool *pool, u32 addr, u32 size, u32 note);
	int (*resize)(struct z88_pool *pool, u32 addr, u32 size, struct z88_ptr *ptr);
	int (*open)(struct z88_pool *pool, const struct z88_mop *req);
	void (*close)(struct z88_pool *pool);
	int (*control)(struct z88_pool *pool, u32 op, u32 arg, u32 *results);
	int (*take_pages)(struct z88_pool *pool, const struct z88_pages *req);
	int (*free_pages)(struct z88_pool *pool, const struct z88_pages *req);
	size_t pool_size;
	struct module *owner;
	const struct z88_allocator *allocator;
	bool native;
	struct z88_policy_info info;
};

#endif
