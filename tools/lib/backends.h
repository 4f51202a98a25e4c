/* SPDX-License-Identifier: GPL-2.0 */
/* What lies behind a struct z88. */
#ifndef Z88_BACKENDS_H
#define Z88_BACKENDS_H

#include "core/client.h"

/**
 * struct z88 - a client
 * @client: on the embedded backend, else NULL
 * @fd: on the device
 * @mapping: on the device, once z88_map() has made it
 */
struct z88 {
	struct z88_client *client;
	int fd;
	void *mapping;
};

struct z88_client *z88_embedded_open(void);
void z88_embedded_close(struct z88_client *client);

#endif
