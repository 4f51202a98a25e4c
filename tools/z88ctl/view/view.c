// SPDX-License-Identifier: GPL-2.0
/* Taking a snapshot, and the commands that show one. */
#include "netlink.h"

/* Only this client's pools are listed and named as owners. */
void view_from_client(struct view *view, struct z88 *z, unsigned int parts)
{
	struct z88_pool_info pool = { .select = Z88_POOL_NEXT };
	struct z88_bank_info bank = {};

	view->backend = z88_backend(z);
	if (parts & VIEW_STATS)
		must(z88_call(z, Z88_IOC_STATS, &view->stats), "stats");
	while (parts & VIEW_POOLS && !z88_call(z, Z88_IOC_POOL, &pool))
		APPEND(view->pools, view->nr_pools)->info = pool;
	for (; parts & VIEW_BANKS && bank.bank < Z88_BANKS; bank.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &bank), "map");
		if (bank.present)
			*APPEND(view->banks, view->nr_banks) = bank;
	}
}

/* Policies keep their numbers, so our own core can name the module's without the device. */
const struct catalog *builtin_catalog(void)
{
	static struct catalog catalog;

	if (!catalog.count) {
		const struct options embedded = { .backend = Z88_EMBEDDED, .fd = -1 };
		struct z88 *z = backend_open(&embedded);

		catalog_load(&catalog, z);
		z88_close(z);
	}
	return &catalog;
}

/*
 * The arena that the command line means. Netlink shows every file's share of the
 * shared one; what it will not tell comes from the device. Returns why not every
 * pool could be listed, or 0.
 */
int view_fetch(struct view *view, const struct options *options, unsigned int parts)
{
	const bool shared = options->fd < 0 && backend_choose(options) == Z88_DEVICE;
	int pools_error = 0;
	unsigned int part;

	*view = (struct view) { .catalog = builtin_catalog(), .backend = Z88_DEVICE };
	for (part = VIEW_STATS; shared && part <= VIEW_BANKS; part *= 2) {
		const int error = parts & part ? netlink_fetch(view, part) : 0;

		if (!error)
			parts &= ~part;
		else if (error != -EPERM && error != -ENOENT)
			errx(EXIT_FAILED, "netlink: %s", strerror(-error));
		else if (part == VIEW_POOLS)
			pools_error = error;
	}
	if (parts && !(parts == VIEW_POOLS && pools_error == -EPERM)) {
		struct z88 *z = backend_open(options);

		view_from_client(view, z, parts);
		z88_close(z);
	}
	return pools_error;
}

void view_free(struct view *view)
{
	free(view->pools);
	free(view->banks);
}

static void print_json_table(struct table table)
{
	json_write_table(stdout, &table);
	table_free(&table);
}

int cmd_stats(const struct options *options)
{
	struct row row = {};
	struct view view;

	view_fetch(&view, options, VIEW_STATS);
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
	const int error = view_fetch(&view, options, VIEW_POOLS);

	if (error)
		errx(EXIT_FAILED, "listing every file's pools needs %s; --fd lists one file's",
		     error == -EPERM ? "CAP_NET_ADMIN" : "the module's netlink family");
	if (options->json)
		print_json_table(pools_table(&view));
	else
		print_pools(&view, view.nr_pools);
	view_free(&view);
	return 0;
}

int cmd_map(const struct options *options)
{
	struct view view;

	view_fetch(&view, options, VIEW_POOLS | VIEW_BANKS);
	if (options->svg)
		write_svg(&view, options->svg);
	if (options->json)
		print_json_table(map_table(&view));
	else if (!options->svg)
		print_map(&view, options->color);
	view_free(&view);
	return 0;
}
