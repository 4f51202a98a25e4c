/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot of an arena, however it was come by, and ways to show it. */
#ifndef VIEW_H
#define VIEW_H

#include "base/backend.h"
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

/* view.c */
void view_from_client(struct view *view, struct z88 *z, unsigned int parts);
int view_fetch(struct view *view, const struct options *options, unsigned int parts);
void view_free(struct view *view);
const struct catalog *builtin_catalog(void);

/* stats.c */
char *describe_pool(const struct catalog *catalog, const struct z88_pool_info *info);
void fragmentation_cells(struct row *row, const struct z88_stats *stats);
void stats_cells(struct row *row, const struct view *view);
void pool_cells(struct row *row, const struct catalog *catalog, const struct view_pool *pool);
struct table pools_table(const struct view *view);
void print_stats(const struct view *view);
void print_pools(const struct view *view, size_t most);

/* map.c */
struct table map_table(const struct view *view);
void print_map(const struct view *view, bool color);
void print_overview(const struct view *view, bool color);
void write_svg(const struct view *view, const char *path);

#endif
