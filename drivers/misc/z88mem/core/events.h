/* SPDX-License-Identifier: GPL-2.0 */
/* How the core reports what pools do: tracepoints, netlink events and the count of refusals. */
#ifndef Z88_EVENTS_H
#define Z88_EVENTS_H

#include "pool.h"
#include "trace.h"

/*
 * Report @event for @pool through its client's callback, if there is one. In the module, that
 * callback sends a netlink event. @size is the request that failed, for Z88_CMD_NO_ROOM. The caller
 * holds the client's lock, or is destroying the client.
 */
static inline void z88_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size)
{
	if (pool->account->notify)
		pool->account->notify(event, pool, size);
}

/*
 * If @err is -ENOSPC, count and report that @pool had no room for @size bytes. Return @err in any
 * case. Call this once for each request that has failed.
 */
static inline int z88_report_if_no_room(struct z88_pool *pool, int err, u32 size)
{
	if (unlikely(err == -ENOSPC)) {
		atomic64_inc(&pool->refused);
		atomic64_inc(&pool->arena->refused);
		z88_notify(Z88_CMD_NO_ROOM, pool, size);
	}
	return err;
}

#endif
