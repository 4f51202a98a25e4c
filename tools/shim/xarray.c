// SPDX-License-Identifier: GPL-2.0
#include <linux/errno.h>
#include <linux/xarray.h>

/* The place of the first entry from @index on. */
static size_t place_of(const struct xarray *xa, unsigned long index)
{
	size_t low = 0, high = xa->count;

	while (low < high) {
		const size_t middle = (low + high) / 2;

		if (xa->entries[middle].index < index)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static int insert(struct xarray *xa, unsigned long index, void *value)
{
	const size_t place = place_of(xa, index);
	struct shim_xa_entry *entries = xa->entries;

	if (place < xa->count && entries[place].index == index)
		return -EBUSY;
	if (xa->count == xa->capacity) {
		entries = reallocarray(entries, 2 * xa->count + 4, sizeof(*entries));
		if (!entries)
			return -ENOMEM;
		xa->entries = entries;
		xa->capacity = 2 * xa->count + 4;
	}
	memmove(&entries[place + 1], &entries[place], (xa->count++ - place) * sizeof(*entries));
	entries[place] = (struct shim_xa_entry) { value, index };
	return 0;
}

int xa_insert(struct xarray *xa, unsigned long index, void *value, gfp_t gfp)
{
	int err;

	xa_lock(xa);
	err = shim_should_fail() ? -ENOMEM : insert(xa, index, value);
	xa_unlock(xa);
	return err;
}

/* These two need an entry at @index. */
void xa_erase(struct xarray *xa, unsigned long index)
{
	size_t place;

	xa_lock(xa);
	place = place_of(xa, index);
	memmove(&xa->entries[place], &xa->entries[place + 1],
		(--xa->count - place) * sizeof(*xa->entries));
	xa_unlock(xa);
}

void shim_xa_mark(struct xarray *xa, unsigned long index, bool marked)
{
	xa_lock(xa);
	xa->entries[place_of(xa, index)].marked = marked;
	xa_unlock(xa);
}

void *xa_find(struct xarray *xa, unsigned long *index, unsigned long last, xa_mark_t filter)
{
	size_t i;

	for (i = place_of(xa, *index); i < xa->count && xa->entries[i].index <= last; i++) {
		if (filter == XA_PRESENT || xa->entries[i].marked) {
			*index = xa->entries[i].index;
			return xa->entries[i].value;
		}
	}
	return NULL;
}
