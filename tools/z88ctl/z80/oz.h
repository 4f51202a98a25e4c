/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A model of the allocator in the OZ ROM. Each call searches banks, pages and holes one by one,
 * as the ROM does, and adds the cycle cost of every step to oz_machine.tstates. The model shares
 * no code with the driver, so the tests also use it to check the driver's results.
 *
 * OZ has three kinds of allocation: a "chunk" of under 256 bytes, which shares a page with
 * others; one page of 256 bytes; and a "block" of several consecutive pages.
 *
 * The model does not check its arguments: callers must already have refused what OZ would refuse.
 * An "addr" is a byte offset in the 4 MiB of memory, and a "page" is an addr divided by 256. A
 * @card is the slot that new pages must come from, or OZ_ANY_SLOT.
 */
#ifndef Z80_OZ_H
#define Z80_OZ_H

#include <stdbool.h>
#include <stdint.h>

#include <linux/z88mem.h>

#define OZ_NOBODY	0
#define OZ_ANY_SLOT	(-1)

/* The most holes that a page can have: holes and chunks alternate, and each has 2 bytes or more. */
#define OZ_MAX_HOLES	(Z88_PAGE_SIZE / 4 + 1)

/* A page that may be divided into chunks, and its holes (free ranges) in order of address. */
struct oz_page {
	bool has_chunks;
	uint8_t nr_holes;
	struct oz_hole {
		uint8_t start, size;
	} holes[OZ_MAX_HOLES];
};

/* The state of a modelled Z88's memory, and the T-states that all calls so far have taken. */
struct oz_machine {
	bool ram[Z88_BANKS];
	bool reserved[Z88_ARENA_PAGES], swap[Z88_ARENA_PAGES];
	int owner[Z88_ARENA_PAGES];	/* an oz_pool.id, or OZ_NOBODY */
	/*
	 * Banks in which a search for a page has failed, for any pool or for an MM_FIX pool.
	 * Later searches skip such a bank until one of its pages is freed. That changes their
	 * cost, but not their result.
	 */
	bool full[Z88_BANKS], full_to_fix[Z88_BANKS];
	struct oz_page pages[Z88_ARENA_PAGES];
	uint64_t tstates;
};

/*
 * The pages that a pool holds in one card slot, from the oldest to the newest. The ROM keeps them
 * in a linked list, which it searches from the newest.
 */
struct oz_chain {
	uint16_t *pages;
	int count;
};

/* A pool of the model. Before oz_mop(), set @machine, @id and @mop, and zero the rest. */
struct oz_pool {
	struct oz_machine *machine;
	int id;		/* anything but OZ_NOBODY */
	struct z88_mop mop;
	/* where new pages come from, unless it is a plain MM_MUL pool */
	int bank;
	int recent;	/* the page to try first for the next chunk, or -1 */
	struct oz_chain chains[Z88_SLOTS];
};

/*
 * Return the number of pages in a bank as @pool sees it. That is 64, or 32 for a pool of segment
 * 0: that segment is only 8K wide, so its bank numbers 2n and 2n + 1 stand for the two halves of
 * the real bank 2n.
 */
int oz_bank_pages(const struct oz_pool *pool);

/*
 * Convert page @page of bank @bank to a page number in the whole memory. @pool matters because
 * in segment 0 a bank number names an 8K half of a bank.
 */
int oz_page_of(const struct oz_pool *pool, int bank, int page);

/* Return true if @page is RAM, is not reserved, and belongs to no pool. */
bool oz_is_free(const struct oz_machine *machine, int page);

/*
 * Return true if @pool may take @page. The page must be free, and if the pool was opened with
 * MM_FIX, it must not be one of those that OZ uses for swapping.
 */
bool oz_is_usable(const struct oz_pool *pool, int page);

/*
 * Choose the bank that @pool takes its next pages from: set @pool->bank to the one with the most
 * pages that the pool can use. @at_opening is set if the call is OS_Mop. Only then is the choice
 * limited to the slot or bank that the pool was opened for with MM_SLT. Return 0, or -ENOSPC if no
 * bank has any.
 */
int oz_choose_bank(struct oz_pool *pool, bool at_opening);

/*
 * Search for one free page as the ROM would, and take it for @pool. @card is the slot that the call
 * names, or OZ_ANY_SLOT. Return the page, or -ENOSPC.
 */
int oz_take_page(struct oz_pool *pool, int card);

/*
 * Take @count consecutive pages for @pool, from the first bank that has such a run of pages that
 * the pool may use. @card is the slot that the call names, or OZ_ANY_SLOT. Return the first page,
 * or -ENOSPC.
 */
int oz_take_block(struct oz_pool *pool, int count, int card);

/* Make @pool the owner of @count pages from @first on, as OS_Axm does. This adds no T-states. */
void oz_take_pages(struct oz_pool *pool, int first, int count);

/*
 * Free @count of @pool's pages, from @first on. Return the T-states that OS_Mfr would spend on
 * that, but do not add them to the machine's total: OS_Fxm and OS_Mcl free pages with this
 * function too, and are not charged in the same way.
 */
uint64_t oz_give_pages(struct oz_pool *pool, int first, int count);

/* Return the number of bytes that OZ grants for a request of @requested bytes. */
int oz_granted(int requested);

/* OS_Mop: open @pool. Return 0, or -ENOSPC if the pool needs a bank and none has a usable page. */
int oz_mop(struct oz_pool *pool);

/* OS_Mal: allocate @size bytes, a size from oz_granted(). Return the byte offset, or -ENOSPC. */
int oz_mal(struct oz_pool *pool, int size, int card);

/* OS_Mfr: free the @size bytes at byte offset @addr. @size must come from oz_granted(). */
void oz_mfr(struct oz_pool *pool, int addr, int size);

/* OS_Mcl: close @pool, and free all its pages. */
void oz_mcl(struct oz_pool *pool);

#endif
