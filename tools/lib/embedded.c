// SPDX-License-Identifier: GPL-2.0
/* The core in-process: what the module's main.c and device.c are to the device. */
#include <unistd.h>

#include "backends.h"

/* The process's shared arena, which lives while it has clients. */
static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;
static struct z88_arena *shared;
static unsigned int users;

static struct z88_arena *get_shared(void)
{
	struct z88_machine machine = { Z88_DEFAULT_RAM_KB };
	struct z88_arena *arena;
	u32 slot;

	for (slot = 0; slot < Z88_SLOTS; slot++)
		machine.ram[slot] *= 1024;

	pthread_mutex_lock(&shared_lock);
	if (!shared) {
		shared = z88_arena_create(&machine, 0);
		if (shared)
			z88_arena_default_swap(shared);
	}
	arena = shared;
	if (arena)
		users++;
	pthread_mutex_unlock(&shared_lock);
	return arena;
}

static void put_shared(void)
{
	pthread_mutex_lock(&shared_lock);
	if (!--users) {
		z88_arena_destroy(shared);
		shared = NULL;
	}
	pthread_mutex_unlock(&shared_lock);
}

/* Returns NULL if out of memory. */
struct z88_client *z88_embedded_open(void)
{
	struct z88_arena *arena = get_shared();
	struct z88_client *client = arena ? z88_client_create(arena, getpid()) : NULL;

	if (arena && !client)
		put_shared();
	return client;
}

void z88_embedded_close(struct z88_client *client)
{
	z88_client_destroy(client);
	put_shared();
}
