/* SPDX-License-Identifier: GPL-2.0 */
/* An arena's totals and its list of pools, as rows for JSON and as text. */
#ifndef STATS_H
#define STATS_H

#include "snapshot.h"

/* Return a pool's segment and flags as a script writes them ("S1,MUL"). The caller frees this. */
char *describe_pool(const struct catalog *catalog, const struct z88_pool_info *info);

/* Each of these three adds cells to @row: on fragmentation, the whole arena, or one pool. */
void fragmentation_cells(struct row *row, const struct z88_stats *stats);
void stats_cells(struct row *row, const struct snapshot *snapshot);
void pool_cells(struct row *row, const struct catalog *catalog, const struct snapshot_pool *pool);
struct table pools_table(const struct snapshot *snapshot);
void print_stats(const struct snapshot *snapshot);

/* The usual @columns for the next two functions. */
extern const struct column pool_columns[];

/*
 * Sort the pools of @snapshot by the memory that they hold, and print the largest. Print as many
 * as fit on the screen below the @lines_used that are already there, or with @all every one.
 */
void print_largest_pools(struct snapshot *snapshot, const struct column *columns, int lines_used,
			 bool all);

/* Print a table of the first @most pools of @snapshot, and say how many more there are. */
void print_pools(const struct snapshot *snapshot, const struct column *columns, size_t most);

#endif
