/* SPDX-License-Identifier: GPL-2.0 */
/* Addresses, and masks of the 64 pages of a bank. */
#ifndef Z88_BITS_H
#define Z88_BITS_H

#include <linux/bitmap.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/z88mem.h>

/*
 * Inside the allocator an "addr" is a byte offset in the arena, and a "page"
 * is addr / Z88_PAGE_SIZE.
 */
#define Z88_HALF_SIZE	(Z88_BANK_SIZE / 2)
#define Z88_HALF_PAGES	(Z88_BANK_PAGES / 2)
#define Z88_SLOT_PAGES	(Z88_SLOT_BANKS * Z88_BANK_PAGES)

/* Segment 0 calls the halves of even bank n "n" and "n + 1". */
static inline u32 z88_half_addr(u32 half)
{
	return (half & ~1U) * Z88_BANK_SIZE + (half & 1) * Z88_HALF_SIZE;
}

/* As a word, a pointer can have an offset within its bank added to it. */
static inline u32 z88_ptr_to_word(struct z88_ptr ptr)
{
	return ptr.hl | ptr.bank << 16 | (u32)ptr.pad << 24;
}

static inline struct z88_ptr z88_word_to_ptr(u32 word)
{
	return (struct z88_ptr) { word, word >> 16, word >> 24 };
}

/* For segments 1 to 3. Built as one word, it compiles to one store. */
static inline struct z88_ptr z88_addr_to_banked_ptr(u32 addr, u32 segment)
{
	return z88_word_to_ptr(addr + 3 * round_down(addr,
						     Z88_BANK_SIZE) + segment * Z88_BANK_SIZE);
}

static inline struct z88_ptr z88_addr_to_ptr(u32 addr, u32 segment)
{
	if (likely(segment))
		return z88_addr_to_banked_ptr(addr, segment);
	return (struct z88_ptr) {
		.hl = Z88_HALF_SIZE + addr % Z88_HALF_SIZE,
		.bank = addr / Z88_BANK_SIZE + addr / Z88_HALF_SIZE % 2,
	};
}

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

/* Whether @count pages from @page, at least one, lie within @limit pages. */
static inline bool z88_pages_within(u32 page, u32 count, u32 limit)
{
	return count && count <= limit && page <= limit - count;
}

/* The bits of @count pages from @page in their bank's mask. */
static inline u64 z88_page_mask(u32 page, u32 count)
{
	return (U64_MAX >> (Z88_BANK_PAGES - count)) << (page % Z88_BANK_PAGES);
}

/* The bits of @bank's mask that lie from page @first up to @end. There must be some. */
static inline u64 z88_bank_mask(u32 bank, u32 first, u32 end)
{
	first = max(first, bank * Z88_BANK_PAGES);
	return z88_page_mask(first, min(end, (bank + 1) * Z88_BANK_PAGES) - first);
}

/* Each bank that has some of the pages from @first up to @end. */
#define z88_for_each_bank(bank, first, end) \
	for ((bank) = (first) / Z88_BANK_PAGES; (bank) * Z88_BANK_PAGES < (end); (bank)++)

/* How many bits are set in a row from the lowest bit of @mask, and from the highest. */
static inline u32 z88_lowest_run(u64 mask)
{
	return ~mask ? __ffs64(~mask) : Z88_BANK_PAGES;
}

static inline u32 z88_highest_run(u64 mask)
{
	return Z88_BANK_PAGES - fls64(~mask);
}

/* The bits of @mask at which @count set bits in a row begin. */
static inline u64 z88_run_starts(u64 mask, u32 count)
{
	u32 have;

	for (have = 1; 2 * have <= count; have *= 2)
		mask &= mask >> have;
	return mask & (mask >> (count - have));
}

static inline u32 z88_count_runs(u64 mask)
{
	return hweight64(mask & ~(mask << 1));
}

/* Remove the lowest run from a non-empty @mask; return its length. */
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
