// SPDX-License-Identifier: GPL-2.0
/* Taking a snapshot of an arena, through one client's ioctls or through netlink. */
#include "fetch.h"
#include "netlink.h"

void snapshot_from_client(struct snapshot *snapshot, struct z88 *z, unsigned int parts)
{
	struct z88_pool_info pool = { .select = Z88_POOL_NEXT };
	struct z88_bank_info bank = {};

	snapshot->backend = z88_backend(z);
	if (parts & SNAPSHOT_STATS)
		must(z88_call(z, Z88_IOC_STATS, &snapshot->stats), "stats");
	while (parts & SNAPSHOT_POOLS && !z88_call(z, Z88_IOC_POOL, &pool))
		APPEND(snapshot->pools, snapshot->nr_pools)->info = pool;
	for (; parts & SNAPSHOT_BANKS && bank.bank < Z88_BANKS; bank.bank++) {
		must(z88_call(z, Z88_IOC_BANK, &bank), "map");
		if (bank.present)
			*APPEND(snapshot->banks, snapshot->nr_banks) = bank;
	}
}

void snapshot_free(struct snapshot *snapshot)
{
	free(snapshot->pools);
	free(snapshot->banks);
	free(snapshot->live_bytes);
}

int snapshot_fetch(struct snapshot *snapshot, const struct options *options, unsigned int parts)
{
	const bool shared = options->fd < 0 && backend_choose(options) == Z88_DEVICE;
	const bool if_loaded = parts & SNAPSHOT_IF_LOADED;
	int pools_error = 0;
	unsigned int part;

	parts &= ~SNAPSHOT_IF_LOADED;
	*snapshot = (struct snapshot) { .backend = Z88_DEVICE };
	for (part = SNAPSHOT_STATS; shared && part <= SNAPSHOT_BANKS; part *= 2) {
		const int error = parts & part ? netlink_fetch(snapshot, part) : 0;

		if (!error)
			parts &= ~part;
		else if (error != -EPERM && error != -ENOENT)
			errx(EXIT_FAILED, "netlink: %s", strerror(-error));
		else if (part == SNAPSHOT_POOLS)
			pools_error = error;
	}
	if (parts && !(parts == SNAPSHOT_POOLS && pools_error == -EPERM)) {
		struct z88 *z = shared && if_loaded ? z88_open(Z88_DEVICE) : backend_open(options);

		if (!z && means_no_module(errno))
			return -ENODEV;
		if (!z)
			z = backend_open(options);
		snapshot_from_client(snapshot, z, parts);
		z88_close(z);
	}
	/* Only pools need the policies' names, and reading those keeps the module busy. */
	if (snapshot->nr_pools)
		snapshot->catalog = catalog_of(snapshot->backend);
	return pools_error;
}
