/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot of an arena, however it was come by. */
#ifndef VIEW_H
#define VIEW_H

#include "base/catalog.h"
#include "base/row.h"

enum snapshot_part { SNAPSHOT_STATS = 1, SNAPSHOT_POOLS = 2, SNAPSHOT_BANKS = 4 };

struct snapshot_pool {
	struct z88_pool_info info;
	uint32_t pid;		/* 0 if not known */
	const char *name;	/* what a script calls it, or NULL */
};

struct snapshot {
	const struct catalog *catalog;
	enum z88_backend backend;
	struct z88_stats stats;
	struct snapshot_pool *pools;
	size_t nr_pools;
	struct z88_bank_info *banks;	/* those with RAM */
	size_t nr_banks;
};

void snapshot_from_client(struct snapshot *snapshot, struct z88 *z, unsigned int parts);
void snapshot_free(struct snapshot *snapshot);

#endif
