// SPDX-License-Identifier: GPL-2.0
/*
 * The embedded backend, which runs the core inside the calling process. This file does for
 * it what main.c and device.c do in the module: it installs the policies and creates the
 * shared arena and the clients. It also keeps the core's locks usable across fork().
 */
#include <unistd.h>

#include "backends.h"
#include "core/registry.h"
#include "include/z88mem/allocator.h"
#include "z88mem.h"

/*
 * clients_lock protects the list of the process's clients and their shared arena. The arena
 * is created for the first client and freed with the last.
 */
static struct mutex clients_lock;
static LIST_HEAD(clients);
static struct z88_arena *shared;

static void on_arena_locks(struct z88_arena *arena, void (*act)(struct mutex *lock))
{
	act(&arena->pools[Z88_ALL_POOLS].lock);
	act(&arena->pools[Z88_HOLDERS].lock);
	act(&arena->lock);
}

/*
 * Call @act, which locks or unlocks, on every lock of the core. The caller holds
 * clients_lock. The clients' locks come first, because the core takes all the others while
 * it holds one of them.
 */
static void on_inner_locks(void (*act)(struct mutex *lock))
{
	spinlock_t *lock;	/* walks the locks that DEFINE_SPINLOCK() made */
	struct z88 *z;

	list_for_each_entry(z, &clients, node)
		act(&z->client->lock);
	for (lock = __start_z88_locks; lock < __stop_z88_locks; lock++)
		act(lock);
	list_for_each_entry(z, &clients, node)
		if (z88_client_arena(z->client) != shared)
			on_arena_locks(z88_client_arena(z->client), act);
	if (shared)
		on_arena_locks(shared, act);
}

/*
 * Take every lock before fork(). The child has only the thread that forked, so a lock that
 * another thread held in the middle of a call would never be released there.
 */
static void before_fork(void)
{
	mutex_lock(&clients_lock);
	on_inner_locks(mutex_lock);
}

static void after_fork(void)
{
	on_inner_locks(mutex_unlock);
	mutex_unlock(&clients_lock);
}

static void set_up(void)
{
	/* These limits protect users from each other, and a process has only one user. */
	z88_limits.private_arenas = UINT_MAX;
	z88_limits.private_per_user = UINT_MAX;
	z88_install_policies();
	pthread_atfork(before_fork, after_fork, after_fork);
}

static void set_up_once(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, set_up);
}

int z88_register(const struct z88_allocator *allocator)
{
	set_up_once();
	return allocator ? z88_allocator_register(allocator, NULL) : -EINVAL;
}

static struct z88_arena *create_shared(void)
{
	struct z88_machine machine = { Z88_DEFAULT_RAM_KB };
	struct z88_arena *arena;
	u32 slot;

	for (slot = 0; slot < Z88_SLOTS; slot++)
		machine.ram[slot] *= 1024;
	arena = z88_arena_create(&machine, 0);
	if (arena)
		z88_arena_default_swap(arena);
	return arena;
}

void z88_embedded_open(struct z88 *z)
{
	set_up_once();
	mutex_lock(&clients_lock);
	if (!shared)
		shared = create_shared();
	if (shared) {
		z->client = &z->embedded;
		z88_client_init(z->client, shared, getpid(), 0);
		list_add(&z->node, &clients);
	}
	mutex_unlock(&clients_lock);
}

void z88_embedded_close(struct z88 *z)
{
	mutex_lock(&clients_lock);
	list_del(&z->node);
	z88_client_exit(z->client);
	if (list_empty(&clients)) {
		z88_arena_put(shared);
		shared = NULL;
	}
	mutex_unlock(&clients_lock);
}
