/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Helpers for search trees in which each node has four children, all compared at once.
 *
 * A tree is an array of u16 keys, none above Z88_MAX_KEY. The children of node i are nodes 4i to
 * 4i + 3, so their keys can be loaded as the four 16-bit lanes of one u64. A comparison returns a
 * "set" of children: a u64 in which the top bit of each lane says whether that child matched.
 */
#ifndef Z88_KEYS_H
#define Z88_KEYS_H

#include <linux/bitmap.h>
#include <linux/kernel.h>

#define Z88_MAX_KEY	0x7fffU
#define Z88_EACH_KEY	0x0001000100010001ULL
#define Z88_ALL_KEYS	0x8000800080008000ULL

/* Return the keys of @node's four children in one word. The compiler makes this a single load. */
static inline u64 z88_children(const u16 *keys, size_t node)
{
	keys += 4 * node;
	return keys[0] | (u64)keys[1] << 16 | (u64)keys[2] << 32 | (u64)keys[3] << 48;
}

/*
 * Compare four 15-bit keys with @min_key at once. @keys holds one in each 16-bit lane. Return a
 * word in which the top bit of a lane is set if its key is at least @min_key.
 *
 * The method is to set the top bit of every lane, and then subtract @min_key from every lane. A
 * lane whose key is smaller has to borrow from its top bit, which clears it.
 */
static inline u64 z88_keys_at_least(u64 keys, u32 min_key)
{
	return (keys + Z88_ALL_KEYS - min_key * Z88_EACH_KEY) & Z88_ALL_KEYS;
}

/*
 * Compare the four 16-bit lanes of @keys with @key. Return a word in which the top bit of a lane
 * is set if that lane differs.
 */
static inline u64 z88_keys_other_than(u64 keys, u32 key)
{
	return z88_keys_at_least(keys ^ key * Z88_EACH_KEY, 1);
}

/*
 * Take one step down a tree in which node n has the children 4n to 4n + 3. @set is the result of
 * comparing the children of @node: it has a 16-bit lane for each, whose top bit is set if that
 * child matched. Return the node number of the first that matched, or with @last of the last. At
 * least one must have.
 */
static inline size_t z88_child_in(size_t node, u64 set, bool last)
{
	return 4 * node + (last ? (size_t)fls64(set | 1) - 1 : __ffs64(set)) / 16;
}

#endif
