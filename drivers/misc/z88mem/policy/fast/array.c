// SPDX-License-Identifier: GPL-2.0
#include "array.h"
#include "core/metadata.h"

/*
 * Put the entries from index @first to the end of the array on the free list, with the lowest at
 * its head. Entry 0 is left out, because that index means "none".
 */
static void put_from(struct z88_array *array, void *entries, size_t entry_size, u32 first)
{
	u32 index;

	for (index = array->capacity - 1; index >= max(first, 1U); index--)
		z88_array_put(array, entries, entry_size, index);
}

/*
 * Lengthen the array by an eighth plus at least @extra entries, and put the added entries on the
 * free list. Return the array's address, which replaces @entries, or an ERR_PTR() with the array
 * unchanged.
 */
void *z88_array_grow(struct z88_pool *pool, struct z88_array *array, void *entries,
		     size_t entry_size, u32 extra)
{
	const u32 old = array->capacity;
	const size_t size = z88_metadata_cost((old + old / 8 + extra) * entry_size);
	void *grown = z88_meta_grow(pool, entries, old * entry_size, size);

	if (IS_ERR(grown))
		return grown;
	array->capacity = size / entry_size;
	put_from(array, grown, entry_size, old);
	return grown;
}

/*
 * Make every entry unused. If the array takes more than @keep bytes, free it and return NULL.
 * Otherwise keep its memory for reuse and return @entries.
 */
void *z88_array_clear(struct z88_pool *pool, struct z88_array *array, void *entries,
		      size_t entry_size, size_t keep)
{
	const u32 capacity = array->capacity;

	*array = (struct z88_array) {};
	if (!capacity || capacity * entry_size > keep) {
		z88_meta_free(pool, entries, capacity * entry_size);
		return NULL;
	}
	array->capacity = capacity;
	put_from(array, entries, entry_size, 0);
	return entries;
}
