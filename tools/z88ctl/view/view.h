/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot of an arena, however it was come by. */
#ifndef VIEW_H
#define VIEW_H

#include "base/catalog.h"
#include "base/row.h"

enum view_part { VIEW_STATS = 1, VIEW_POOLS = 2, VIEW_BANKS = 4 };

struct view_pool {
	struct z88_pool_info info;
	uint32_t pid;		/* 0 if not known */
	const char *name;	/* what a script calls it, or NULL */
};

struct view {
	const struct catalog *catalog;
	enum z88_backend backend;
	struct z88_stats stats;
	struct view_pool *pools;
	size_t nr_pools;
	struct z88_bank_info *banks;	/* those with RAM */
	size_t nr_banks;
};

void view_from_client(struct view *view, struct z88 *z, unsigned int parts);
void view_free(struct view *view);

#endif
