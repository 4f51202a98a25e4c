// SPDX-License-Identifier: GPL-2.0
/* Timing a run, and stopping it now and then for a snapshot. */
#include "lab.h"

#define FRAMES		32

/* A page's state. Two make one character of a frame's map; see report.html. */
enum { PAGE_ABSENT, PAGE_FREE, PAGE_HELD_EMPTY, PAGE_HELD_FULL = PAGE_HELD_EMPTY + 4, PAGE_STATES };

struct timeline *timeline_new(uint64_t length, size_t nr_slots)
{
	struct timeline *timeline = xcalloc(1, sizeof(*timeline));

	timeline->length = length;
	timeline->sizes = xcalloc(nr_slots, sizeof(*timeline->sizes));
	return timeline;
}

/* Add up the live bytes of each page; return their total. */
static uint64_t count_live(const struct timeline *timeline, const struct runner *runner, uint16_t *live)
{
	uint64_t total = 0;
	size_t slot;

	for (slot = 0; slot < runner->nr_slots; slot++) {
		uint32_t at, end, step;

		if (!runner->blocks[slot].pool)
			continue;
		at = z88_offset(runner->blocks[slot].ptr);
		for (end = at + timeline->sizes[slot]; at < end; at += step) {
			step = MIN(end - at, Z88_PAGE_SIZE - at % Z88_PAGE_SIZE);
			live[at / Z88_PAGE_SIZE] += step;
		}
		total += timeline->sizes[slot];
	}
	return total;
}

static void classify_pages(const struct runner *runner, const uint16_t *live, uint8_t *states)
{
	struct view view = {};
	size_t i, page;

	view_from_client(&view, runner->z, VIEW_BANKS);
	for (i = 0; i < view.nr_banks; i++) {
		const size_t first = (size_t)view.banks[i].bank * Z88_BANK_PAGES;

		for (page = 0; page < Z88_BANK_PAGES; page++)
			states[first + page] = view.banks[i].free >> page & 1 ? PAGE_FREE :
				PAGE_HELD_EMPTY + howmany(live[first + page], Z88_PAGE_SIZE / 4);
	}
	view_free(&view);
}

/* A letter for each pair of pages, followed by a count if it repeats. */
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

static void take_snapshot(struct timeline *timeline, const struct runner *runner)
{
	uint16_t *live = xcalloc(Z88_ARENA_PAGES, sizeof(*live));
	uint8_t *states = xcalloc(Z88_ARENA_PAGES, sizeof(*states));
	const struct z88_stats stats = runner_stats(runner);
	struct row *frame = table_add(&timeline->frames);
	char *map;

	row_int(frame, "op", runner->done);
	row_int(frame, "live", count_live(timeline, runner, live));
	row_int(frame, "held", stats.held);
	row_int(frame, "failed", runner->failed);
	fragmentation_cells(frame, &stats);
	classify_pages(runner, live, states);
	map = encode_map(states);
	row_text(frame, "map", map);
	free(map);
	free(states);
	free(live);
}

/* runner_run(), timed. @timeline may be NULL. */
void runner_play(struct runner *runner, const struct op *ops, size_t count, struct timeline *timeline)
{
	const uint64_t spacing = timeline ? howmany(timeline->length, FRAMES) : UINT64_MAX;
	size_t step, i;

	for (; count; ops += step, count -= step) {
		uint64_t start;

		if (timeline && runner->done % spacing == 0)
			take_snapshot(timeline, runner);
		step = MIN(count, spacing - runner->done % spacing);
		start = now_ns();
		runner_run(runner, ops, step);
		runner->ns += now_ns() - start;
		for (i = 0; timeline && i < step; i++)
			timeline->sizes[ops[i].slot] = ops[i].size;
	}
}

/* Take a last frame, and move them all into @row. */
void timeline_finish(struct timeline *timeline, const struct runner *runner, struct row *row)
{
	take_snapshot(timeline, runner);
	row_text(row, "policy", runner->subject->name);
	row_table(row, "frames", timeline->frames);
	free(timeline->sizes);
	free(timeline);
}
