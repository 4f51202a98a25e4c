// SPDX-License-Identifier: GPL-2.0
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/mutex.h>

/* So many turns with the pthread mutex cost more than the ending of one favour. */
#define TURNS_TO_EARN	1024
#define TRIES		100
#define LONG_NAP_US	20000

struct shim_mutex_user shim_nobody;

static bool has_membarrier;

static void register_membarrier(void)
{
	has_membarrier = !syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
}

static void end_favour(struct mutex *lock)
{
	unsigned int tries;

	__atomic_store_n(&lock->favoured, &shim_nobody, __ATOMIC_SEQ_CST);
	/* If a seccomp filter has since forbidden it, wait for far longer than any store takes. */
	if (syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0))
		shim_sleep(LONG_NAP_US);
	for (tries = 0; __atomic_load_n(&lock->holder->busy, __ATOMIC_ACQUIRE); tries++)
		shim_relax(tries);
	lock->holder = &shim_nobody;
}

/* Says whether it had to wait. */
static bool acquire(struct mutex *lock)
{
	unsigned int tries;

	/* Sleeping and waking take far longer than it is usually held. */
	for (tries = 0; tries < TRIES && pthread_mutex_trylock(&lock->mutex); tries++)
		;
	if (tries == TRIES)
		pthread_mutex_lock(&lock->mutex);
	if (lock->holder != &shim_nobody)
		end_favour(lock);
	return tries;
}

/* The first thread is favoured at once. */
void shim_mutex_lock(struct mutex *lock)
{
	const bool waited = acquire(lock);

	if (lock->turns.last == &shim_thread)
		return;
	lock->wait = lock->turns.last ? TURNS_TO_EARN : 0;
	if (!shim_count_handover(&lock->turns, waited))
		return;
	pthread_mutex_unlock(&lock->mutex);
	shim_keep_away();
	acquire(lock);
	lock->wait = TURNS_TO_EARN;
}

static void favour_this_thread(struct mutex *lock)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct shim_mutex_user *user;

	pthread_once(&once, register_membarrier);
	for (user = lock->users; has_membarrier && user < lock->users + SHIM_MUTEX_USERS; user++) {
		if (!user->thread)
			user->thread = &shim_thread;
		if (user->thread != &shim_thread)
			continue;
		lock->holder = user;
		__atomic_store_n(&lock->favoured, user, __ATOMIC_RELEASE);
		return;
	}
}

void shim_mutex_unlock(struct mutex *lock)
{
	if (!lock->wait--)
		favour_this_thread(lock);
	pthread_mutex_unlock(&lock->mutex);
}
