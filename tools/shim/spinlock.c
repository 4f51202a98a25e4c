// SPDX-License-Identifier: GPL-2.0
#include <sched.h>

#include <linux/spinlock.h>

void shim_spin_wait(spinlock_t *lock)
{
	while (__atomic_exchange_n(&lock->taken, 1, __ATOMIC_ACQUIRE))
		sched_yield();
}
