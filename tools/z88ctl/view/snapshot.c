// SPDX-License-Identifier: GPL-2.0
/* A snapshot of an arena, through one client's ioctls. */
#include "snapshot.h"

void snapshot_from_client(struct snapshot *snapshot, struct z88 *z, unsigned int parts)
{
	struct z88_pool_info pool = { .select = Z88_POOL_NEXT };
	struct z88_bank_info bank = {};

	snapshot->backend = z88_backend(z);
	if (parts & SNAPSHOT_STATS)
		must(z88_call(z, Z88_IOC_STATS, &snapshot->stats), "stats");
	while (parts & SNAPSHOT_POOLS && !z88_call(z, Z88_IOC_POOL, &pool))
		APPEND(snapshot->pools, snapshot->nr_pools)->info = pool;
	for (; parts & SNAPSHOT_BANKS && bank.bank < Z88_BANKS; bank.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &bank), "map");
		if (bank.present)
			*APPEND(snapshot->banks, snapshot->nr_banks) = bank;
	}
}

void snapshot_free(struct snapshot *snapshot)
{
	free(snapshot->pools);
	free(snapshot->banks);
}
