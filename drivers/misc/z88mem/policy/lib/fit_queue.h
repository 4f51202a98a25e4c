/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A fit queue holds containers of holes (OZ's chunk pages, or puddles) in the order in which they
 * were added. It finds the oldest or the newest container that has a hole to fit a request.
 *
 * By OZ's rule, a hole fits if it is exactly the size requested or at least 2 larger. If all
 * sizes are even, that simply means "large enough". To tell whether any hole in a set fits, it is
 * enough to know the size of the largest, and whether another is exactly 1 smaller. The "key" of
 * a set of holes encodes both: it is twice the largest size, plus 1 if there is such a hole.
 *
 * Each container has a position in an array, and newer ones have higher positions. The keys form
 * a tree over the positions, with four children to a node (see keys.h). A leaf has the key of its
 * container's holes, or 0 if the position is vacant. Every other node has the key of all the
 * holes below it. The top level is nodes 1 to 3, and node 0 stays 0, so a search walks down once
 * from there to a leaf. Positions change only when z88_fit_queue_reserve() repacks the queue.
 *
 * The lock of the pool's client protects the queue.
 */
#ifndef Z88_FIT_QUEUE_H
#define Z88_FIT_QUEUE_H

#include "core/pool.h"
#include "keys.h"

/*
 * A queue's entry, which is embedded in the page of chunks or the puddle that it stands for.
 * @position is its index in z88_fit_queue.entries.
 */
struct z88_fit_entry {
	u32 position;
};

/**
 * struct z88_fit_queue - containers of holes, oldest first; all zero is an empty queue
 * @entries: the container at each position, or NULL where one has been removed
 * @keys: the search tree; the leaf for position n is keys[capacity + n]
 * @capacity: how many positions there are, a power of two
 * @end: the position after the newest entry
 * @count: how many entries are in the queue
 */
struct z88_fit_queue {
	struct z88_fit_entry **entries;
	u16 *keys;
	u32 capacity;
	u32 end;
	u32 count;
};

/*
 * Return the key for a single hole of @hole_size. A key is the number that stands for a set of
 * holes in a search: it is twice the size of the largest, plus 1 if another hole is exactly 1
 * smaller.
 */
static inline u32 z88_fit_key(u32 hole_size)
{
	return 2 * hole_size;
}

/*
 * Return the key for the union of two sets of holes, whose keys are @a and @b. A key is twice
 * the size of a set's largest hole, plus 1 if another hole is exactly 1 smaller. So the result
 * is the larger key, with its low bit also set if the two largest holes differ by exactly 1.
 */
static inline u32 z88_fit_join(u32 a, u32 b)
{
	const u32 high = max(a, b);

	return high | (high / 2 - min(a, b) / 2 == 1);
}

/*
 * Whether a set of holes has one that fits @size by OZ's rule: exactly @size, or at least 2
 * larger. @key describes the set. It is twice the size of the largest hole, plus 1 if another
 * hole is exactly 1 smaller.
 */
static inline bool z88_fits(u32 key, u32 size)
{
	/*
	 * The difference is negative if every hole is too small. It is 2 if the largest hole is 1
	 * too large and there is no exact fit, and the xor turns that into 0. Any other
	 * difference means a fit, and is positive after the xor.
	 */
	return (int)((key - z88_fit_key(size)) ^ 2) > 0;
}

/*
 * Find which of the four children of @node, in the queue's search tree, lead to a hole that fits
 * @size. Return a word with a 16-bit lane for each child, whose top bit is set if it does. This
 * is the test of z88_fits(), made on all four at once.
 */
static inline u64 z88_fitting_children(const struct z88_fit_queue *queue, size_t node, u32 size)
{
	const u64 keys = z88_children(queue->keys, node);

	return z88_keys_at_least(keys, z88_fit_key(size)) &
	       z88_keys_other_than(keys, z88_fit_key(size + 1));
}

static inline u32 z88_fit_queue_key(const struct z88_fit_queue *queue,
				    const struct z88_fit_entry *entry)
{
	return queue->keys[queue->capacity + entry->position];
}

/* Whether any entry of @queue, a page of chunks or a puddle, has a hole that fits @size. */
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

/*
 * Return the oldest, or the newest, entry that has a hole to fit @size. There must be one, so
 * check with z88_fit_queue_fits() first.
 */
struct z88_fit_entry *z88_fit_queue_oldest(const struct z88_fit_queue *queue, u32 size);
struct z88_fit_entry *z88_fit_queue_newest(const struct z88_fit_queue *queue, u32 size);

#endif
