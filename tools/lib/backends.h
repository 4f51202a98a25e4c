/* SPDX-License-Identifier: GPL-2.0 */
/* What lies behind a struct z88. */
#ifndef Z88_BACKENDS_H
#define Z88_BACKENDS_H

#include "core/client.h"

/**
 * struct z88 - a client
 * @embedded: all zero on the device, so that it has no pools. It is here, and not
 *	allocated apart, as each load on the way to a pool adds to every call.
 * @client: @embedded, or on the device NULL
 * @node: on the embedded backend, in the list of its clients
 * @fd: on the device
 * @mapping: on the device, once z88_map() has made it
 */
struct z88 {
	struct z88_client embedded;
	struct z88_client *client;
	struct list_head node;
	int fd;
	void *mapping;
};

/* Sets @z->client, unless memory runs out. */
void z88_embedded_open(struct z88 *z);
void z88_embedded_close(struct z88 *z);

#endif
