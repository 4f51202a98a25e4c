/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot of the arena that the command line means. */
#ifndef FETCH_H
#define FETCH_H

#include "snapshot.h"

/* As a part: give -ENODEV, rather than exit, if the module is not loaded. */
#define SNAPSHOT_IF_LOADED	0x100

int snapshot_fetch(struct snapshot *snapshot, const struct options *options, unsigned int parts);

#endif
