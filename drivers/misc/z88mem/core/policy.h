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
 * struct z88_policy - the operations of a policy, which decides where allocations go
 * @alloc: serve OS_Mal. @size is from 1 to z88_pool.max_size. @how is the request's flags,
 *	or for a @native policy the card slot that it names. Finish with z88_grant(), which
 *	sets *@ptr, and return its result, the size granted.
 * @free: serve OS_Mfr, and return 0. @addr is an offset in the arena, which the core has
 *	checked to be in a page of the pool, and @private is that page's private word. @size
 *	is at most z88_pool.max_size, and 0 means the whole allocation.
 * @resize: needed if @info.mal_flags has Z88_RESIZE. Give the block at @addr, which is in a
 *	page of the pool, the new @size, and finish as @alloc does. If the block moves, copy
 *	its contents with z88_pool_move().
 * @open: optional: set up a new pool, of which the policy's own part is zeroed. The core
 *	has checked each parameter in @req against its range, and filled in the defaults.
 * @close: free the pool's bookkeeping. It is also called after @open has failed. The core
 *	gives the pool's pages back afterwards.
 * @control: needed if @info.ops lists any commands or queries. Run number @op of them. If
 *	it takes a pointer, @arg is an offset in the arena that lies in a page of the pool.
 *	A query fills in @results, and must change nothing.
 * @take_pages: optional: serve OS_Axm, and return 0
 * @free_pages: optional: serve OS_Fxm, and return 0
 * @pool_size: the size of the policy's own pool struct, which starts with a struct z88_pool
 * @owner: the module to keep loaded while the policy has a pool, or NULL
 * @allocator: the user's allocator that the policy was made from, or NULL if it is built in
 * @native: the policy accepts what only OZ has: segment 0, and requests that name a slot or
 *	a bank
 * @info: the policy's description, which the core shows to users and checks requests
 *	against
 *
 * Calls for one client never overlap: the core holds the client's lock, or for @close may
 * be destroying the client. An operation that fails returns a negative errno and changes
 * nothing.
 */
struct z88_policy {
	int (*alloc)(struct z88_pool *pool, u32 size, u32 how, struct z88_ptr *ptr);
	int (*free)(struct z88_pool *pool, u32 addr, u32 size, u32 private);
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
