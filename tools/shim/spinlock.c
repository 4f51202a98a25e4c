// SPDX-License-Identifier: GPL-2.0
#include <linux/spinlock.h>

/* Says whether it had to wait. */
static bool acquire(spinlock_t *lock)
{
	unsigned int tries = 0;

	while (unlikely(__atomic_exchange_n(&lock->taken, 1, __ATOMIC_ACQUIRE)))
		while (__atomic_load_n(&lock->taken, __ATOMIC_RELAXED))
			shim_relax(tries++);
	return tries;
}

void shim_spin_lock(spinlock_t *lock)
{
	const bool waited = acquire(lock);

	if (likely(lock->turns.last == &shim_thread) || !shim_count_handover(&lock->turns, waited))
		return;
	spin_unlock(lock);
	shim_keep_away();
	acquire(lock);
}
