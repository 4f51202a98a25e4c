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
void z88_op_undo(struct z88_client *client, enum z88_nr nr, const void *arg);

static inline int z88_tell_if_full(const struct z88_pool *pool, int err, u32 size)
{
	if (err == -ENOSPC)
		z88_notify(Z88_CMD_NO_ROOM, pool, size);
	return err;
}

/* The addr of @ptr, if it is in the segment and in a page of @pool. */
static __always_inline int z88_pool_addr(const struct z88_pool *pool, struct z88_ptr ptr)
{
	const int addr = z88_ptr_to_addr(ptr);

	if (unlikely(addr < 0 || ptr.hl / Z88_BANK_SIZE != pool->segment ||
		     !z88_pool_holds(pool, (u32)addr / Z88_PAGE_SIZE)))
		return -EINVAL;
	return addr;
}

static __always_inline int z88_op_mal(struct z88_client *client, struct z88_mal *req)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	struct z88_grant grant;

	if (unlikely(!pool))
		return -ENOENT;
	if (unlikely(req->flags | req->slot) &&
	    (req->flags & ~pool->policy->info.mal_flags || (req->slot && !pool->policy->native)))
		return -EINVAL;
	if (unlikely(req->size - 1 >= Z88_BANK_SIZE))
		return -ERANGE;

	grant = pool->policy->alloc(pool, req->size, req->flags | req->slot);
	trace_z88mem_alloc(pool, req->size, grant.addr);
	if (unlikely(grant.addr < 0))
		return z88_tell_if_full(pool, grant.addr, req->size);
	req->ptr = z88_addr_to_ptr(grant.addr, pool->segment);
	req->granted = grant.size;
	req->segment = pool->segment;
	req->reclaimed = pool->reclaimed;
	pool->reclaimed = 0;
	return 0;
}

static __always_inline int z88_op_mfr(struct z88_client *client, const struct z88_mfr *req)
{
	struct z88_pool *pool = z88_client_pool(client, req->handle);
	int addr, err;

	if (unlikely(req->pad))
		return -EINVAL;
	if (unlikely(!pool))
		return -ENOENT;
	addr = z88_pool_addr(pool, req->ptr);
	if (unlikely(addr < 0 || req->size > Z88_BANK_SIZE))
		return -EINVAL;

	err = pool->policy->free(pool, addr, req->size);
	trace_z88mem_free(pool, req->size, err ?: addr);
	return err;
}

#endif
