// SPDX-License-Identifier: GPL-2.0
/* Taking snapshots of a run's pages, and encoding them for the page. */
#include "timeline.h"
#include "view/stats.h"

/* A page's state. Two make one character of a frame's map; see page.html. */
enum { PAGE_ABSENT, PAGE_FREE, PAGE_HELD_EMPTY, PAGE_HELD_FULL = PAGE_HELD_EMPTY + 4, PAGE_STATES };

static size_t timeline_size(size_t nr_ids)
{
	return sizeof(struct timeline) + nr_ids * sizeof(uint32_t);
}

struct timeline *timeline_new(uint64_t nr_ops, uint64_t peak_op, size_t nr_ids)
{
	struct timeline *timeline = shared_alloc(timeline_size(nr_ids));

	timeline->spacing = howmany(nr_ops ?: 1, FRAMES);
	timeline->peak_op = peak_op;
	timeline->nr_ids = nr_ids;
	return timeline;
}

static uint32_t count_block(struct z88_ptr ptr, uint32_t size, uint16_t *live)
{
	uint32_t at = z88_offset(ptr), end = at + size, step;

	for (; at < end; at += step) {
		step = MIN(end - at, Z88_PAGE_SIZE - at % Z88_PAGE_SIZE);
		live[at / Z88_PAGE_SIZE] += step;
	}
	return size;
}

/* Add up the live bytes of each page; return their total. */
static uint64_t count_live(const struct timeline *timeline, const struct runner *runner,
			   uint16_t *live)
{
	uint64_t total = 0;
	size_t slot, i;

	for (slot = 0; slot < runner->nr_ids; slot++) {
		const union block *block = &runner->blocks[slot];

		if (block->pool && block->pool != IN_PARTS)
			total += count_block(block->ptr, timeline->sizes[slot], live);
		for (i = 0; block->pool == IN_PARTS && i < runner->parts[slot].count; i++)
			total += count_block(runner->parts[slot].at[i].block.ptr,
					     runner->parts[slot].at[i].size, live);
	}
	return total;
}

/* The pages that a loaded allocator has not yet reached count as free. */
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
			reached -= own && reached;
		}
	}
	snapshot_free(&snapshot);
}

void timeline_snapshot(struct timeline *timeline, const struct runner *runner)
{
	struct frame *frame = &timeline->frames[timeline->count];
	uint16_t *live;

	if (runner->error.kind || timeline->count == ARRAY_SIZE(timeline->frames))
		return;
	timeline->count++;
	live = xcalloc(Z88_ARENA_PAGES, sizeof(*live));
	frame->op = runner->done;
	frame->live = count_live(timeline, runner, live);
	frame->failed = runner->stats.failed_allocs;
	frame->stats = runner_stats(runner);
	classify_pages(runner, live, frame);
	free(live);
}

void timeline_run(struct timeline *timeline, struct runner *runner, const struct op *ops,
		  size_t count)
{
	size_t step, i;

	for (; count; ops += step, count -= step) {
		if (runner->done % timeline->spacing == 0 || runner->done == timeline->peak_op)
			timeline_snapshot(timeline, runner);
		step = MIN(count, timeline->spacing - runner->done % timeline->spacing);
		if (runner->done < timeline->peak_op)
			step = MIN(step, timeline->peak_op - runner->done);
		runner_run(runner, ops, step);
		for (i = 0; i < step; i++)
			if (!(ops[i].size & OP_NEIGHBOUR))
				timeline->sizes[ops[i].id] = op_bytes(ops[i]);
	}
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

void timeline_finish(struct timeline *timeline, const struct allocator *subject, struct row *row)
{
	struct table frames = {};
	size_t i;

	for (i = 0; i < timeline->count; i++) {
		const struct frame *frame = &timeline->frames[i];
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
	row_text(row, "policy", subject->name);
	row_table(row, "frames", frames);
	shared_free(timeline, timeline_size(timeline->nr_ids));
}
