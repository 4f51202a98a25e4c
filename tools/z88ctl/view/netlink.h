/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Talking to the module through generic netlink. The functions return 0 or a negative errno:
 * -ENOENT if the module's netlink family is absent, and -EPERM if the caller lacks privilege.
 */
#ifndef NETLINK_H
#define NETLINK_H

#include "snapshot.h"

enum link_state { LISTENING, MODULE_GONE };

/* A notification from the module: a pool has opened, has closed, or has run out of room. */
struct event {
	enum z88_cmd cmd;	/* Z88_CMD_UNSPEC: some events were lost */
	struct snapshot_pool pool;
	uint32_t arena;
	uint32_t size;		/* of the request that failed, for Z88_CMD_NO_ROOM */
};

/* Add one @part of the shared arena's state to @snapshot. Return 0 or a negative errno. */
int netlink_fetch(struct snapshot *snapshot, enum snapshot_part part);

/*
 * Call @handle_event for each event from the module, until it returns false. Call @handle_state
 * once listening has begun, and again whenever the module is unloaded or comes back. Return 0 or
 * a negative errno.
 */
int netlink_listen(bool (*handle_event)(const struct event *event, void *context),
		   void (*handle_state)(enum link_state state), void *context);

#endif
