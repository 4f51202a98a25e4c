// SPDX-License-Identifier: GPL-2.0
/* z88ctl stats, pools and map: one snapshot of the arena. */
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
	struct view view;

	snapshot_fetch(&view, options, SNAPSHOT_STATS);
	stats_cells(&row, &view);
	if (options->json)
		json_print_row(&row);
	else
		print_stats(&view);
	row_free(&row);
	return 0;
}

int cmd_pools(const struct options *options)
{
	struct view view;
	const int error = snapshot_fetch(&view, options, SNAPSHOT_POOLS);

	if (error)
		errx(EXIT_FAILED, "listing every file's pools needs %s; --fd lists one file's",
		     error == -EPERM ? "CAP_NET_ADMIN" : "the module's netlink family");
	if (options->json)
		print_json_table(pools_table(&view));
	else
		print_largest_pools(&view, 0, options->all);
	snapshot_free(&view);
	return 0;
}

int cmd_map(const struct options *options)
{
	struct view view;

	snapshot_fetch(&view, options, SNAPSHOT_POOLS | SNAPSHOT_BANKS);
	if (options->svg)
		write_svg(&view, options->svg);
	if (options->json)
		print_json_table(map_table(&view));
	else if (!options->svg)
		print_map(&view, options->color);
	snapshot_free(&view);
	return 0;
}
