/* SPDX-License-Identifier: GPL-2.0 */
/* Statistics, worked out when asked for: allocating keeps only three counters. */
#ifndef Z88_STATS_H
#define Z88_STATS_H

#include "client.h"

/* A place in the order of all the pools of an arena. */
struct z88_pool_cursor {
	u64 client;
	u64 pool;
};

/* These need no lock, and fail only on a fatal signal or with what @visit returns. */
int z88_arena_stats(struct z88_arena *arena, struct z88_stats *stats);
int z88_arena_bank_info(struct z88_arena *arena, struct z88_bank_info *info);
int z88_arena_visit_pools(struct z88_arena *arena, struct z88_pool_cursor *cursor,
			  int (*visit)(struct z88_pool *pool, void *context), void *context);

/* These need z88_client.lock. */
void z88_pool_describe(struct z88_pool *pool, struct z88_pool_info *info);
void z88_client_totals(const struct z88_client *client, struct z88_stats *stats);
int z88_client_pool_info(struct z88_client *client, struct z88_pool_info *info);
int z88_client_bank_info(struct z88_client *client, struct z88_bank_info *info);

#endif
