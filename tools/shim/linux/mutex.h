/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A mutex that costs its usual thread no atomic instruction.
 *
 * One thread at a time may be favoured. It locks by setting its own busy flag and then
 * checking that it is still favoured. Any other thread takes the pthread mutex, ends the
 * favour, and waits until that flag is clear. Each side stores and then loads, so each would
 * need a full barrier; membarrier(2) lets the second pay for both.
 *
 * A thread that was favoured may still be about to set its flag. So each has a flag of its
 * own, for good, and threads that come too late for one are never favoured.
 */
#ifndef SHIM_MUTEX_H
#define SHIM_MUTEX_H

#include <pthread.h>

#include "../turns.h"

#define SHIM_MUTEX_USERS	6

struct shim_mutex_user {
	const char *thread;
	bool busy;
};

/**
 * struct mutex - such a mutex
 * @favoured: one of @users, or &shim_nobody
 * @holder: the same, but it changes only once that thread has let go
 * @mutex: for all other threads; covers the changing of the rest
 * @turns: of @mutex
 * @wait: how many more times in a row its last thread must take that to be favoured
 * @users: the threads that have been favoured
 */
struct mutex {
	struct shim_mutex_user *favoured;
	struct shim_mutex_user *holder;
	pthread_mutex_t mutex;
	struct shim_turns turns;
	unsigned int wait;
	struct shim_mutex_user users[SHIM_MUTEX_USERS];
};

extern struct shim_mutex_user shim_nobody;

#define SHIM_MUTEX		{ &shim_nobody, &shim_nobody, PTHREAD_MUTEX_INITIALIZER }
#define DEFINE_MUTEX(name)	struct mutex name = SHIM_MUTEX

void shim_mutex_lock(struct mutex *lock);
void shim_mutex_unlock(struct mutex *lock);

static inline void mutex_init(struct mutex *lock)
{
	*lock = (struct mutex)SHIM_MUTEX;
}

/* Take it if this thread is favoured. Returns what shim_mutex_leave() needs, or NULL. */
static __always_inline struct shim_mutex_user *shim_mutex_enter(struct mutex *lock)
{
	struct shim_mutex_user *user = __atomic_load_n(&lock->favoured, __ATOMIC_ACQUIRE);

	if (unlikely(user->thread != &shim_thread))
		return NULL;
	__atomic_store_n(&user->busy, true, __ATOMIC_RELAXED);
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	if (likely(__atomic_load_n(&lock->favoured, __ATOMIC_ACQUIRE) == user))
		return user;
	__atomic_store_n(&user->busy, false, __ATOMIC_RELEASE);
	return NULL;
}

static __always_inline void shim_mutex_leave(struct shim_mutex_user *user)
{
	__atomic_store_n(&user->busy, false, __ATOMIC_RELEASE);
}

static __always_inline void mutex_lock(struct mutex *lock)
{
	if (unlikely(!shim_mutex_enter(lock)))
		shim_mutex_lock(lock);
}

static __always_inline void mutex_unlock(struct mutex *lock)
{
	if (likely(lock->holder != &shim_nobody))
		shim_mutex_leave(lock->holder);
	else
		shim_mutex_unlock(lock);
}

static inline int mutex_lock_killable(struct mutex *lock)
{
	mutex_lock(lock);
	return 0;
}

#endif
