/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Running one operation whose argument is in kernel memory. The caller holds
 * z88_client.lock. OS_Mal and OS_Mfr are inline because their checks cost less
 * than a call that passes a struct.
 */
#ifndef Z88_OPS_H
#define Z88_OPS_H

#include "client.h"
#include "events.h"

/* @arg is the struct of call @nr. */
int z88_op_run(struct z88_client *client, enum z88_nr nr, void *arg);

int z88_op_resize(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr);

/*
 * The record of the page of @ptr, and its *@addr, if it is in the segment and in a page of
 * @pool. A caller that has @arena from the client need not wait for the pool to be found.
 */
static __always_inline const struct z88_page *z88_pool_page(const struct z88_arena *arena,
							    const struct z88_pool *pool,
							    struct z88_ptr ptr, u32 *addr)
{
	u32 word = z88_ptr_to_word(ptr);
	const struct z88_page *page;

	/* The padding and the segment, in one test. */
	if (unlikely((word & 0xff00c000) != pool->segment * Z88_BANK_SIZE))
		return NULL;
	if (unlikely(!pool->segment)) {
		if (!(word & Z88_HALF_SIZE))
			return NULL;
		word = z88_ptr_to_word(z88_addr_to_banked_ptr(z88_ptr_to_addr(ptr), 0));
	}
	page = z88_bank_page(arena, word >> 16, word / Z88_PAGE_SIZE % Z88_BANK_PAGES);
	*addr = (word >> 16) * Z88_BANK_SIZE + word % Z88_BANK_SIZE;
	return likely(READ_ONCE(page->owner) == pool->handle) ? page : NULL;
}

/* These two take NULL for a wrong handle. OS_Mal returns the size granted. */
static __always_inline int z88_op_mal(struct z88_pool *pool, u32 size, u32 flags, u32 slot,
				      struct z88_ptr *ptr)
{
	int granted;

	if (unlikely(!pool))
		return -ENOENT;
	if (unlikely(flags | slot) &&
	    (flags & ~pool->policy->info.mal_flags || (slot && !pool->policy->native)))
		return -EINVAL;
	if (unlikely(size - 1 >= pool->max_size))
		return -ERANGE;

	if (unlikely(flags & Z88_RESIZE))
		granted = z88_op_resize(pool, size, flags, ptr);
	else
		granted = pool->policy->alloc(pool, size, flags | slot, ptr);
	trace_z88mem_alloc(pool, size, ptr, granted);
	return granted;
}

static __always_inline int z88_op_mfr(const struct z88_client *client, struct z88_pool *pool,
				      struct z88_ptr ptr, u32 size)
{
	const struct z88_page *page;
	u32 addr;
	int err;

	if (unlikely(!pool))
		return -ENOENT;
	page = z88_pool_page(client->arena, pool, ptr, &addr);
	if (unlikely(!page || size > pool->max_size))
		return -EINVAL;
	err = pool->policy->free(pool, addr, size, page->private);
	trace_z88mem_free(pool, size, &ptr, err);
	return err;
}

#endif
