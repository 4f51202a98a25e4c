/* SPDX-License-Identifier: GPL-2.0 */
/* Totals and pools, as rows and as text. */
#ifndef STATS_H
#define STATS_H

#include "view.h"

char *describe_pool(const struct catalog *catalog, const struct z88_pool_info *info);
void fragmentation_cells(struct row *row, const struct z88_stats *stats);
void stats_cells(struct row *row, const struct view *view);
void pool_cells(struct row *row, const struct catalog *catalog, const struct view_pool *pool);
struct table pools_table(const struct view *view);
void print_stats(const struct view *view);
void print_pools(const struct view *view, size_t most);

#endif
