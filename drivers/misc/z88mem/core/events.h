/* SPDX-License-Identifier: GPL-2.0 */
/* How the core reports what pools do: through tracepoints, and through netlink events. */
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

/* If @err is -ENOSPC, report that @pool had no room for @size bytes. Return @err in any case. */
static inline int z88_notify_if_no_room(const struct z88_pool *pool, int err, u32 size)
{
	if (unlikely(err == -ENOSPC))
		z88_notify(Z88_CMD_NO_ROOM, pool, size);
	return err;
}

#endif
