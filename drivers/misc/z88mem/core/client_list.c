// SPDX-License-Identifier: GPL-2.0
/*
 * A client can hold its lock for long, if its cgroup throttles it. So a walk pins
 * the client and lets go of the list before it waits, and delays no open or close.
 */
#include <linux/sched/signal.h>

#include "client_list.h"

/* The caller has the first reference. */
void z88_client_list_add(struct z88_client *client)
{
	struct z88_arena *shared = client->shared;

	mutex_lock(&shared->clients_lock);
	client->users = 1;
	client->serial = ++shared->last_client;
	list_add_tail(&client->node, &shared->clients);
	mutex_unlock(&shared->clients_lock);
}

/* Drop a reference, and with the last one the struct. */
void z88_client_list_put(struct z88_client *client)
{
	struct z88_arena *shared = client->shared;

	mutex_lock(&shared->clients_lock);
	if (!--client->users) {
		list_del(&client->node);
		kvfree(client);
	}
	mutex_unlock(&shared->clients_lock);
}

/* Pin the first client from serial number @first on that follows @node, which must be pinned. */
static struct z88_client *get_next(struct z88_arena *shared, struct list_head *node, u64 first)
{
	struct z88_client *client = NULL;

	mutex_lock(&shared->clients_lock);
	for (node = node->next; node != &shared->clients && !client; node = node->next) {
		struct z88_client *next = list_entry(node, struct z88_client, node);

		if (next->serial >= first && z88_client_arena(next) == shared) {
			client = next;
			client->users++;
		}
	}
	mutex_unlock(&shared->clients_lock);
	return client;
}

static int visit_client(const struct z88_arena *arena, struct z88_client *client,
			int (*visit)(struct z88_client *client, void *context), void *context)
{
	int err;

	if (fatal_signal_pending(current) || mutex_lock_killable(&client->lock))
		return -EINTR;
	/* While we waited it may have gone private, or been closed. */
	err = client->arena == arena ? visit(client, context) : 0;
	mutex_unlock(&client->lock);
	cond_resched();
	return err;
}

/*
 * Call @visit, with the client's lock held, for each client of @arena from serial
 * number @first on. It ends however many clients open meanwhile.
 */
int z88_client_list_visit(struct z88_arena *arena, u64 first,
			  int (*visit)(struct z88_client *client, void *context), void *context)
{
	struct z88_client *client, *next;
	int err = 0;
	u64 last;

	if (arena->owner)
		return visit_client(arena, arena->owner, visit, context);

	mutex_lock(&arena->clients_lock);
	last = arena->last_client;
	mutex_unlock(&arena->clients_lock);

	for (client = get_next(arena, &arena->clients, first); client; client = next) {
		next = NULL;
		if (client->serial <= last) {
			err = visit_client(arena, client, visit, context);
			next = err ? NULL : get_next(arena, &client->node, first);
		}
		z88_client_list_put(client);
	}
	return err;
}
