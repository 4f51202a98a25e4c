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

static int cmd_stats(const void *given)
{
	const struct options *options = given;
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

const struct command stats_command = {
	.name = "stats",
	.summary = "show the arena's totals and fragmentation",
	.details = "That is the shared arena, or with --fd the one of that file.",
	.traits = USES_BACKEND | USES_FD,
	.run = cmd_stats,
};

struct pools_options {
	struct options common;
	bool all;
};

static int cmd_pools(const void *given)
{
	const struct pools_options *options = given;
	struct snapshot snapshot;
	const int error = snapshot_fetch(&snapshot, &options->common, SNAPSHOT_POOLS);

	if (error)
		errx(EXIT_FAILED, "listing every file's pools needs %s; --fd lists one file's",
		     error == -EPERM ? "CAP_NET_ADMIN" : "the module's netlink family");
	if (options->common.json)
		print_json_table(pools_table(&snapshot));
	else
		print_largest_pools(&snapshot, pool_columns, 0, options->all);
	snapshot_free(&snapshot);
	return 0;
}

static const struct flag pools_flags[] = {
	{ "all", NULL, "list every pool, not just a screenful", SWITCH(pools_options, all) },
	{}
};

const struct command pools_command = {
	.name = "pools",
	.summary = "list the open pools",
	.details = "Listing everyone's needs CAP_NET_ADMIN. With --fd, it lists that file's.",
	.traits = USES_BACKEND | USES_FD,
	.flags = { pools_flags },
	.options = &(struct pools_options) {},
	.run = cmd_pools,
};

struct map_options {
	struct options common;
	const char *svg;
};

static int cmd_map(const void *given)
{
	const struct map_options *options = given;
	struct output *svg = output_open(options->svg, &svg_file);
	struct snapshot snapshot;

	snapshot_fetch(&snapshot, &options->common, SNAPSHOT_POOLS | SNAPSHOT_BANKS);
	if (svg)
		write_svg(&snapshot, svg->file);
	if (options->common.json)
		print_json_table(map_table(&snapshot));
	else if (!svg)
		print_map(&snapshot, options->common.color);
	snapshot_free(&snapshot);
	return svg ? output_commit(svg) : 0;
}

static const struct flag map_flags[] = {
	{ "svg", "FILE", "draw the map", TEXT(map_options, svg) },
	{}
};

const struct command map_command = {
	.name = "map",
	.summary = "show who holds each page",
	.details = "A row is a bank of 16K, and a character is a page of 256 bytes.",
	.traits = USES_BACKEND | USES_FD | USES_COLOR,
	.flags = { map_flags },
	.options = &(struct map_options) {},
	.run = cmd_map,
};
