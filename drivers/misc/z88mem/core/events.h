/* SPDX-License-Identifier: GPL-2.0 */
/* What the core tells the outside world: tracepoints, and events. */
#ifndef Z88_EVENTS_H
#define Z88_EVENTS_H

#include "client.h"
#include "trace.h"

/* The caller holds the client's lock. */
static inline void z88_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size)
{
	if (pool->client->notify)
		pool->client->notify(event, pool, size);
}

#endif
