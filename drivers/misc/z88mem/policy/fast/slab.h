/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slabs serve the fast policy's requests of up to a page.
 *
 * A slab is an extent of whole pages in one bank, cut into up to 64 objects of one size. Each
 * size, a multiple of 8, is a class. Every page of a slab has the slab's index in its private
 * word, which is how a free finds the slab. The slab has a byte of state for each object. For an
 * object in use, that is Z88_OBJECT_LIVE plus the number of its bytes that were not asked for.
 * For a free object, it is the number of the next free object, or Z88_NO_OBJECT.
 *
 * A slab is in one of three states. An open slab has a free object, and is in its class's open
 * list; objects are taken from the slab at the head of that list. A full slab is in no list. An
 * empty slab is in its class's empty list, where it waits to be used again, or to be removed when
 * the pool needs the room. The exception is a slab that was its class's only open one when it
 * emptied. That one is kept open. Slabs join an open list only at its head, so for as long as the
 * kept slab is empty, it is the last in its list.
 *
 * Links are indexes into one array. Index 0 means none. Entry 0 exists and may be written to,
 * which saves testing for the end of a list. The lock of the pool's client protects the slabs.
 */
#ifndef Z88_SLAB_H
#define Z88_SLAB_H

#include "extent.h"

#define Z88_OBJECT_STEP		8
#define Z88_MAX_OBJECT		Z88_PAGE_SIZE
#define Z88_CLASSES		(Z88_MAX_OBJECT / Z88_OBJECT_STEP)
#define Z88_SLAB_OBJECTS		64U
#define Z88_INVERSE_SHIFT	18
#define Z88_NO_OBJECT		Z88_SLAB_OBJECTS
#define Z88_OBJECT_LIVE		0x80

/**
 * struct z88_slab - consecutive pages that are cut into objects of one size
 * @next: the next slab in its open or empty list; in an unused entry, the next unused entry
 * @prev: the previous slab in the open list; not kept up to date for the list's head
 * @start: the Z88 pointer to its first object, packed by z88_ptr_to_word()
 * @inverse: 2^Z88_INVERSE_SHIFT / @object_size, rounded up, so that a free can find an object's
 *	number by multiplying instead of dividing
 * @object_size: the size of each object in bytes
 * @extent: the index of the heap extent that is the slab's memory
 * @first_free: the number of the first object in its free list, or Z88_NO_OBJECT if it is full
 * @nr_live: how many objects are in use
 * @state: for an object in use, Z88_OBJECT_LIVE plus the bytes that were not asked for; for a free
 *	one, the number of the next free object
 */
struct z88_slab {
	u16 next;
	u16 prev;
	u32 start;
	u16 inverse;
	u16 object_size;
	u16 extent;
	u8 first_free;
	u8 nr_live;
	u8 state[Z88_SLAB_OBJECTS];
};

/**
 * struct z88_slabs - all the slabs of a fast pool
 * @at: the array of slabs, which moves when it grows
 * @open: for each size class, the first of its slabs that have a free object, or 0. An index fits
 *	in 16 bits, but every small call stores a head that the next one loads, and with u16 those
 *	calls were measured to be 14% slower on an AMD EPYC.
 * @empty: for each size class, the first slab in its list of empty slabs, or 0
 * @nr_pages: for each size class, the total pages of its slabs
 * @array: the capacity of @at, and the list of its unused entries
 * @kept_classes: a bit for each class in which an empty slab was kept open. That slab may have come
 *	into use again since.
 * @empty_bytes: the total size of the slabs in the @empty lists
 */
struct z88_slabs {
	struct z88_slab *at;
	u32 open[Z88_CLASSES];
	u16 empty[Z88_CLASSES];
	u16 nr_pages[Z88_CLASSES];
	struct z88_array array;
	u32 kept_classes;
	u32 empty_bytes;
};

static inline size_t z88_class_of(u32 size)
{
	return (size - 1) / Z88_OBJECT_STEP;
}

int z88_slabs_reserve(struct z88_pool *pool, struct z88_slabs *slabs);
void z88_slabs_clear(struct z88_pool *pool, struct z88_slabs *slabs, size_t keep);

u32 z88_slab_wanted_pages(const struct z88_pool *pool, const struct z88_slabs *slabs,
			  u32 object_size);
void z88_slab_add(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap,
		  u32 extent, u32 object_size);
void z88_slab_set_aside(struct z88_slabs *slabs, const struct z88_extents *heap, u32 index);
bool z88_slab_reopen(struct z88_slabs *slabs, const struct z88_extents *heap, u32 object_size);
bool z88_slabs_set_aside_kept(struct z88_slabs *slabs, const struct z88_extents *heap);
bool z88_slabs_trim(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap);

#endif
