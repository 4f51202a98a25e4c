/* SPDX-License-Identifier: GPL-2.0 */
/* The private definition of struct z88, and the functions that set up its embedded backend. */
#ifndef Z88_BACKENDS_H
#define Z88_BACKENDS_H

#include "core/client.h"

/**
 * struct z88 - a client of the library, on either backend
 * @embedded: the core's client, on the embedded backend. On the device it is all zero, so
 *	that the fast paths find no pool in it. It is a member, not a pointer, to save a
 *	load in every call.
 * @client: points to @embedded on the embedded backend, and is NULL on the device
 * @node: embedded backend only: the entry in the list of the process's clients
 * @fd: device only: the open file
 * @mapping: device only: the mapping that z88_map() has made, or NULL
 */
struct z88 {
	struct z88_client embedded;
	struct z88_client *client;
	struct list_head node;
	int fd;
	void *mapping;
};

/* Make the zeroed @z a client of the embedded backend. If out of memory, @z->client stays NULL. */
void z88_embedded_open(struct z88 *z);
void z88_embedded_close(struct z88 *z);

#endif
