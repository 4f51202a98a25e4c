/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slabs serve the fast policy's requests of up to a page.
 *
 * A slab is an extent of whole pages in one bank, cut into up to 64 slots of one size. Each
 * size, a multiple of 8, is a class. Every page of a slab has the slab's index in its note,
 * so a free finds the slab. There each slot has a byte of state: Z88_OBJECT_LIVE and the bytes
 * that were not asked for, or else the number of the slab's next free slot.
 *
 * A slab is in one of three states. An open slab has a free slot, and is in its class's
 * open list; slots are taken from the head of that list. A full slab is in no list. An
 * empty slab is in its class's empty list, unless it was the only open one when it
 * emptied. It waits to be used again, or to be removed when the pool needs the room.
 *
 * Links are indexes into one array. Index 0 means none. That entry may be written to,
 * which saves testing for it. The lock of the pool's client covers all of this.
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
 * struct z88_slab - pages cut into slots of one size
 * @start: the pointer to its first slot, as a word
 * @inverse: 2^Z88_INVERSE_SHIFT / @object_size, rounded up, to save dividing
 * @object_size: in bytes
 * @next: in its list, or among the unused entries
 * @prev: in the open list; it means nothing for the head
 * @extent: its memory
 * @first_free: a slot, or Z88_NO_OBJECT
 * @nr_live: slots in use
 * @state: of each slot
 */
struct z88_slab {
	u32 start;
	u16 inverse;
	u16 object_size;
	u16 next;
	u16 prev;
	u16 extent;
	u8 first_free;
	u8 nr_live;
	u8 state[Z88_SLAB_OBJECTS];
};

/**
 * struct z88_slabs - the slabs of a pool
 * @at: the array
 * @open: for each class, the head of its open list
 * @empty: likewise, of its empty list
 * @nr_pages: for each class, the pages of its slabs
 * @capacity: the length of @at
 * @unused: its first unused entry
 * @empty_bytes: in the slabs of the empty lists
 */
struct z88_slabs {
	struct z88_slab *at;
	u32 open[Z88_CLASSES];
	u16 empty[Z88_CLASSES];
	u16 nr_pages[Z88_CLASSES];
	u32 capacity;
	u32 unused;
	u32 empty_bytes;
};

static inline size_t z88_class_of(u32 size)
{
	return (size - 1) / Z88_OBJECT_STEP;
}

int z88_slabs_reserve(struct z88_pool *pool, struct z88_slabs *slabs);
void z88_slabs_clear(struct z88_pool *pool, struct z88_slabs *slabs, size_t keep);

u32 z88_slab_wanted_pages(const struct z88_slabs *slabs, u32 object_size);
void z88_slab_add(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap,
		  u32 extent, u32 object_size);
void z88_slab_set_aside(struct z88_slabs *slabs, const struct z88_extents *heap, u32 index);
bool z88_slab_reopen(struct z88_slabs *slabs, const struct z88_extents *heap, u32 object_size);
bool z88_slabs_trim(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap,
		    bool open_too);

#endif
