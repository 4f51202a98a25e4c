/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Helpers for converting between Z88 pointers and offsets in the arena, and for masks of
 * pages. In a mask, which is a u64, bit n stands for page n of one bank.
 *
 * Throughout the driver an "addr" is a byte offset in the arena, and a "page" is a page's
 * number in the arena, addr / Z88_PAGE_SIZE. A "run" is a series of consecutive pages, or
 * of consecutive set bits in a mask.
 */
#ifndef Z88_BITS_H
#define Z88_BITS_H

#include <linux/bitmap.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/z88mem.h>

#define Z88_HALF_SIZE	(Z88_BANK_SIZE / 2)
#define Z88_HALF_PAGES	(Z88_BANK_PAGES / 2)
#define Z88_SLOT_PAGES	(Z88_SLOT_BANKS * Z88_BANK_PAGES)

static_assert(Z88_BANK_PAGES == 64, "a u64 has exactly one bit for each page of a bank");
static_assert(Z88_BANKS - 1 <= U8_MAX, "z88_ptr.bank holds a bank's number");
static_assert(Z88_BANK_SIZE == 1 << 14 && Z88_SEGMENTS == 4,
	      "z88_ptr.hl has 14 bits of offset and 2 bits of segment");
static_assert(Z88_ARENA_SIZE <= S32_MAX, "an int holds either an addr or a negative errno");

/*
 * Return the offset in the arena of the half-bank numbered @half. Segment 0 is only 8K
 * wide, so its pointers name half-banks: an even number n is the lower half of bank n, and
 * n + 1 is the upper half of the same bank.
 */
static inline u32 z88_half_addr(u32 half)
{
	return (half & ~1U) * Z88_BANK_SIZE + (half & 1) * Z88_HALF_SIZE;
}

/*
 * Pack @ptr into 32 bits: the address in bits 0-15, the bank in bits 16-23 and the padding
 * above. Adding to the result moves the pointer within its bank.
 */
static inline u32 z88_ptr_to_word(struct z88_ptr ptr)
{
	return ptr.hl | ptr.bank << 16 | (u32)ptr.pad << 24;
}

static inline struct z88_ptr z88_word_to_ptr(u32 word)
{
	return (struct z88_ptr) { word, word >> 16, word >> 24 };
}

/*
 * Convert the arena offset @addr to a Z88 pointer in @segment. This does not handle the
 * half-banks of segment 0; z88_addr_to_ptr() does. The pointer is computed as one 32-bit
 * word so that the compiler writes it with one store.
 */
static inline struct z88_ptr z88_addr_to_banked_ptr(u32 addr, u32 segment)
{
	const u32 bank_start = round_down(addr, Z88_BANK_SIZE);

	/* Counting @bank_start four times in all moves the bank from bit 14 up to bit 16. */
	return z88_word_to_ptr(addr + 3 * bank_start + segment * Z88_BANK_SIZE);
}

/*
 * Convert the arena offset @addr to a Z88 pointer in @segment.
 *
 * Segment 0 is only 8K wide, from 0x2000 to 0x3fff. It can reach only the even-numbered banks, so
 * @addr must then be in one. The pointer's bank number is n for the lower half of bank n, and n + 1
 * for its upper half.
 */
static inline struct z88_ptr z88_addr_to_ptr(u32 addr, u32 segment)
{
	if (likely(segment))
		return z88_addr_to_banked_ptr(addr, segment);
	return (struct z88_ptr) {
		.hl = Z88_HALF_SIZE + addr % Z88_HALF_SIZE,
		.bank = addr / Z88_BANK_SIZE + addr / Z88_HALF_SIZE % 2,
	};
}

/*
 * Convert a Z88 pointer in any segment to an offset in the arena. Return -EINVAL if its
 * padding is not zero, or if its address is below 0x2000, where no segment lies.
 */
static inline int z88_ptr_to_addr(struct z88_ptr ptr)
{
	if (unlikely(ptr.pad))
		return -EINVAL;
	if (likely(ptr.hl >= Z88_BANK_SIZE))
		return ptr.bank * Z88_BANK_SIZE + ptr.hl % Z88_BANK_SIZE;
	if (ptr.hl >= Z88_HALF_SIZE)
		return (int)z88_half_addr(ptr.bank) + ptr.hl % Z88_HALF_SIZE;
	return -EINVAL;
}

/*
 * Check a range of pages from a user: return whether @count is nonzero and @page + @count is at
 * most @limit. The test is safe even if that sum would overflow.
 */
static inline bool z88_pages_within(u32 page, u32 count, u32 limit)
{
	return count && count <= limit && page <= limit - count;
}

/* Return the mask of @count pages from @page on. They must be in one bank, and @count nonzero. */
static inline u64 z88_page_mask(u32 page, u32 count)
{
	return (U64_MAX >> (Z88_BANK_PAGES - count)) << (page % Z88_BANK_PAGES);
}

/*
 * Return a mask of the pages that are both in @bank and in the range of pages from @first up to,
 * but not including, @end. The range must overlap the bank.
 */
static inline u64 z88_bank_mask(u32 bank, u32 first, u32 end)
{
	first = max(first, bank * Z88_BANK_PAGES);
	return z88_page_mask(first, min(end, (bank + 1) * Z88_BANK_PAGES) - first);
}

/*
 * Loop with @bank over each bank that overlaps the pages from @first up to, but not
 * including, @end.
 */
#define z88_for_each_bank(bank, first, end) \
	for ((bank) = (first) / Z88_BANK_PAGES; (bank) * Z88_BANK_PAGES < (end); (bank)++)

/* Return how many bits of @mask are set in a row, counting up from bit 0. */
static inline u32 z88_lowest_run(u64 mask)
{
	return ~mask ? __ffs64(~mask) : Z88_BANK_PAGES;
}

/* Return how many bits of @mask are set in a row, counting down from bit 63. */
static inline u32 z88_highest_run(u64 mask)
{
	return Z88_BANK_PAGES - fls64(~mask);
}

/*
 * Return a mask in which bit n is set if @mask has @count set bits in a row from bit n up.
 * Each step of the loop doubles the length of run that a remaining bit stands for.
 */
static inline u64 z88_run_starts(u64 mask, u32 count)
{
	u32 have;

	for (have = 1; 2 * have <= count; have *= 2)
		mask &= mask >> have;
	return mask & (mask >> (count - have));
}

/* Return the number of separate runs of set bits in @mask. */
static inline u32 z88_count_runs(u64 mask)
{
	return hweight64(mask & ~(mask << 1));
}

/*
 * Clear the lowest run of set bits in *@mask, which must not be 0, and return its length.
 * Adding the run's lowest bit carries through the run, and sets the bit just above it.
 */
static inline u32 z88_pop_run(u64 *mask)
{
	u32 first = __ffs64(*mask);
	u64 carry = *mask + BIT_ULL(first);

	*mask &= carry;
	return (carry ? __ffs64(carry) : Z88_BANK_PAGES) - first;
}

static inline u32 z88_longest_run(u64 mask)
{
	u32 longest = 0;

	while (mask)
		longest = max(longest, z88_pop_run(&mask));
	return longest;
}

#endif
