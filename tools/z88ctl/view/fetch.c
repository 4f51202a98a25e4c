// SPDX-License-Identifier: GPL-2.0
/* Choosing between netlink and the device for a snapshot. */
#include "fetch.h"
#include "netlink.h"

int snapshot_fetch(struct snapshot *snapshot, const struct options *options, unsigned int parts)
{
	const bool shared = options->fd < 0 && backend_choose(options) == Z88_DEVICE;
	const bool if_loaded = parts & SNAPSHOT_IF_LOADED;
	int pools_error = 0;
	unsigned int part;

	parts &= ~SNAPSHOT_IF_LOADED;
	*snapshot = (struct snapshot) { .catalog = catalog_of(Z88_DEVICE), .backend = Z88_DEVICE };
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
	return pools_error;
}
