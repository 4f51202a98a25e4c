// SPDX-License-Identifier: GPL-2.0
/* A snapshot of an arena, through one client's ioctls. */
#include "snapshot.h"

/* Only this client's pools are listed and named as owners. */
void snapshot_from_client(struct view *view, struct z88 *z, unsigned int parts)
{
	struct z88_pool_info pool = { .select = Z88_POOL_NEXT };
	struct z88_bank_info bank = {};

	view->backend = z88_backend(z);
	if (parts & SNAPSHOT_STATS)
		must(z88_call(z, Z88_IOC_STATS, &view->stats), "stats");
	while (parts & SNAPSHOT_POOLS && !z88_call(z, Z88_IOC_POOL, &pool))
		APPEND(view->pools, view->nr_pools)->info = pool;
	for (; parts & SNAPSHOT_BANKS && bank.bank < Z88_BANKS; bank.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &bank), "map");
		if (bank.present)
			*APPEND(view->banks, view->nr_banks) = bank;
	}
}

void snapshot_free(struct view *view)
{
	free(view->pools);
	free(view->banks);
}
