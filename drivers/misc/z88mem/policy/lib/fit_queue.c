// SPDX-License-Identifier: GPL-2.0
#include <linux/log2.h>

#include "fit_queue.h"

#define MIN_PLACES	8U

static size_t storage_size(u32 places)
{
	return places * (sizeof(struct z88_fit_entry *) + 2 * sizeof(u16));
}

/* The key of the parent of @node, whose own is @key. */
static __always_inline u32 join_siblings(const u16 *keys, size_t node, u32 key)
{
	return z88_fit_join(z88_fit_join(key, keys[node ^ 1]),
			    z88_fit_join(keys[node ^ 2], keys[node ^ 3]));
}

void z88_fit_queue_release(struct z88_pool *pool, struct z88_fit_queue *queue)
{
	z88_meta_free(pool, queue->entries, storage_size(queue->places));
	*queue = (struct z88_fit_queue) {};
}

/*
 * Make room for one z88_fit_queue_add(). When the places run out, or few are in use,
 * the entries are packed into a new array, at least a third of which is then unused.
 * @moved is told of each, oldest first.
 */
int z88_fit_queue_reserve(struct z88_pool *pool, struct z88_fit_queue *queue,
			  void (*moved)(struct z88_pool *pool, struct z88_fit_entry *entry,
					u32 from))
{
	struct z88_fit_queue packed = {};
	size_t i;

	if (queue->end < queue->places && queue->places / MIN_PLACES <= queue->count + MIN_PLACES)
		return 0;
	packed.places = roundup_pow_of_two(max(MIN_PLACES, queue->count * 3 / 2));
	packed.entries = z88_meta_alloc(pool, storage_size(packed.places));
	if (IS_ERR(packed.entries))
		return (int)PTR_ERR(packed.entries);
	packed.keys = (u16 *)(packed.entries + packed.places);

	for (i = 0; i < queue->end; i++) {
		if (!queue->entries[i])
			continue;
		packed.keys[packed.places + packed.end] = queue->keys[queue->places + i];
		z88_fit_queue_add(&packed, queue->entries[i]);
		moved(pool, queue->entries[i], i);
	}
	for (i = packed.places / 2 - 1; i; i--)
		packed.keys[i] = join_siblings(packed.keys, 4 * i, packed.keys[4 * i]);
	z88_fit_queue_release(pool, queue);
	*queue = packed;
	return 0;
}

/* The entry starts with no holes. */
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
	if (!queue->count && queue->places > MIN_PLACES)
		z88_fit_queue_release(pool, queue);
}

void z88_fit_queue_rekey(struct z88_fit_queue *queue, const struct z88_fit_entry *entry, u32 key)
{
	u16 *keys = queue->keys;
	size_t node;

	for (node = queue->places + entry->position; node && keys[node] != key; node /= 4) {
		keys[node] = key;
		key = join_siblings(keys, node, key);
	}
}

/*
 * @entry has a new @hole. Any that it swallowed were at least 2 smaller, so what
 * the keys say of those does not survive joining it.
 */
void z88_fit_queue_raise(struct z88_fit_queue *queue, const struct z88_fit_entry *entry, u32 hole)
{
	u16 *keys = queue->keys;
	size_t node;

	for (node = queue->places + entry->position; node && keys[node] < z88_fit_key(hole + 2);
	     node /= 4)
		keys[node] = z88_fit_join(keys[node], z88_fit_key(hole));
}

static __always_inline struct z88_fit_entry *find(const struct z88_fit_queue *queue, u32 size,
						  bool newest)
{
	/* With a power of four, key 1 is the only one at the top. */
	size_t node = !(__fls(queue->places) % 2);

	while (node < queue->places)
		node = z88_child_in(node, z88_fitting_children(queue, node, size), newest);
	return queue->entries[node - queue->places];
}

struct z88_fit_entry *z88_fit_queue_oldest(const struct z88_fit_queue *queue, u32 size)
{
	return find(queue, size, false);
}

struct z88_fit_entry *z88_fit_queue_newest(const struct z88_fit_queue *queue, u32 size)
{
	return find(queue, size, true);
}
