// SPDX-License-Identifier: GPL-2.0
/* The slow path of the shim's mutex_lock(), for when the pthread mutex must really be taken. */
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <linux/mutex.h>

#define NAPS	4
#define NAP_NS	100000

/*
 * Lock @lock. If another thread has it, sleep for 0.1 ms and try again, a few times, before
 * waiting in pthread_mutex_lock(). Moving the protected data to another CPU takes longer
 * than a call to the allocator does, so two busy threads get more done if one stays away
 * for a while.
 *
 * The sleep is a bare system call because libc's is a cancellation point, and this thread
 * may be holding another lock.
 */
void shim_mutex_lock(struct mutex *lock)
{
	const long nap[2] = { 0, NAP_NS };
	unsigned int naps;

	for (naps = 0; naps < NAPS && pthread_mutex_trylock(&lock->mutex); naps++)
		syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, nap, NULL);
	if (naps == NAPS)
		pthread_mutex_lock(&lock->mutex);
	lock->taken = true;
}
