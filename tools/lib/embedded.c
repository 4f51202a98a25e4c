// SPDX-License-Identifier: GPL-2.0
/* The core in-process: what the module's main.c and device.c are to the device. */
#include <unistd.h>

#include "backends.h"
#include "policy/loaded/loaded.h"
#include "policy/table.h"
#include "z88mem.h"

/* The process's shared arena, which lives while it has clients, and its lock. */
static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;
static struct z88_arena *shared;

static void install_policies(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, z88_install_policies);
}

int z88_register(const struct z88_allocator *allocator)
{
	install_policies();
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

static void drop_shared_if_unused(void)
{
	if (shared && kref_read(&shared->ref) == 1) {
		z88_arena_put(shared);
		shared = NULL;
	}
}

/* Returns NULL if out of memory. */
struct z88_client *z88_embedded_open(void)
{
	struct z88_client *client;

	install_policies();
	pthread_mutex_lock(&shared_lock);
	shared = shared ?: create_shared();
	client = shared ? z88_client_create(shared, getpid(), 0) : NULL;
	drop_shared_if_unused();
	pthread_mutex_unlock(&shared_lock);
	return client;
}

void z88_embedded_close(struct z88_client *client)
{
	z88_client_destroy(client);
	pthread_mutex_lock(&shared_lock);
	drop_shared_if_unused();
	pthread_mutex_unlock(&shared_lock);
}
