/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_BITMAP_H
#define SHIM_BITMAP_H

#include <linux/kernel.h>

#define BITS_PER_LONG		(8 * sizeof(long))
#define BITS_TO_LONGS(bits)	DIV_ROUND_UP(bits, BITS_PER_LONG)
#define BIT(n)			(1UL << (n))
#define BIT_ULL(n)		(1ULL << (n))
#define BIT_WORD(n)		((n) / BITS_PER_LONG)
#define BIT_MASK(n)		BIT((n) % BITS_PER_LONG)
#define DECLARE_BITMAP(name, bits)	unsigned long name[BITS_TO_LONGS(bits)]

/* Unless it may assume the instruction, gcc makes its builtin a call. */
static inline unsigned int hweight64(u64 word)
{
	const u64 pairs = word - (word >> 1 & U64_MAX / 3);
	const u64 nibbles = (pairs & U64_MAX / 5) + (pairs >> 2 & U64_MAX / 5);
	const u64 bytes = (nibbles + (nibbles >> 4)) & U64_MAX / 17;

	return bytes * (U64_MAX / 255) >> 56;
}

static inline unsigned int __ffs64(u64 word)
{
	return __builtin_ctzll(word);
}

static inline int fls64(u64 word)
{
	return word ? 64 - __builtin_clzll(word) : 0;
}

static inline unsigned long find_next_bit(const unsigned long *map, unsigned long size,
					  unsigned long from)
{
	unsigned long i = BIT_WORD(from), word;

	if (unlikely(from >= size))
		return size;
	for (word = map[i] & -BIT_MASK(from); !word; word = map[i])
		if (++i * BITS_PER_LONG >= size)
			return size;
	return min(size, i * BITS_PER_LONG + __builtin_ctzl(word));
}

#endif
