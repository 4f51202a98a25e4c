/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A bitmap of up to 4096 bits whose first word says which of the others are not
 * zero. find_next_bit() loops over words, and here the number of turns would be
 * random: its mispredicted branches cost more than all the rest of a call.
 */
#ifndef Z88_BITSET_H
#define Z88_BITSET_H

#include <linux/bitmap.h>
#include <linux/kernel.h>

#define Z88_BITSET_WORDS(bits)	(1 + DIV_ROUND_UP(bits, 64))

/* The bits from 64 * @word on. */
static inline u64 z88_bitset_word(const u64 *set, size_t word)
{
	return set[1 + word];
}

static inline bool z88_bitset_has(const u64 *set, size_t bit)
{
	return z88_bitset_word(set, bit / 64) >> bit % 64 & 1;
}

static inline void z88_bitset_add(u64 *set, size_t bit)
{
	set[1 + bit / 64] |= BIT_ULL(bit % 64);
	set[0] |= BIT_ULL(bit / 64);
}

static inline void z88_bitset_remove_if(u64 *set, size_t bit, bool really)
{
	const u64 rest = set[1 + bit / 64] & ~((u64)really << bit % 64);

	set[1 + bit / 64] = rest;
	set[0] &= ~((u64)!rest << bit / 64);
}

/* The first bit from @bit on. There must be one. */
static __always_inline u32 z88_bitset_next(const u64 *set, size_t bit)
{
	const size_t home = bit / 64;
	const u64 upward = U64_MAX << bit % 64;
	const u64 missed = !(z88_bitset_word(set, home) & upward);
	const size_t word = __ffs64(set[0] & U64_MAX << (home + missed));

	return 64 * word + __ffs64(z88_bitset_word(set, word) & (upward | -missed));
}

/* The last bit up to @bit. There must be one. */
static __always_inline u32 z88_bitset_prev(const u64 *set, size_t bit)
{
	const size_t home = bit / 64;
	const u64 downward = U64_MAX >> (63 - bit % 64);
	const u64 missed = !(z88_bitset_word(set, home) & downward);
	const size_t word = fls64((set[0] & (U64_MAX >> (63 - home) >> missed)) | 1) - 1;

	return 64 * word + fls64((z88_bitset_word(set, word) & (downward | -missed)) | 1) - 1;
}

#endif
