/* SPDX-License-Identifier: GPL-2.0 */
/* What the core tells the outside world: tracepoints, and events. */
#ifndef Z88_EVENTS_H
#define Z88_EVENTS_H

#include "pool.h"
#include "trace.h"

/* The caller holds the client's lock. */
static inline void z88_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size)
{
	if (pool->account->notify)
		pool->account->notify(event, pool, size);
}

static inline int z88_notify_if_no_room(const struct z88_pool *pool, int err, u32 size)
{
	if (unlikely(err == -ENOSPC))
		z88_notify(Z88_CMD_NO_ROOM, pool, size);
	return err;
}

#endif
