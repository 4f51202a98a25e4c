/* SPDX-License-Identifier: GPL-2.0 */
/* An xarray with 32-bit indexes and one mark. */
#ifndef SHIM_XARRAY_H
#define SHIM_XARRAY_H

#include <linux/slab.h>
#include <linux/spinlock.h>

typedef unsigned int xa_mark_t;

#define XA_MARK_0		0
#define XA_PRESENT		8
#define XA_FLAGS_ACCOUNT	0

struct shim_xa_entry {
	void *value;
	u32 index;
	bool marked;
};

/* @entries are sorted by index. New indexes are nearly always the highest. */
struct xarray {
	spinlock_t xa_lock;
	struct shim_xa_entry *entries;
	size_t count;
	size_t capacity;
};

#define xa_init_flags(xa, flags)	(*(xa) = (struct xarray) {})
#define xa_destroy(xa)			free((xa)->entries)
#define xa_lock(xa)			spin_lock(&(xa)->xa_lock)
#define xa_unlock(xa)			spin_unlock(&(xa)->xa_lock)
#define xa_set_mark(xa, index, mark)	shim_xa_mark(xa, index, true)
#define xa_clear_mark(xa, index, mark)	shim_xa_mark(xa, index, false)

int xa_insert(struct xarray *xa, unsigned long index, void *value, gfp_t gfp);
void xa_erase(struct xarray *xa, unsigned long index);
void shim_xa_mark(struct xarray *xa, unsigned long index, bool marked);

/* Unlike the kernel's, this needs xa_lock(). */
void *xa_find(struct xarray *xa, unsigned long *index, unsigned long last, xa_mark_t filter);

#endif
