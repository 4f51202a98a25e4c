/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_SPINLOCK_H
#define SHIM_SPINLOCK_H

#include <sys/single_threaded.h>

#include <linux/kernel.h>

typedef struct {
	int taken;
} spinlock_t;

#define DEFINE_SPINLOCK(name)	spinlock_t name
#define spin_lock_init(lock)	((lock)->taken = 0)

void shim_spin_wait(spinlock_t *lock);

/* As in glibc's malloc, this costs nothing until the process starts a thread. */
static inline void spin_lock(spinlock_t *lock)
{
	if (!__libc_single_threaded &&
	    unlikely(__atomic_exchange_n(&lock->taken, 1, __ATOMIC_ACQUIRE)))
		shim_spin_wait(lock);
}

static inline void spin_unlock(spinlock_t *lock)
{
	__atomic_store_n(&lock->taken, 0, __ATOMIC_RELEASE);
}

#endif
