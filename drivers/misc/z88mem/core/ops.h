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

/* The addr of @ptr, if it is in the segment and in a page of @pool. */
static __always_inline int z88_pool_addr(const struct z88_pool *pool, struct z88_ptr ptr)
{
	int addr = ptr.bank * Z88_BANK_SIZE + ptr.hl % Z88_BANK_SIZE;

	/* One test covers the segment and the padding. */
	if (unlikely((z88_ptr_to_word(ptr) & 0xff00c000) != pool->segment * Z88_BANK_SIZE))
		return -EINVAL;
	if (unlikely(!pool->segment))
		addr = z88_ptr_to_addr(ptr);
	return likely(addr >= 0 && z88_pool_holds(pool, (u32)addr / Z88_PAGE_SIZE)) ? addr : -EINVAL;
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

static __always_inline int z88_op_mfr(struct z88_pool *pool, struct z88_ptr ptr, u32 size)
{
	int addr, err;

	if (unlikely(!pool))
		return -ENOENT;
	addr = z88_pool_addr(pool, ptr);
	if (unlikely(addr < 0 || size > pool->max_size))
		return -EINVAL;

	err = pool->policy->free(pool, addr, size, *z88_note(pool, (u32)addr / Z88_PAGE_SIZE));
	trace_z88mem_free(pool, size, &ptr, err);
	return err;
}

#endif
