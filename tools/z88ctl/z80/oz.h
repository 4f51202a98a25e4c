/* SPDX-License-Identifier: GPL-2.0 */
/*
 * OZ's allocator as the ROM runs it: a walk over banks, pages and holes for each call, with
 * the price of every step. It shares no code with the driver, which the tests hold against it.
 *
 * Callers have refused what OZ would. An "addr" is a byte offset in the 4 MiB, and a "page"
 * is one divided by 256. Functions return one of those, or 0, or -ENOSPC.
 */
#ifndef Z80_OZ_H
#define Z80_OZ_H

#include <stdbool.h>
#include <stdint.h>

#include <linux/z88mem.h>

#define OZ_NOBODY	0
#define OZ_ANY_SLOT	(-1)
/* A hole and a chunk have at least 2 bytes each. */
#define OZ_MOST_HOLES	(Z88_PAGE_SIZE / 4 + 1)

/* The holes of a page of chunks, from the lowest. */
struct oz_page {
	bool has_chunks;
	uint8_t nr_holes;
	struct oz_hole {
		uint8_t start, size;
	} holes[OZ_MOST_HOLES];
};

struct oz_machine {
	bool ram[Z88_BANKS];
	bool reserved[Z88_ARENA_PAGES], swap[Z88_ARENA_PAGES];
	int owner[Z88_ARENA_PAGES];
	/* Where a search for a page has failed, until one comes back. They only save time. */
	bool full[Z88_BANKS], full_to_fix[Z88_BANKS];
	struct oz_page pages[Z88_ARENA_PAGES];
	uint64_t tstates;
};

/* A pool's pages in one slot. The ROM walks them from the newest, which is the last here. */
struct oz_chain {
	uint16_t *pages;
	int count;
};

/* The caller sets the first three, and zeroes the rest. */
struct oz_pool {
	struct oz_machine *machine;
	int id;			/* anything but OZ_NOBODY */
	struct z88_mop mop;
	int bank;
	int recent;		/* a page, or -1 */
	struct oz_chain chains[Z88_SLOTS];
};

/* pages.c. In segment 0 a "bank" is half of an even one. */
int oz_bank_pages(const struct oz_pool *pool);
int oz_page_of(const struct oz_pool *pool, int bank, int page);
bool oz_is_free(const struct oz_machine *machine, int page);
bool oz_is_usable(const struct oz_pool *pool, int page);
int oz_choose_bank(struct oz_pool *pool, bool at_opening);
int oz_take_page(struct oz_pool *pool, int card);
int oz_take_block(struct oz_pool *pool, int count, int card);
/* OS_Axm and OS_Fxm come to these, which add no time. The second returns what OS_Mfr would. */
void oz_take_pages(struct oz_pool *pool, int first, int count);
uint64_t oz_give_pages(struct oz_pool *pool, int first, int count);

/* calls.c. A size is one that oz_granted() returned. */
int oz_granted(int requested);
int oz_mop(struct oz_pool *pool);
int oz_mal(struct oz_pool *pool, int size, int card);
void oz_mfr(struct oz_pool *pool, int addr, int size);
void oz_mcl(struct oz_pool *pool);

#endif
