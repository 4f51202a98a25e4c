/* SPDX-License-Identifier: GPL-2.0 */
/* In userspace any holder can be descheduled, so a spinlock is a mutex too. */
#ifndef SHIM_SPINLOCK_H
#define SHIM_SPINLOCK_H

#include <linux/mutex.h>

typedef struct mutex spinlock_t;

#define DEFINE_SPINLOCK(name)	spinlock_t name
#define spin_lock_init	mutex_init
#define spin_lock	mutex_lock
#define spin_unlock	mutex_unlock

#endif
