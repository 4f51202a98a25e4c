/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_KREF_H
#define SHIM_KREF_H

#include <linux/atomic.h>

struct kref {
	atomic_t count;
};

#define kref_init(ref)	atomic_set(&(ref)->count, 1)
#define kref_get(ref)	atomic_inc(&(ref)->count)

static inline void kref_put(struct kref *ref, void (*release)(struct kref *ref))
{
	if (!__atomic_sub_fetch(&ref->count, 1, __ATOMIC_ACQ_REL))
		release(ref);
}

#endif
