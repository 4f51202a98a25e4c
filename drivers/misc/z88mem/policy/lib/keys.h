/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Four keys of 15 bits, compared at once in one word. Trees of such keys are arrays in
 * which the children of key i are keys 4i to 4i + 3. A set of them is a word with the top
 * bit of each one's 16.
 */
#ifndef Z88_KEYS_H
#define Z88_KEYS_H

#include <linux/bitmap.h>
#include <linux/kernel.h>

#define Z88_MAX_KEY	0x7fffU
#define Z88_EACH_KEY	0x0001000100010001ULL
#define Z88_ALL_KEYS	0x8000800080008000ULL

/* The compiler makes this one load. */
static __always_inline u64 z88_children(const u16 *keys, size_t node)
{
	keys += 4 * node;
	return keys[0] | (u64)keys[1] << 16 | (u64)keys[2] << 32 | (u64)keys[3] << 48;
}

static __always_inline u64 z88_keys_at_least(u64 keys, u32 least)
{
	return (keys + Z88_ALL_KEYS - least * Z88_EACH_KEY) & Z88_ALL_KEYS;
}

static __always_inline u64 z88_keys_other_than(u64 keys, u32 key)
{
	return z88_keys_at_least(keys ^ key * Z88_EACH_KEY, 1);
}

/* The first or @last child of @node in @set, which must not be empty. */
static __always_inline size_t z88_child_in(size_t node, u64 set, bool last)
{
	return 4 * node + (last ? (size_t)fls64(set | 1) - 1 : __ffs64(set)) / 16;
}

#endif
