// SPDX-License-Identifier: GPL-2.0
/* The commands z88ctl stats, pools and map. Each takes one snapshot of the arena and prints it. */
#include "commands.h"
#include "fetch.h"
#include "map.h"
#include "stats.h"

static void print_json_table(struct table table)
{
	json_write_table(stdout, &table);
	table_free(&table);
}

int cmd_stats(const struct options *options)
{
	struct row row = {};
	struct snapshot snapshot;

	snapshot_fetch(&snapshot, options, SNAPSHOT_STATS);
	stats_cells(&row, &snapshot);
	if (options->json)
		json_print_row(&row);
	else
		print_stats(&snapshot);
	row_free(&row);
	return 0;
}

int cmd_pools(const struct options *options)
{
	struct snapshot snapshot;
	const int error = snapshot_fetch(&snapshot, options, SNAPSHOT_POOLS);

	if (error)
		errx(EXIT_FAILED, "listing every file's pools needs %s; --fd lists one file's",
		     error == -EPERM ? "CAP_NET_ADMIN" : "the module's netlink family");
	if (options->json)
		print_json_table(pools_table(&snapshot));
	else
		print_largest_pools(&snapshot, 0, options->all);
	snapshot_free(&snapshot);
	return 0;
}

int cmd_map(const struct options *options)
{
	struct output *svg = output_open(options->svg, &svg_file);
	struct snapshot snapshot;

	snapshot_fetch(&snapshot, options, SNAPSHOT_POOLS | SNAPSHOT_BANKS);
	if (svg)
		write_svg(&snapshot, svg->file);
	if (options->json)
		print_json_table(map_table(&snapshot));
	else if (!svg)
		print_map(&snapshot, options->color);
	snapshot_free(&snapshot);
	return svg ? output_commit(svg) : 0;
}
