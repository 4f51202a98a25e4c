// SPDX-License-Identifier: GPL-2.0
/* Creating and destroying a client, and moving it from the shared arena to a private one. */
#include <linux/sched/signal.h>

#include "client.h"
#include "metadata.h"

/* private_lock protects the list of clients that have a private arena, or are creating one. */
static DEFINE_SPINLOCK(private_lock);
static LIST_HEAD(private_clients);
static atomic_t last_arena_id;

/* Add @client to the statistics of @arena if @sign is 1, or remove it if @sign is -1. */
static void count_client(const struct z88_client *client, struct z88_arena *arena, int sign)
{
	atomic_add(sign, &arena->nr_clients);
	atomic_long_add(sign * (long)client->account.metadata, &arena->metadata);
}

void z88_client_init(struct z88_client *client, struct z88_arena *shared, u32 pid, u32 user)
{
	client->handles = client->first_handles;
	client->handle_mask = Z88_FIRST_HANDLES - 1;
	client->account.pid = pid;
	client->account.metadata = z88_metadata_cost(sizeof(*client));
	client->user = user;
	client->shared = shared;
	client->arena = shared;
	mutex_init(&client->lock);
	INIT_LIST_HEAD(&client->pools);
	INIT_LIST_HEAD(&client->private_node);
	kref_get(&shared->ref);
	count_client(client, shared, 1);
}

static void leave_private_clients(struct z88_client *client)
{
	spin_lock(&private_lock);
	list_del_init(&client->private_node);
	spin_unlock(&private_lock);
}

/* Nobody else can be using the client any more, so this does not take the client's lock. */
void z88_client_exit(struct z88_client *client)
{
	struct z88_pool *pool, *next;

	list_for_each_entry_safe(pool, next, &client->pools, node) {
		z88_client_close_pool(client, pool);
		cond_resched();
	}
	count_client(client, client->arena, -1);
	if (client->arena != client->shared) {
		z88_arena_put(client->arena);
		leave_private_clients(client);
	}
	z88_arena_put(client->shared);
}

struct z88_arena *z88_client_arena(const struct z88_client *client)
{
	/* Pairs with the store in z88_client_go_private(). */
	return smp_load_acquire(&client->arena);
}

/*
 * Add @client to the list of clients that have a private arena. Return 0, or -EUSERS if
 * that would exceed the limit on private arenas, either in all or for the client's user.
 */
static int join_private_clients(struct z88_client *client)
{
	const struct z88_client *other;
	u32 all = 0, own = 0;
	int err = -EUSERS;

	spin_lock(&private_lock);
	list_for_each_entry(other, &private_clients, private_node) {
		all++;
		if (other->user == client->user)
			own++;
	}
	if (all < READ_ONCE(z88_limits.private_arenas) &&
	    own < READ_ONCE(z88_limits.private_per_user)) {
		list_add(&client->private_node, &private_clients);
		err = 0;
	}
	spin_unlock(&private_lock);
	return err;
}

int z88_client_go_private(struct z88_client *client, const struct z88_machine *machine)
{
	struct z88_arena *arena;
	int err;

	lockdep_assert_held(&client->lock);
	if (z88_machine_error(machine))
		return -EINVAL;
	if (client->arena != client->shared || client->arena_is_final)
		return -EBUSY;
	err = join_private_clients(client);
	if (err)
		return err;
	/* ID 0 means the shared arena, so avoid it when the counter wraps. */
	arena = z88_arena_create(machine, (u32)atomic_inc_return(&last_arena_id) ?: 1);
	if (!arena) {
		leave_private_clients(client);
		return -ENOMEM;
	}
	count_client(client, client->shared, -1);
	count_client(client, arena, 1);
	/* Pairs with z88_client_arena(), whose callers must see a fully initialised arena. */
	smp_store_release(&client->arena, arena);
	return 0;
}

int z88_client_mark(struct z88_client *client, const struct z88_mark *mark)
{
	lockdep_assert_held(&client->lock);
	if (!client->arena->id)
		return -EPERM;
	if (client->arena_is_final)
		return -EBUSY;
	return z88_arena_mark(client->arena, mark);
}

int z88_client_map(struct z88_client *client)
{
	if (mutex_lock_killable(&client->lock))
		return -EINTR;
	z88_arena_mark_mapped(client->arena);
	client->arena_is_final = true;
	mutex_unlock(&client->lock);
	return 0;
}
