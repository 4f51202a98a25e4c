/* SPDX-License-Identifier: GPL-2.0 */
/* The module's netlink family. Errors are -ENOENT if it is absent, -EPERM, or others. */
#ifndef NETLINK_H
#define NETLINK_H

#include "snapshot.h"

enum link_state { LISTENING, MODULE_GONE };

struct event {
	enum z88_cmd cmd;	/* Z88_CMD_UNSPEC: some events were lost */
	struct snapshot_pool pool;
	uint32_t arena;
	uint32_t size;
};

int netlink_fetch(struct snapshot *snapshot, enum snapshot_part part);

/*
 * Calls @heard for each event until it returns false, and @changed once listening and
 * whenever the module goes or is back.
 */
int netlink_listen(bool (*heard)(const struct event *event, void *context),
		   void (*changed)(enum link_state state), void *context);

#endif
