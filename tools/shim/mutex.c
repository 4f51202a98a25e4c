// SPDX-License-Identifier: GPL-2.0
#include <linux/membarrier.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/mutex.h>

/* So many turns with the pthread mutex cost more than the ending of one favour. */
#define TURNS_TO_EARN	1024

#define YIELDS		100
#define NAP_US		50
#define LONG_NAP_US	20000

__thread char shim_thread;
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
		usleep(LONG_NAP_US);
	/* Yielding alone would never let a thread of lower priority finish. */
	for (tries = 0; __atomic_load_n(&lock->holder->busy, __ATOMIC_ACQUIRE); tries++)
		if (tries < YIELDS)
			sched_yield();
		else
			usleep(NAP_US);
	lock->holder = &shim_nobody;
}

void shim_mutex_lock(struct mutex *lock)
{
	pthread_mutex_lock(&lock->mutex);
	if (lock->holder != &shim_nobody)
		end_favour(lock);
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

/* The first thread is favoured at once. */
void shim_mutex_unlock(struct mutex *lock)
{
	if (lock->last && lock->last != &shim_thread)
		lock->wait = TURNS_TO_EARN;
	lock->last = &shim_thread;
	if (!lock->wait--)
		favour_this_thread(lock);
	pthread_mutex_unlock(&lock->mutex);
}
