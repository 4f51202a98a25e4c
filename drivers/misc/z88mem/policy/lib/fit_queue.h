/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The fit queue holds containers of holes (OZ's chunk pages, or puddles) in the order
 * they arrived, and finds the oldest or the newest with a hole that fits a request.
 *
 * A hole fits, as OZ has it, if it is exactly the size or at least 2 larger. Among
 * even sizes that is simply "large enough". To tell whether any of a set of holes
 * fits, it is enough to know the largest and whether another is just 1 smaller. The
 * key of a set is twice the first plus the second.
 *
 * Each container has a place, and a later one always has a higher place. The keys
 * form a tree over the places, as in keys.h: a leaf has its container's key, or 0 where
 * one has left, and every other node has the key of all the holes below it. The top of
 * the tree is keys 1 to 3, and key 0 stays 0. So a search walks once from there to a
 * leaf. Places only change when the queue is packed.
 *
 * The lock of the pool's client covers the queue.
 */
#ifndef Z88_FIT_QUEUE_H
#define Z88_FIT_QUEUE_H

#include "core/pool.h"
#include "keys.h"

struct z88_fit_entry {
	u32 position;
};

/**
 * struct z88_fit_queue - all zero is an empty one
 * @entries: by place; NULL where one has left
 * @keys: the tree; the leaves start at key @places
 * @places: a power of two
 * @end: the place after the newest entry
 * @count: entries
 */
struct z88_fit_queue {
	struct z88_fit_entry **entries;
	u16 *keys;
	u32 places;
	u32 end;
	u32 count;
};

static inline u32 z88_fit_key(u32 hole_size)
{
	return 2 * hole_size;
}

/* The key of two sets of holes together. */
static inline u32 z88_fit_join(u32 a, u32 b)
{
	const u32 high = max(a, b);

	return high | (high / 2 - min(a, b) / 2 == 1);
}

static inline bool z88_fits(u32 key, u32 size)
{
	/* Too small is negative, and just 1 larger is 2, which the xor makes 0. */
	return (int)((key - z88_fit_key(size)) ^ 2) > 0;
}

/* The same for each child of @node. */
static __always_inline u64 z88_fitting_children(const struct z88_fit_queue *queue, size_t node,
						u32 size)
{
	const u64 keys = z88_children(queue->keys, node);

	return z88_keys_at_least(keys, z88_fit_key(size)) &
	       z88_keys_other_than(keys, z88_fit_key(size + 1));
}

static inline u32 z88_fit_queue_key(const struct z88_fit_queue *queue,
				    const struct z88_fit_entry *entry)
{
	return queue->keys[queue->places + entry->position];
}

static inline bool z88_fit_queue_fits(const struct z88_fit_queue *queue, u32 size)
{
	return queue->count && z88_fitting_children(queue, 0, size);
}

int z88_fit_queue_reserve(struct z88_pool *pool, struct z88_fit_queue *queue,
			  void (*moved)(struct z88_pool *pool, struct z88_fit_entry *entry,
					u32 from));
void z88_fit_queue_release(struct z88_pool *pool, struct z88_fit_queue *queue);
void z88_fit_queue_add(struct z88_fit_queue *queue, struct z88_fit_entry *entry);
void z88_fit_queue_remove(struct z88_pool *pool, struct z88_fit_queue *queue,
			  const struct z88_fit_entry *entry);
void z88_fit_queue_rekey(struct z88_fit_queue *queue, const struct z88_fit_entry *entry, u32 key);
void z88_fit_queue_raise(struct z88_fit_queue *queue, const struct z88_fit_entry *entry, u32 hole);

/* z88_fit_queue_fits() must hold. */
struct z88_fit_entry *z88_fit_queue_oldest(const struct z88_fit_queue *queue, u32 size);
struct z88_fit_entry *z88_fit_queue_newest(const struct z88_fit_queue *queue, u32 size);

#endif
