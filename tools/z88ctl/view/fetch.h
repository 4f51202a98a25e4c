/* SPDX-License-Identifier: GPL-2.0 */
/* Taking a snapshot of an arena. */
#ifndef FETCH_H
#define FETCH_H

#include "snapshot.h"

/*
 * Fill in the @parts (a mask of enum snapshot_part) of @snapshot through the ioctls of the client
 * @z. The ioctls list only that client's own pools, and name only those as owners of pages. Exit
 * on failure.
 */
void snapshot_from_client(struct snapshot *snapshot, struct z88 *z, unsigned int parts);
void snapshot_free(struct snapshot *snapshot);

/* A flag for snapshot_fetch()'s @parts: if the module is not loaded, return -ENODEV, not exit. */
#define SNAPSHOT_IF_LOADED	0x100

/*
 * Fill @snapshot with the @parts (a mask of enum snapshot_part) of the arena that @options
 * select. The module's shared arena is read through netlink, which shows the pools of every
 * client. Any other arena, and any part that netlink refuses, is read through ioctls.
 *
 * Return 0 if the snapshot is complete. If it lacks other clients' pools, return why: -EPERM
 * without CAP_NET_ADMIN, or -ENOENT without the netlink family. If the module is not loaded and
 * @parts has SNAPSHOT_IF_LOADED, return -ENODEV. On any other error, exit.
 */
int snapshot_fetch(struct snapshot *snapshot, const struct options *options, unsigned int parts);

#endif
