/* SPDX-License-Identifier: GPL-2.0 */
/* An ordinary mutex. As in glibc's malloc, it costs nothing until the process starts a thread. */
#ifndef SHIM_MUTEX_H
#define SHIM_MUTEX_H

#include <pthread.h>
#include <sys/single_threaded.h>

#include <linux/kernel.h>

/**
 * struct mutex - such a mutex; all zero is an unlocked one
 * @unneeded: its users have promised to come one at a time
 * @taken: @mutex is locked, which the holder may have had no need to do
 * @mutex: the real one
 */
struct mutex {
	bool unneeded;
	bool taken;
	pthread_mutex_t mutex;
};

#define mutex_init(lock)	(*(lock) = (struct mutex) {})

void shim_mutex_lock(struct mutex *lock);

static __always_inline bool shim_mutex_is_needed(const struct mutex *lock)
{
	return unlikely(!lock->unneeded) && !__libc_single_threaded;
}

static __always_inline void mutex_lock(struct mutex *lock)
{
	if (shim_mutex_is_needed(lock))
		shim_mutex_lock(lock);
}

static __always_inline void mutex_unlock(struct mutex *lock)
{
	if (lock->taken) {
		lock->taken = false;
		pthread_mutex_unlock(&lock->mutex);
	}
}

#define mutex_lock_killable(lock)	(mutex_lock(lock), 0)

#endif
