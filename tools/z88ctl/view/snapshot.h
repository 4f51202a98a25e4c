/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot: a copy of an arena's totals, pools and banks, read through ioctls or netlink. */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include "base/catalog.h"
#include "base/row.h"

enum snapshot_part { SNAPSHOT_STATS = 1, SNAPSHOT_POOLS = 2, SNAPSHOT_BANKS = 4 };

struct snapshot_pool {
	struct z88_pool_info info;
	uint32_t pid;		/* the process that opened the pool's file, or 0 if not known */
	const char *name;	/* what a script calls it, or NULL */
	bool has_rate;
	double refusal_rate;	/* requests refused a second, since the snapshot before */
};

struct snapshot {
	const struct catalog *catalog;	/* may be NULL if there are no pools */
	enum z88_backend backend;
	struct z88_stats stats;
	struct snapshot_pool *pools;
	size_t nr_pools;
	struct z88_bank_info *banks;	/* only the banks that have RAM */
	size_t nr_banks;
	/* For each bank number and page, the bytes in live allocations; NULL if not known. */
	uint32_t (*live_bytes)[Z88_BANK_PAGES];
	bool has_rate;
	double refusal_rate;		/* requests refused a second, since the snapshot before */
};

#endif
