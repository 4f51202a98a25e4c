// SPDX-License-Identifier: GPL-2.0
/*
 * The list of a script's live allocations. The statement "free" needs it, to choose blocks by a
 * pattern such as "every 3", and "map" to show how full each page is.
 */
#include <search.h>

#include "live.h"

struct listing {
	uint32_t pool;
	struct live *blocks;
	size_t count;
};

static int start_of(const struct live *block)
{
	return z88_offset(block->ptr);
}

static int end_of(const struct live *block)
{
	return start_of(block) + (int)block->size;
}

/*
 * Order two blocks by address, for tsearch(). Blocks that overlap compare as equal, so a search
 * for a range of bytes finds a block that overlaps it.
 */
static int by_address(const void *a, const void *b)
{
	return (start_of(a) >= end_of(b)) - (start_of(b) >= end_of(a));
}

static void insert(struct script *script, const struct live *block)
{
	if (!tsearch(memcpy(xcalloc(1, sizeof(*block)), block, sizeof(*block)), &script->live,
		     by_address))
		errx(EXIT_FAILED, "out of memory");
}

void live_remove(struct script *script, struct z88_ptr ptr, uint32_t size)
{
	const struct live gone = { .ptr = ptr, .size = size ?: 1 };
	struct live **found;

	while ((found = tfind(&gone, &script->live, by_address))) {
		struct live *block = *found, below = *block, above = *block;

		tdelete(block, &script->live, by_address);
		if (size && start_of(block) < start_of(&gone)) {
			below.size = start_of(&gone) - start_of(block);
			insert(script, &below);
		}
		if (size && end_of(block) > end_of(&gone)) {
			above.size = end_of(block) - end_of(&gone);
			above.ptr.hl += block->size - above.size;
			insert(script, &above);
		}
		free(block);
	}
}

uint32_t live_size(const struct script *script, struct z88_ptr ptr)
{
	struct live **found = tfind(&(struct live) { .ptr = ptr, .size = 1 }, &script->live,
				    by_address);

	return found && start_of(*found) == z88_offset(ptr) ? (*found)->size : 0;
}

void live_add(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size)
{
	/*
	 * Any entry that overlaps the new block is stale: its pool has closed, or its policy has
	 * taken the block back.
	 */
	live_remove(script, ptr, size);
	insert(script, &(struct live) { script->allocated++, pool, size, ptr });
}

static void list_block(const void *node, VISIT which, void *context)
{
	const struct live *block = *(struct live *const *)node;
	struct listing *listing = context;

	if ((which == postorder || which == leaf) && block->pool == listing->pool)
		*APPEND(listing->blocks, listing->count) = *block;
}

static int by_order(const void *a, const void *b)
{
	const struct live *first = a, *second = b;

	return (first->order > second->order) - (first->order < second->order) ?: by_address(a, b);
}

struct live *live_list(const struct script *script, uint32_t pool, size_t *count)
{
	struct listing listing = { .pool = pool };

	twalk_r(script->live, list_block, &listing);
	if (listing.count)
		qsort(listing.blocks, listing.count, sizeof(*listing.blocks), by_order);
	*count = listing.count;
	return listing.blocks;
}

/* The context of live_measure_pages()'s walk over the live allocations. */
struct page_counts {
	const struct z88_bank_info *banks[Z88_BANKS];	/* by number */
	uint32_t (*live_bytes)[Z88_BANK_PAGES];
};

static void count_block(const void *node, VISIT which, void *context)
{
	const struct live *block = *(struct live *const *)node;
	struct page_counts *counts = context;
	int start, end;

	if (which != postorder && which != leaf)
		return;
	for (start = start_of(block); start < end_of(block); start = end) {
		const int bank = start / Z88_BANK_SIZE;
		const int page = start % Z88_BANK_SIZE / Z88_PAGE_SIZE;

		end = MIN(roundup(start + 1, Z88_PAGE_SIZE), end_of(block));
		/* The list still has the blocks of pools that have closed. */
		if (counts->banks[bank] && counts->banks[bank]->owners[page] == block->pool)
			counts->live_bytes[bank][page] += end - start;
	}
}

void live_measure_pages(const struct script *script, struct snapshot *snapshot)
{
	struct page_counts counts = {
		.live_bytes = xcalloc(Z88_BANKS, sizeof(*counts.live_bytes))
	};
	size_t i;

	for (i = 0; i < snapshot->nr_banks; i++)
		counts.banks[snapshot->banks[i].bank] = &snapshot->banks[i];
	twalk_r(script->live, count_block, &counts);
	snapshot->live_bytes = counts.live_bytes;
}

void live_free(struct script *script)
{
	tdestroy(script->live, free);
}
