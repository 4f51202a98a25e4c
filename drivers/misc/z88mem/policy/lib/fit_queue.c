// SPDX-License-Identifier: GPL-2.0
/* Adding to, updating and searching a fit queue. fit_queue.h describes its tree of keys. */
#include <linux/log2.h>

#include "fit_queue.h"

#define MIN_CAPACITY	8U

static size_t storage_size(u32 capacity)
{
	return capacity * (sizeof(struct z88_fit_entry *) + 2 * sizeof(u16));
}

/*
 * Return the key that @node's parent should have in the search tree @keys, if @node has @key. A
 * node's key describes the largest holes anywhere below it, so this combines @key with those of the
 * three siblings.
 */
static __always_inline u32 join_siblings(const u16 *keys, size_t node, u32 key)
{
	return z88_fit_join(z88_fit_join(key, keys[node ^ 1]),
			    z88_fit_join(keys[node ^ 2], keys[node ^ 3]));
}

void z88_fit_queue_release(struct z88_pool *pool, struct z88_fit_queue *queue)
{
	z88_meta_free(pool, queue->entries, storage_size(queue->capacity));
	*queue = (struct z88_fit_queue) {};
}

/*
 * Make room for one z88_fit_queue_add(). Return 0, or a negative errno with the queue unchanged.
 *
 * The queue is an array: entries are added at its end, and removing one leaves its position vacant.
 * If the array is full to its end, or is mostly vacant, the entries are packed into a new array
 * that has room to spare. That changes their positions, so @moved is called for each entry, oldest
 * first, with the position that it had before.
 */
int z88_fit_queue_reserve(struct z88_pool *pool, struct z88_fit_queue *queue,
			  void (*moved)(struct z88_pool *pool, struct z88_fit_entry *entry,
					u32 from))
{
	struct z88_fit_queue packed = {};
	size_t i;

	if (queue->end < queue->capacity &&
	    queue->capacity / MIN_CAPACITY <= queue->count + MIN_CAPACITY)
		return 0;
	packed.capacity = roundup_pow_of_two(max(MIN_CAPACITY, queue->count * 3 / 2));
	packed.entries = z88_meta_alloc(pool, storage_size(packed.capacity));
	if (IS_ERR(packed.entries))
		return (int)PTR_ERR(packed.entries);
	packed.keys = (u16 *)(packed.entries + packed.capacity);

	for (i = 0; i < queue->end; i++) {
		if (!queue->entries[i])
			continue;
		packed.keys[packed.capacity + packed.end] = queue->keys[queue->capacity + i];
		z88_fit_queue_add(&packed, queue->entries[i]);
		moved(pool, queue->entries[i], i);
	}
	for (i = packed.capacity / 2 - 1; i; i--)
		packed.keys[i] = join_siblings(packed.keys, 4 * i, packed.keys[4 * i]);
	z88_fit_queue_release(pool, queue);
	*queue = packed;
	return 0;
}

/*
 * Add @entry as the newest, after z88_fit_queue_reserve() has made room. It counts as having no
 * holes until z88_fit_queue_rekey() is called for it.
 */
void z88_fit_queue_add(struct z88_fit_queue *queue, struct z88_fit_entry *entry)
{
	entry->position = queue->end++;
	queue->entries[entry->position] = entry;
	queue->count++;
}

void z88_fit_queue_remove(struct z88_pool *pool, struct z88_fit_queue *queue,
			  const struct z88_fit_entry *entry)
{
	z88_fit_queue_rekey(queue, entry, 0);
	queue->entries[entry->position] = NULL;
	queue->count--;
	while (queue->end && !queue->entries[queue->end - 1])
		queue->end--;
	if (!queue->count && queue->capacity > MIN_CAPACITY)
		z88_fit_queue_release(pool, queue);
}

/*
 * @entry stands for a page of chunks or a puddle. Call this after its holes have changed, so that
 * searches of the queue see the change. @key describes the largest of its holes. The caller works
 * that out with z88_fit_key() for each hole, and z88_fit_join() to combine them.
 */
void z88_fit_queue_rekey(struct z88_fit_queue *queue, const struct z88_fit_entry *entry, u32 key)
{
	u16 *keys = queue->keys;
	size_t node;

	for (node = queue->capacity + entry->position; node && keys[node] != key; node /= 4) {
		keys[node] = key;
		key = join_siblings(keys, node, key);
	}
}

/*
 * Tell the queue that a free has made a hole of size @hole in @entry, so that searches see it.
 * Unlike with z88_fit_queue_rekey(), the caller need not scan the entry's other holes.
 *
 * If the free merged old holes into the new one, they need not be removed from the search tree.
 * Each of them was at least 2 smaller than the new hole, and the tree records only the largest hole
 * and whether another is exactly 1 smaller.
 */
void z88_fit_queue_raise(struct z88_fit_queue *queue, const struct z88_fit_entry *entry, u32 hole)
{
	u16 *keys = queue->keys;
	size_t node;

	for (node = queue->capacity + entry->position; node && keys[node] < z88_fit_key(hole + 2);
	     node /= 4)
		keys[node] = z88_fit_join(keys[node], z88_fit_key(hole));
}

static __always_inline struct z88_fit_entry *find(const struct z88_fit_queue *queue, u32 size,
						  bool newest)
{
	/*
	 * If the capacity is a power of four, node 1 is the only one in the top level, so start
	 * there. Otherwise the top level is nodes 2 and 3, so start at their parent, node 0.
	 */
	size_t node = !(__fls(queue->capacity) % 2);

	while (node < queue->capacity)
		node = z88_child_in(node, z88_fitting_children(queue, node, size), newest);
	return queue->entries[node - queue->capacity];
}

struct z88_fit_entry *z88_fit_queue_oldest(const struct z88_fit_queue *queue, u32 size)
{
	return find(queue, size, false);
}

struct z88_fit_entry *z88_fit_queue_newest(const struct z88_fit_queue *queue, u32 size)
{
	return find(queue, size, true);
}
