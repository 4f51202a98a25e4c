// SPDX-License-Identifier: GPL-2.0
/*
 * The model of OS_Mop, OS_Mal, OS_Mfr and OS_Mcl, with the searches for a hole in a pool's pages
 * of chunks. oz.h describes the model.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cycle_costs.h"
#include "oz.h"

int oz_granted(int requested)
{
	if (requested == 1)
		return 2;
	if (requested < 254)
		return requested;
	if (requested == 254)
		return 253;
	return (requested + 255) / 256 * 256;
}

int oz_mop(struct oz_pool *pool)
{
	pool->machine->tstates += T_MOP;
	pool->recent = -1;
	if ((pool->mop.flags & (Z88_MM_MUL | Z88_MM_EXC)) == Z88_MM_MUL)
		return 0;
	return oz_choose_bank(pool, true);
}

static void remove_hole(struct oz_page *page, struct oz_hole *hole)
{
	page->nr_holes--;
	memmove(hole, hole + 1, (page->holes + page->nr_holes - hole) * sizeof(*hole));
}

/*
 * Allocate a chunk of @size bytes in page @number. As in the ROM, it is cut from the top of the
 * lowest hole that fits exactly or has at least two bytes to spare. Return the chunk's byte
 * offset in memory, or -ENOSPC.
 */
static int cut_chunk(struct oz_pool *pool, int number, int size)
{
	struct oz_page *page = &pool->machine->pages[number];
	struct oz_hole *hole;

	pool->machine->tstates += T_CHUNK_PAGE_TRIED;
	for (hole = page->holes; hole < page->holes + page->nr_holes; hole++) {
		const int addr = number * 256 + hole->start + hole->size - size;

		if (hole->size != size && hole->size < size + 2) {
			pool->machine->tstates += T_HOLE_PASSED;
			continue;
		}
		hole->size -= size;
		pool->recent = hole->size ? number : -1;
		if (!hole->size)
			remove_hole(page, hole);
		return addr;
	}
	return -ENOSPC;
}

/*
 * Allocate a chunk of @size bytes. Try the page that the pool used most recently, then all its
 * other pages of chunks, and only then take a new page. Return the chunk's byte offset in memory,
 * or -ENOSPC.
 */
static int alloc_chunk(struct oz_pool *pool, int size, int card)
{
	int addr = pool->recent < 0 ? -ENOSPC : cut_chunk(pool, pool->recent, size);
	struct oz_machine *machine = pool->machine;
	int slot, i, page;

	for (slot = Z88_SLOTS - 1; slot >= 0 && addr < 0; slot--) {
		const struct oz_chain *chain = &pool->chains[slot];

		machine->tstates += T_CHAIN_BEGUN;
		for (i = chain->count - 1; i >= 0 && addr < 0; i--) {
			if (machine->pages[chain->pages[i]].has_chunks)
				addr = cut_chunk(pool, chain->pages[i], size);
			else
				machine->tstates += T_OTHER_PAGE_PASSED;
		}
	}
	if (addr >= 0)
		return addr;

	pool->recent = -1;
	page = oz_take_page(pool, card);
	if (page < 0)
		return page;
	machine->pages[page] = (struct oz_page) { true, 1, { { 1, 255 } } };
	return cut_chunk(pool, page, size);
}

int oz_mal(struct oz_pool *pool, int size, int card)
{
	int page;

	if (size < 256) {
		pool->machine->tstates += T_MAL_CHUNK;
		return alloc_chunk(pool, size, card);
	}
	if (size == 256) {
		pool->machine->tstates += T_MAL_PAGE;
		page = oz_take_page(pool, card);
	} else {
		pool->machine->tstates += T_MAL_BLOCK;
		page = oz_take_block(pool, size / 256, card);
	}
	return page < 0 ? page : page * 256;
}

static void merge_with_next(struct oz_page *page, struct oz_hole *hole)
{
	if (hole + 1 < page->holes + page->nr_holes && hole->start + hole->size == hole[1].start) {
		hole->size += hole[1].size;
		remove_hole(page, hole + 1);
	}
}

/*
 * Add the @size bytes at offset @start to the holes of @page, and merge holes that touch. Return
 * true if the page has no chunk left. OZ keeps byte 0 of the page for itself, so an empty page
 * is one whose first hole has all the other 255 bytes.
 */
static bool add_hole(struct oz_page *page, int start, int size)
{
	struct oz_hole *hole = page->holes + page->nr_holes++;

	for (; hole > page->holes && hole[-1].start > start; hole--)
		*hole = hole[-1];
	*hole = (struct oz_hole) { start, size };
	merge_with_next(page, hole);
	if (hole > page->holes)
		merge_with_next(page, hole - 1);
	return page->holes[0].size == 255;
}

void oz_mfr(struct oz_pool *pool, int addr, int size)
{
	struct oz_machine *machine = pool->machine;
	struct oz_page *page = &machine->pages[addr / 256];

	if (!page->has_chunks) {
		machine->tstates += (size == 256 ? T_MFR_PAGE : T_MFR_BLOCK) +
				    oz_give_pages(pool, addr / 256, size / 256);
		return;
	}
	pool->recent = -1;
	machine->tstates += T_MFR_CHUNK + T_HOLE_IN_PAGE * page->nr_holes;
	if (add_hole(page, addr % 256, size))
		machine->tstates += oz_give_pages(pool, addr / 256, 1);
}

void oz_mcl(struct oz_pool *pool)
{
	struct oz_chain *chain;

	pool->machine->tstates += T_MCL;
	for (chain = pool->chains; chain < pool->chains + Z88_SLOTS; chain++) {
		pool->machine->tstates += (uint64_t)T_PAGE_AT_CLOSING * chain->count;
		while (chain->count)
			oz_give_pages(pool, chain->pages[chain->count - 1], 1);
		free(chain->pages);
		chain->pages = NULL;
	}
}
