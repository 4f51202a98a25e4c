/* SPDX-License-Identifier: GPL-2.0 */
/* Taking and freeing a slot of a slab, which is what most calls to the fast policy come to. */
#ifndef Z88_SLOT_H
#define Z88_SLOT_H

#include <linux/nospec.h>

#include "slab.h"

/* The head of the open list for @size, which is from 1 to Z88_MAX_OBJECT. */
static __always_inline u32 *z88_open_list(struct z88_slabs *slabs, size_t size)
{
	return &slabs->open[array_index_nospec((size - 1) / Z88_OBJECT_STEP, Z88_CLASSES)];
}

/* The open list for @size must not be empty. Returns the size granted. */
static __always_inline int z88_object_take(struct z88_pool *pool, struct z88_slabs *slabs, u32 size,
					 struct z88_ptr *ptr)
{
	u32 *head = z88_open_list(slabs, size);
	const u32 index = *head;
	struct z88_slab *slab = &slabs->at[index];
	const size_t slot = slab->first_free;
	const u32 object_size = slab->object_size, after = slab->state[slot];

	/* A full slab leaves the list. A branch on that would be unpredictable. */
	*head = index ^ ((index ^ slab->next) & -(after == Z88_NO_OBJECT));
	slab->first_free = after;
	slab->nr_live++;
	z88_count_alloc(pool, size, object_size);
	*ptr = z88_word_to_ptr(slab->start + slot * object_size);
	slab->state[slot] = Z88_OBJECT_LIVE + object_size - size;
	return (int)object_size;
}

/* The slot in use that starts at @addr, which is in a page of @slab, or Z88_NO_OBJECT. */
static __always_inline size_t z88_live_object(const struct z88_slab *slab, u32 addr)
{
	const u32 offset = (addr - slab->start) % Z88_BANK_SIZE;
	const u32 slot = (offset * slab->inverse >> Z88_INVERSE_SHIFT) % Z88_SLAB_OBJECTS;

	if (unlikely(slot * slab->object_size != offset || !(slab->state[slot] & Z88_OBJECT_LIVE)))
		return Z88_NO_OBJECT;
	return slot;
}

static __always_inline u32 z88_slot_requested(const struct z88_slab *slab, size_t slot)
{
	return slab->object_size + Z88_OBJECT_LIVE - slab->state[slot];
}

/* Free a live @slot of slab @index. Returns whether the slab is now empty. */
static __always_inline bool z88_object_free(struct z88_pool *pool, struct z88_slabs *slabs,
					  u32 index, size_t slot)
{
	struct z88_slab *at = slabs->at, *slab = &at[index];
	const u32 object_size = slab->object_size, after = slab->first_free;
	u32 *head = &slabs->open[(size_t)object_size / Z88_OBJECT_STEP - 1];
	const u32 first = *head, was_full = -(after == Z88_NO_OBJECT);
	const bool is_empty = !--slab->nr_live;

	z88_count_free(pool, z88_slot_requested(slab, slot), object_size);
	/* A full slab becomes the head of the list. A branch on that would be unpredictable. */
	slab->next ^= (slab->next ^ first) & was_full;
	*head = first ^ ((first ^ index) & was_full);
	slab->first_free = slot;
	slab->state[slot] = after;
	at[first].prev = index;
	return is_empty;
}

#endif
