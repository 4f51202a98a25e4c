// SPDX-License-Identifier: GPL-2.0
/* The slow path of the shim's mutex_lock(), for when the pthread mutex must really be taken. */
#include <time.h>

#include <linux/mutex.h>

/* Together these bound the spinning to about the tail latency of a plain pthread mutex. */
#define TRIES		2
#define BACKOFF_NS	10000

static u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

static void spin_for(u64 ns)
{
	const u64 start = now_ns();

	while (now_ns() - start < ns)
		;
}

/*
 * Lock @lock. If another thread has it, spin without touching it and try again, twice, before
 * waiting in pthread_mutex_lock(). Moving the protected data to another CPU takes longer than a
 * call to the allocator does, so two busy threads do twice as much if one stays away for some
 * calls. Sleeping would do that too, but the shortest sleep lasts over 50 us.
 */
void shim_mutex_lock(struct mutex *lock)
{
	unsigned int tries;

	for (tries = 0; tries < TRIES && pthread_mutex_trylock(&lock->mutex); tries++)
		spin_for(BACKOFF_NS);
	if (tries == TRIES)
		pthread_mutex_lock(&lock->mutex);
	lock->taken = true;
}
