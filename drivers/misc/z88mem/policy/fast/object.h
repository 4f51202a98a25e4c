/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Allocating and freeing one object of a slab. Most calls to the fast policy do nothing else, so
 * these functions are inline and tuned for speed. slab.h describes the data.
 */
#ifndef Z88_OBJECT_H
#define Z88_OBJECT_H

#include <linux/nospec.h>

#include "slab.h"

/*
 * Return a pointer to the head of the list of slabs that have a free object for a request of
 * @size bytes. @size is from 1 to Z88_MAX_OBJECT.
 */
static inline u32 *z88_open_list(struct z88_slabs *slabs, size_t size)
{
	return &slabs->open[array_index_nospec((size - 1) / Z88_OBJECT_STEP, Z88_CLASSES)];
}

/*
 * Allocate an object for a request of @size bytes. It comes from the first slab in the size
 * class's list of slabs with a free object, which must not be empty. Set *@ptr to the object,
 * and return the size granted.
 */
static inline int z88_object_take(struct z88_pool *pool, struct z88_slabs *slabs, u32 size,
				  struct z88_ptr *ptr)
{
	u32 *head = z88_open_list(slabs, size);
	const u32 index = *head;
	struct z88_slab *slab = &slabs->at[index];
	const size_t object = slab->first_free;
	const u32 object_size = slab->object_size, after = slab->state[object];

	/*
	 * If this is the slab's last free object, the slab leaves the open list. The next line
	 * does the following without a branch, which would be unpredictable:
	 *
	 *	if (after == Z88_NO_OBJECT)
	 *		*head = slab->next;
	 *
	 * z88_object_free() has the measurements.
	 */
	*head = index ^ ((index ^ slab->next) & -(after == Z88_NO_OBJECT));
	slab->first_free = after;
	slab->nr_live++;
	z88_count_alloc(pool, size, object_size);
	*ptr = z88_word_to_ptr(slab->start + object * object_size);
	slab->state[object] = Z88_OBJECT_LIVE + object_size - size;
	return (int)object_size;
}

/*
 * Return the number of the object that starts at @addr, which is in a page of @slab. Return
 * Z88_NO_OBJECT if no object starts there, or if that object is free.
 */
static inline size_t z88_live_object(const struct z88_slab *slab, u32 addr)
{
	const u32 offset = (addr - slab->start) % Z88_BANK_SIZE;
	const u32 object = (offset * slab->inverse >> Z88_INVERSE_SHIFT) % Z88_SLAB_OBJECTS;

	if (unlikely(object * slab->object_size != offset ||
		     !(slab->state[object] & Z88_OBJECT_LIVE)))
		return Z88_NO_OBJECT;
	return object;
}

/* Return how many bytes were asked for when live @object was allocated or last resized. */
static inline u32 z88_object_requested(const struct z88_slab *slab, size_t object)
{
	return slab->object_size + Z88_OBJECT_LIVE - slab->state[object];
}

/*
 * Change the requested size of live @object to @size, for a resize that stays within the same
 * size class. Only the object's state byte and the pool's statistics change.
 */
static inline void z88_object_set_requested(struct z88_pool *pool, struct z88_slab *slab,
					    size_t object, u32 size)
{
	z88_count_free(pool, z88_object_requested(slab, object), slab->object_size);
	z88_count_alloc(pool, size, slab->object_size);
	slab->state[object] = Z88_OBJECT_LIVE + slab->object_size - size;
}

/*
 * Free object number @object, which must be live, of slab @index. Return whether the slab is now
 * empty.
 */
static inline bool z88_object_free(struct z88_pool *pool, struct z88_slabs *slabs,
				   u32 index, size_t object)
{
	struct z88_slab *at = slabs->at, *slab = &at[index];
	const u32 object_size = slab->object_size, after = slab->first_free;
	u32 *head = &slabs->open[(size_t)object_size / Z88_OBJECT_STEP - 1];
	const u32 first = *head, was_full = -(after == Z88_NO_OBJECT);
	const bool is_empty = !--slab->nr_live;

	z88_count_free(pool, z88_object_requested(slab, object), object_size);
	/*
	 * A slab that was full rejoins the open list, at its head. was_full is all ones or 0, so
	 * the next two lines do the following without a branch:
	 *
	 *	if (was_full) {
	 *		slab->next = first;
	 *		*head = index;
	 *	}
	 *
	 * Plain ifs here and in z88_object_take() were measured. They gain about 5% on real
	 * programs, but lose 10% on random workloads, where the branch is unpredictable.
	 */
	slab->next ^= (slab->next ^ first) & was_full;
	*head = first ^ ((first ^ index) & was_full);
	slab->first_free = object;
	slab->state[object] = after;
	/* This is harmless if the slab was not full: the prev of a list's head is never used. */
	at[first].prev = index;
	return is_empty;
}

#endif
