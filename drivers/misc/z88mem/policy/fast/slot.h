/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Taking and freeing a slot of a slab, which is what most calls to the fast policy come to.
 * These are inline so that libz88mem can do so without a call.
 */
#ifndef Z88_SLOT_H
#define Z88_SLOT_H

#include <linux/nospec.h>

#include "slab.h"

struct z88_fast_pool {
	struct z88_pool pool;
	struct z88_slabs slabs;
	struct z88_extents heap;
};

static inline struct z88_fast_pool *z88_to_fast(struct z88_pool *pool)
{
	return container_of(pool, struct z88_fast_pool, pool);
}

/* The head of the open list for @size, which is from 1 to Z88_MAX_SLOT. */
static __always_inline u32 *z88_open_list(struct z88_fast_pool *fast, size_t size)
{
	return &fast->slabs.open[array_index_nospec((size - 1) / Z88_SLOT_STEP, Z88_CLASSES)];
}

/* The list at @head must not be empty. Returns the size granted. */
static __always_inline int z88_slot_take(struct z88_fast_pool *fast, u32 *head, u32 size,
					 struct z88_ptr *ptr)
{
	struct z88_slab *slab = &fast->slabs.at[*head];
	const size_t slot = __ffs64(slab->free);
	u32 slot_size;

	slab->free &= slab->free - 1;
	/* A full slab leaves the list. A branch on that would be unpredictable. */
	*head ^= (*head ^ slab->next) & -!slab->free;
	slot_size = slab->slot_size;
	z88_count_alloc(&fast->pool, size, slot_size);
	slab->slack[slot] = slot_size - size;
	*ptr = z88_word_to_ptr(slab->start + slot * slot_size);
	return (int)slot_size;
}

/*
 * Free the slot at @hl, in a page of slab @index. Returns 0, -EINVAL, or 1 if the slab is
 * now empty, when z88_fast_slab_emptied() must follow.
 */
static __always_inline int z88_slot_free(struct z88_fast_pool *fast, size_t index, u16 hl, u32 size)
{
	struct z88_slab *slab = &fast->slabs.at[index];
	const u32 slot_size = slab->slot_size, offset = (hl - slab->start) % Z88_BANK_SIZE;
	const u32 slot = (offset * slab->inverse >> Z88_INVERSE_SHIFT) % Z88_SLAB_SLOTS;
	u32 *head, first, was_full;
	u64 free;

	if (unlikely(size && round_up(size, Z88_SLOT_STEP) != slot_size) ||
	    unlikely(slot * slot_size != offset))
		return -EINVAL;
	free = slab->free;
	if (unlikely(!((free ^ slab->all) >> slot & 1)))
		return -EINVAL;
	slab->free = free | BIT_ULL(slot);
	z88_count_free(&fast->pool, slot_size - slab->slack[slot], slot_size);

	/* A full slab becomes the head of the list. A branch on that would be unpredictable. */
	head = z88_open_list(fast, slot_size);
	first = *head;
	was_full = -!free;
	fast->slabs.at[first].prev = index;
	slab->next ^= (slab->next ^ first) & was_full;
	*head = first ^ ((first ^ index) & was_full);
	return slab->free == slab->all;
}

/* The size of the slot in use at @hl, or 0. If @size rounds to that, it is now what was asked. */
static inline u32 z88_slot_resize(struct z88_fast_pool *fast, size_t index, u16 hl, u32 size)
{
	struct z88_slab *slab = &fast->slabs.at[index];
	const u32 offset = (u16)(hl - slab->start), slot = offset / slab->slot_size;

	if (offset % slab->slot_size || slot >= Z88_SLAB_SLOTS ||
	    !((slab->free ^ slab->all) >> slot & 1))
		return 0;
	if (round_up(size, Z88_SLOT_STEP) == slab->slot_size) {
		z88_add(fast->pool.requested, size + slab->slack[slot] - slab->slot_size);
		slab->slack[slot] = slab->slot_size - size;
	}
	return slab->slot_size;
}

int z88_fast_slab_emptied(struct z88_fast_pool *fast, u32 index);

#endif
