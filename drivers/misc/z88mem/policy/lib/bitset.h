/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bitmap whose first word says which of the others are not zero. find_next_bit() loops
 * over words, and here the number of turns would be random: its mispredicted branches cost
 * more than all the rest of a call. Only a set of over 4096 bits is searched that way.
 */
#ifndef Z88_BITSET_H
#define Z88_BITSET_H

#include <linux/bitmap.h>
#include <linux/kernel.h>

#define Z88_BITSET_QUICK	4096
#define Z88_BITSET_WORDS(bits)	(1 + DIV_ROUND_UP(bits, 64))

static inline bool z88_bitset_has(const u64 *set, size_t bit)
{
	return set[1 + bit / 64] >> bit % 64 & 1;
}

static inline void z88_bitset_add(u64 *set, size_t bit)
{
	set[1 + bit / 64] |= BIT_ULL(bit % 64);
	set[0] |= BIT_ULL(bit / 64 % 64);
}

static inline void z88_bitset_remove_if(u64 *set, size_t bit, bool really)
{
	const u64 rest = set[1 + bit / 64] & ~((u64)really << bit % 64);

	set[1 + bit / 64] = rest;
	set[0] &= ~((u64)!rest << bit / 64 % 64);
}

/* The first bit from @bit on. There must be one. */
static __always_inline u32 z88_bitset_next(const u64 *set, u32 size, size_t bit)
{
	const size_t home = bit / 64;
	const u64 upward = U64_MAX << bit % 64;
	const u64 missed = !(set[1 + home] & upward);
	size_t word = home + missed;

	if (likely(size < Z88_BITSET_QUICK))
		word = __ffs64(set[0] & U64_MAX << word);
	while (unlikely(size >= Z88_BITSET_QUICK) && !set[1 + word])
		word++;
	return 64 * word + __ffs64(set[1 + word] & (upward | -missed));
}

/* The last bit up to @bit. There must be one. */
static __always_inline u32 z88_bitset_prev(const u64 *set, u32 size, size_t bit)
{
	const size_t home = bit / 64;
	const u64 downward = U64_MAX >> (63 - bit % 64);
	const u64 missed = !(set[1 + home] & downward);
	size_t word = home - missed;

	if (likely(size < Z88_BITSET_QUICK))
		word = fls64((set[0] & (U64_MAX >> (63 - word))) | 1) - 1;
	while (unlikely(size >= Z88_BITSET_QUICK) && !set[1 + word])
		word--;
	return 64 * word + fls64((set[1 + word] & (downward | -missed)) | 1) - 1;
}

#endif
