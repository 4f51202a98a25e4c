/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_SPINLOCK_H
#define SHIM_SPINLOCK_H

#include <sys/single_threaded.h>

#include "../turns.h"

typedef struct {
	int taken;
	struct shim_turns turns;
} spinlock_t;

#define DEFINE_SPINLOCK(name)	spinlock_t name
#define spin_lock_init(lock)	(*(lock) = (spinlock_t) {})

void shim_spin_lock(spinlock_t *lock);

/* As in glibc's malloc, this costs nothing until the process starts a thread. */
static inline void spin_lock(spinlock_t *lock)
{
	if (!__libc_single_threaded)
		shim_spin_lock(lock);
}

static inline void spin_unlock(spinlock_t *lock)
{
	__atomic_store_n(&lock->taken, 0, __ATOMIC_RELEASE);
}

#endif
