/* SPDX-License-Identifier: GPL-2.0 */
/* What the core tells the outside world. */
#ifndef Z88_EVENTS_H
#define Z88_EVENTS_H

#include "trace.h"

/* In netlink.c. The caller holds the client's lock. */
#ifdef CONFIG_NET
void z88_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size);
#else
static inline void z88_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size)
{
}
#endif

#endif
