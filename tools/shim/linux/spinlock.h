/* SPDX-License-Identifier: GPL-2.0 */
/* In userspace a thread can be descheduled while it holds a lock, so a spinlock is just a mutex. */
#ifndef SHIM_SPINLOCK_H
#define SHIM_SPINLOCK_H

#include <linux/mutex.h>

typedef struct mutex spinlock_t;

/*
 * Every static spinlock goes in one section, which the linker turns into an array from
 * __start_z88_locks to __stop_z88_locks. libz88mem walks it to take them all before a
 * fork().
 */
#define DEFINE_SPINLOCK(name) \
	spinlock_t name __attribute__((__section__("z88_locks"), __aligned__(_Alignof(spinlock_t))))
extern spinlock_t __start_z88_locks[], __stop_z88_locks[];

#define spin_lock_init	mutex_init
#define spin_lock	mutex_lock
#define spin_unlock	mutex_unlock

#endif
