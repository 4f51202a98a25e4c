/* SPDX-License-Identifier: GPL-2.0 */
/* Statistics of arenas, clients, pools and banks. */
#ifndef Z88_STATS_H
#define Z88_STATS_H

#include "client.h"

/* These four neither sleep nor take a client's lock, so they never wait for a client. */
void z88_arena_stats(struct z88_arena *arena, struct z88_stats *stats);
void z88_client_stats(const struct z88_client *client, struct z88_stats *stats);
void z88_arena_bank_info(struct z88_arena *arena, struct z88_bank_info *info);
bool z88_arena_next_pool(struct z88_arena *arena, struct z88_pool_info *info, u32 *pid);

/* These two serve ioctls, and the caller must hold z88_client.lock. */
int z88_client_pool_info(struct z88_client *client, struct z88_pool_info *info);
int z88_client_bank_info(struct z88_client *client, struct z88_bank_info *info);

#endif
