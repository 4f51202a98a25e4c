/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A growable array of records, with a free list of its unused entries.
 *
 * Records refer to each other by 16-bit indexes, which stay valid when the array moves.
 * Index 0 means none, so that entry is never handed out. A record's first member must be
 * a u16, in which an unused entry holds the index of the next unused one.
 *
 * struct z88_array does not hold the pointer to the entries. The caller keeps that pointer, so that
 * it can be of the entries' own type. The functions take it as @entries, and take sizeof(*entries)
 * as @entry_size.
 */
#ifndef Z88_ARRAY_H
#define Z88_ARRAY_H

#include "core/pool.h"

/**
 * struct z88_array - the bookkeeping of a growable array; all zero is an empty array
 * @capacity: how many entries are allocated, whether used or not
 * @first_unused: the index of the first entry in the free list, or 0 if that is empty
 * @nr_unused: how many entries are in the free list
 */
struct z88_array {
	u16 capacity;
	u16 first_unused;
	u16 nr_unused;
};

/*
 * The most entries that an array of @used entries can have once z88_array_grow() has grown it by
 * an eighth plus @extra. It is for compile-time checks that an index fits in its field. The last
 * term allows for rounding the allocation up to whole kernel pages.
 */
#define Z88_ARRAY_MAX_GROWN(used, entry_size, extra) \
	((used) * 9 / 8 + (extra) + PAGE_SIZE / (entry_size))

void *z88_array_grow(struct z88_pool *pool, struct z88_array *array, void *entries,
		     size_t entry_size, u32 extra);
void *z88_array_clear(struct z88_pool *pool, struct z88_array *array, void *entries,
		      size_t entry_size, size_t keep);

/* Take an entry off the free list, which must not be empty, and return its index. */
static inline u32 z88_array_take(struct z88_array *array, const void *entries, size_t entry_size)
{
	const u32 index = array->first_unused;

	array->first_unused = *(const u16 *)(entries + index * entry_size);
	array->nr_unused--;
	return index;
}

/* Put entry @index on the free list. */
static inline void z88_array_put(struct z88_array *array, void *entries, size_t entry_size,
				 u32 index)
{
	*(u16 *)(entries + index * entry_size) = array->first_unused;
	array->first_unused = index;
	array->nr_unused++;
}

#endif
