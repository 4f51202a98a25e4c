/* SPDX-License-Identifier: GPL-2.0 */
/* What the core tells the outside world. */
#ifndef Z88_EVENTS_H
#define Z88_EVENTS_H

#include "../trace.h"

/* Whoever embeds the core defines this. It is called with the client's lock held. */
void z88_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size);

#endif
