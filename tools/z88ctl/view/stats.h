/* SPDX-License-Identifier: GPL-2.0 */
/* Totals and pools, as rows and as text. */
#ifndef STATS_H
#define STATS_H

#include "snapshot.h"

char *describe_pool(const struct catalog *catalog, const struct z88_pool_info *info);
void fragmentation_cells(struct row *row, const struct z88_stats *stats);
void stats_cells(struct row *row, const struct snapshot *snapshot);
void pool_cells(struct row *row, const struct catalog *catalog, const struct snapshot_pool *pool);
struct table pools_table(const struct snapshot *snapshot);
void print_stats(const struct snapshot *snapshot);
/* As many as fit on the rest of the screen, unless @all. This sorts them. */
void print_largest_pools(struct snapshot *snapshot, int lines_used, bool all);
void print_pools(const struct snapshot *snapshot, size_t most);

#endif
