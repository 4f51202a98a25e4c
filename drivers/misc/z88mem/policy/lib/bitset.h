/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bitset is a bitmap that can be searched without a loop. Word 0 is a summary: its bit n is set
 * if word n + 1 is not zero. The bits themselves start in word 1.
 *
 * find_next_bit() loops over words, and here the number of iterations would be random. Its
 * mispredicted branches cost more than all the rest of an allocation, which is why the code below
 * avoids branches. The summary covers only 64 words, so a set of Z88_BITSET_QUICK bits or more is
 * searched with a loop after all.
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

/* Clear @bit if @really, and otherwise change nothing. This saves the caller a branch. */
static inline void z88_bitset_remove_if(u64 *set, size_t bit, bool really)
{
	const u64 rest = set[1 + bit / 64] & ~((u64)really << bit % 64);

	set[1 + bit / 64] = rest;
	set[0] &= ~((u64)!rest << bit / 64 % 64);
}

/*
 * Return the lowest set bit at or above @bit. There must be one. @size is the highest bit number
 * that @set can hold.
 */
static inline u32 z88_bitset_next(const u64 *set, u32 size, size_t bit)
{
	const size_t home = bit / 64;
	const u64 upward = U64_MAX << bit % 64;
	const u64 missed = !(set[1 + home] & upward);
	size_t word = home + missed;

	if (likely(size < Z88_BITSET_QUICK))
		word = __ffs64(set[0] & U64_MAX << word);
	while (unlikely(size >= Z88_BITSET_QUICK) && !set[1 + word])
		word++;
	/* In @bit's own word, ignore the bits below it. In a later word, -missed is all ones. */
	return 64 * word + __ffs64(set[1 + word] & (upward | -missed));
}

/*
 * Return the highest set bit at or below @bit. There must be one. @size is the highest bit number
 * that @set can hold.
 */
static inline u32 z88_bitset_prev(const u64 *set, u32 size, size_t bit)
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
