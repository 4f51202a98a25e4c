// SPDX-License-Identifier: GPL-2.0
/* Taking snapshots of the arena's pages during a run, and encoding them for the HTML report. */
#include "page_maps.h"
#include "view/fetch.h"
#include "view/stats.h"

/*
 * The state of a page in a snapshot. For a page that a pool holds, the state is PAGE_HELD_EMPTY
 * plus how full the page is, from 0 (no live byte) to 4 (over three quarters live). STATES in
 * page.html must list these in the same order.
 */
enum { PAGE_ABSENT, PAGE_FREE, PAGE_HELD_EMPTY, PAGE_HELD_FULL = PAGE_HELD_EMPTY + 4, PAGE_STATES };

/*
 * Count the block of @size bytes at @ptr in @live, which has the number of live bytes in each page
 * of the arena. A block may span several pages. Return @size.
 */
static uint32_t count_block(struct z88_ptr ptr, uint32_t size, uint16_t *live)
{
	uint32_t at = z88_offset(ptr), end = at + size, step;

	for (; at < end; at += step) {
		step = MIN(end - at, Z88_PAGE_SIZE - at % Z88_PAGE_SIZE);
		live[at / Z88_PAGE_SIZE] += step;
	}
	return size;
}

/*
 * Count the bytes of @runner's live blocks in each page of the arena, and add them to the array
 * @live. Return the total of live bytes.
 */
static uint64_t count_live(const struct runner *runner, uint16_t *live)
{
	uint64_t total = 0;
	size_t id, i;

	for (id = 0; id < runner->nr_ids; id++) {
		const union block *block = &runner->blocks[id];

		if (block->pool && block->pool != IN_PARTS)
			total += count_block(block->ptr, runner->count.sizes[id], live);
		for (i = 0; block->pool == IN_PARTS && i < runner->parts[id].count; i++)
			total += count_block(runner->parts[id].at[i].block.ptr,
					     runner->parts[id].at[i].size, live);
	}
	return total;
}

/*
 * Work out the state of every page for the report's page map, and store it in the snapshot @frame.
 * A page is free, or is held and shaded by how full it is; @live gives the number of live bytes in
 * each page.
 *
 * A loaded allocator owns its whole region from the start, so the pages beyond the furthest that
 * it has used are shown as free. The pages of a workload's second pool are shown as full.
 */
static void classify_pages(const struct runner *runner, const uint16_t *live, struct frame *frame)
{
	const bool loaded = runner->allocator->kind == ALLOCATOR_LOADED;
	uint32_t reached = frame->stats.held / Z88_PAGE_SIZE;
	struct snapshot snapshot = {};
	size_t i, page;

	snapshot_from_client(&snapshot, runner->z, SNAPSHOT_BANKS);
	for (i = 0; i < snapshot.nr_banks; i++) {
		const struct z88_bank_info *bank = &snapshot.banks[i];

		for (page = 0; page < Z88_BANK_PAGES; page++) {
			const size_t number = (size_t)bank->bank * Z88_BANK_PAGES + page;
			const bool own = bank->owners[page] == runner->pool;

			if (bank->free >> page & 1 || (loaded && own && !reached))
				frame->pages[number] = PAGE_FREE;
			else if (runner->neighbour && bank->owners[page] == runner->neighbour)
				frame->pages[number] = PAGE_HELD_FULL;
			else
				frame->pages[number] = PAGE_HELD_EMPTY +
						       howmany(live[number], Z88_PAGE_SIZE / 4);
			if (own && reached)
				reached--;
		}
	}
	snapshot_free(&snapshot);
}

void page_maps_snapshot(struct page_maps *maps, const struct runner *runner)
{
	struct frame *frame = &maps->frames[maps->count];
	uint16_t *live;

	if (runner->error.kind || maps->count == ARRAY_SIZE(maps->frames))
		return;
	maps->count++;
	live = xcalloc(Z88_ARENA_PAGES, sizeof(*live));
	frame->op = runner->done;
	frame->live = count_live(runner, live);
	frame->failed = runner->stats.failed_allocs;
	frame->stats = runner_stats(runner);
	classify_pages(runner, live, frame);
	free(live);
}

uint64_t page_maps_step(struct page_maps *maps, const struct runner *runner,
			const struct plan *plan, uint64_t count)
{
	const uint64_t spacing = howmany(plan->count, FRAMES), done = runner->done;

	if (done % spacing == 0 || done == plan->peak_op)
		page_maps_snapshot(maps, runner);
	count = MIN(count, spacing - done % spacing);
	return done < plan->peak_op ? MIN(count, plan->peak_op - done) : count;
}

/*
 * Compress a page map into a string for the HTML report, where decode() in page.html expands it.
 * @states has one byte for each page of the arena. Each pair of pages becomes one letter, which is
 * followed by a decimal count if the same pair repeats. The caller frees the result.
 */
static char *encode_map(const uint8_t *states)
{
	static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvw";
	char *text = xcalloc(Z88_ARENA_PAGES / 2 + 1, 1), *at = text;
	size_t page, end;

	for (page = 0; page < Z88_ARENA_PAGES; page = end) {
		for (end = page + 2;
		     end < Z88_ARENA_PAGES && !memcmp(states + page, states + end, 2);)
			end += 2;
		*at++ = letters[states[page] * PAGE_STATES + states[page + 1]];
		if (end - page > 2)
			at += sprintf(at, "%zu", (end - page) / 2);
	}
	return text;
}

struct table page_maps_table(const struct page_maps *maps)
{
	struct table frames = {};
	size_t i;

	for (i = 0; i < maps->count; i++) {
		const struct frame *frame = &maps->frames[i];
		char *map = encode_map(frame->pages);
		struct row *cells = table_add(&frames);

		row_int(cells, "op", frame->op);
		row_int(cells, "live", frame->live);
		row_int(cells, "held", frame->stats.held);
		row_int(cells, "failed", frame->failed);
		fragmentation_cells(cells, &frame->stats);
		row_text(cells, "map", map);
		free(map);
	}
	return frames;
}
