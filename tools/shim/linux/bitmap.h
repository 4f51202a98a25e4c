/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_BITMAP_H
#define SHIM_BITMAP_H

#include <string.h>

#include <linux/kernel.h>

#define BITS_PER_LONG		(8 * sizeof(long))
#define BITS_TO_LONGS(bits)	DIV_ROUND_UP(bits, BITS_PER_LONG)
#define BIT(n)			(1UL << (n))
#define BIT_ULL(n)		(1ULL << (n))
#define BIT_WORD(n)		((n) / BITS_PER_LONG)
#define BIT_MASK(n)		BIT((n) % BITS_PER_LONG)
#define DECLARE_BITMAP(name, bits)	unsigned long name[BITS_TO_LONGS(bits)]

/*
 * Count the set bits of @word. __builtin_popcountll() is not used because gcc compiles it
 * to a function call unless it may assume that the CPU has the instruction.
 */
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

static inline int fls(u32 word)
{
	return word ? 32 - __builtin_clz(word) : 0;
}

static inline unsigned long __fls(unsigned long word)
{
	return (BITS_PER_LONG - 1) ^ __builtin_clzl(word);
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

static inline unsigned long find_last_bit(const unsigned long *map, unsigned long size)
{
	unsigned long i = BITS_TO_LONGS(size), mask = ~0UL >> -size % BITS_PER_LONG;

	for (; i--; mask = ~0UL)
		if (map[i] & mask)
			return i * BITS_PER_LONG + __fls(map[i] & mask);
	return size;
}

#define for_each_set_bit(bit, map, size) \
	for ((bit) = 0; (bit) = find_next_bit(map, size, bit), (bit) < (size); (bit)++)

static inline bool test_bit(unsigned long bit, const unsigned long *map)
{
	return map[BIT_WORD(bit)] & BIT_MASK(bit);
}

static inline void __set_bit(unsigned long bit, unsigned long *map)
{
	map[BIT_WORD(bit)] |= BIT_MASK(bit);
}

static inline void __clear_bit(unsigned long bit, unsigned long *map)
{
	map[BIT_WORD(bit)] &= ~BIT_MASK(bit);
}

/* Set @count bits of @map, at least one, from bit @from on, to @value, which is 0 or all ones. */
static inline void shim_assign_bits(unsigned long *map, unsigned long from, unsigned long count,
				    unsigned long value)
{
	unsigned long *word = &map[BIT_WORD(from)], *last = &map[BIT_WORD(from + count - 1)];
	unsigned long mask = -BIT_MASK(from);

	for (; word < last; word++, mask = ~0UL)
		*word ^= (*word ^ value) & mask;
	*word ^= (*word ^ value) & mask & (2 * BIT_MASK(from + count - 1) - 1);
}

#define bitmap_set(map, from, count)	shim_assign_bits(map, from, count, ~0UL)
#define bitmap_clear(map, from, count)	shim_assign_bits(map, from, count, 0)

/* Unlike the kernel's, these two require @bits to be a multiple of BITS_PER_LONG. */
#define bitmap_zero(map, bits)	memset(map, 0, (bits) / 8)
#define bitmap_fill(map, bits)	memset(map, 0xff, (bits) / 8)

#endif
