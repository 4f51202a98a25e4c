/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_MUTEX_H
#define SHIM_MUTEX_H

#include <pthread.h>
#include <sys/single_threaded.h>

struct mutex {
	pthread_mutex_t mutex;
};

#define DEFINE_MUTEX(name)	struct mutex name = { PTHREAD_MUTEX_INITIALIZER }

static inline void mutex_init(struct mutex *lock)
{
	pthread_mutex_init(&lock->mutex, NULL);
}

/* As in glibc's malloc, locks cost nothing until the process starts a thread. */
static inline void mutex_lock(struct mutex *lock)
{
	if (__builtin_expect(!__libc_single_threaded, 0))
		pthread_mutex_lock(&lock->mutex);
}

static inline void mutex_unlock(struct mutex *lock)
{
	if (__builtin_expect(!__libc_single_threaded, 0))
		pthread_mutex_unlock(&lock->mutex);
}

static inline int mutex_lock_killable(struct mutex *lock)
{
	mutex_lock(lock);
	return 0;
}

#endif
