// SPDX-License-Identifier: GPL-2.0
/* Waiting for a mutex. */
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <linux/mutex.h>

#define NAPS	4
#define NAP_NS	100000

/*
 * Moving a lock's data to another CPU takes longer than a call does, so threads that
 * meet here get more done if one keeps away for a while. The nap is a bare system call
 * because a thread can be cancelled in libc's, and this one may hold another lock.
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
