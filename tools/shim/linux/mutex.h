/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel's mutex, on top of a pthread mutex. As in glibc's malloc, locking is skipped
 * until the process starts a second thread.
 */
#ifndef SHIM_MUTEX_H
#define SHIM_MUTEX_H

#include <pthread.h>
#include <sys/single_threaded.h>

#include <linux/kernel.h>

/**
 * struct mutex - a lock that is skipped when it is not needed; all zero means unlocked
 * @unneeded: z88_one_thread() has promised that only one thread at a time uses the lock
 * @taken: the holder really locked @mutex, so mutex_unlock() must unlock it
 * @mutex: the pthread mutex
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
