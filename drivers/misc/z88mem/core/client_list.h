/* SPDX-License-Identifier: GPL-2.0 */
/* The list of all clients, for statistics to walk. None of these needs a lock. */
#ifndef Z88_CLIENT_LIST_H
#define Z88_CLIENT_LIST_H

#include "client.h"

void z88_client_list_add(struct z88_client *client);
void z88_client_list_put(struct z88_client *client);
int z88_client_list_visit(struct z88_arena *arena, u64 first,
			  int (*visit)(struct z88_client *client, void *context), void *context);

#endif
