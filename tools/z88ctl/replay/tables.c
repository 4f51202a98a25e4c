// SPDX-License-Identifier: GPL-2.0
/* Choosing the rows and columns of replay's tables. */
#include "report/z88_time.h"
#include "tables.h"

/* Add columns for the time on a Z88 and on this machine, if @scores has them. */
static void add_time_columns(struct grid *grid, const struct replay *replay,
			     const struct replay_scores *scores)
{
	const size_t count = replay->allocators->count;

	if (has_figures(scores->of[REPLAY_Z88_TIME], count))
		grid_add_column(grid, "", "Z88 s", &metric_seconds, scores->of[REPLAY_Z88_TIME],
				count);
	if (has_figures(scores->of[REPLAY_TIME], count) &&
	    shows_host_time(replay->options, replay->allocators))
		grid_add_column(grid, "", "ns/call", &metric_ns, scores->of[REPLAY_TIME], count);
}

/*
 * Add the column that says which allocators fit, if the user gave a size of memory or some
 * allocator does not fit. An @incomplete trace, which has missed calls, can prove that a program
 * does not fit but not that it does, so its cells say "maybe" in place of "yes".
 */
static void add_fits_column(struct grid *grid, const struct replay *replay,
			    const struct score *fits, bool incomplete)
{
	const uint32_t heap = replay->options->heap;
	const size_t count = replay->allocators->count;
	struct score *cells;
	char *title;
	size_t i;

	if (!is_fit_in_question(replay, fits))
		return;
	title = xstrdup(incomplete ? "room" : "fits");
	if (heap && heap % 1024 == 0 && !incomplete)
		append_text(&title, " %s", in_bytes(heap).text);
	cells = grid_add_column(grid, "", title, NULL, NULL, 0);
	for (i = 0; i < count; i++)
		if (fits[i].known && fits[i].group != GROUP_WRONG)
			cells[i].text = fits[i].marks & MARKS_NOT_RANKED ? "no" :
					incomplete ? "maybe" : "yes";
	free(title);
}

/*
 * Set the name, section and sort key of each allocator's row in @grid. An allocator that was
 * skipped gets no name, which hides its row.
 *
 * A row is normally sorted by the allocator's score for the quantity @figure. If the allocator has
 * a time on a Z88, it is sorted by that instead. A system allocator has no heap to measure, so it
 * is sorted by its time per call.
 */
static void add_rows(struct grid *grid, const struct replay *replay,
		     const struct replay_scores *scores, enum replay_figure figure)
{
	size_t i;

	for (i = 0; i < replay->allocators->count; i++) {
		const struct score *fits = &scores->of[REPLAY_FITS][i];
		const struct score *z88_time = &scores->of[REPLAY_Z88_TIME][i];
		const struct allocator *allocator = &replay->allocators->at[i];
		const bool is_system = allocator->kind == ALLOCATOR_SYSTEM &&
				       !allocator->unavailable;
		struct grid_row *row = &grid->rows[i];

		if (!fits->known && fits->group != GROUP_WRONG && !is_system)
			continue;
		*row = (struct grid_row) { allocator->label, fits->group };
		if (is_system)
			grid_sort_by(row, &metric_ns, &scores->of[REPLAY_TIME][i]);
		else if (z88_time->known)
			grid_sort_by(row, &metric_seconds, z88_time);
		else
			grid_sort_by(row, replay_metrics[figure], &scores->of[figure][i]);
		/* Failed requests, or a trace missing from a mean, make a figure look too good. */
		row->goes_last = z88_time->marks & MARK_FAILED ||
				 scores->of[figure][i].marks & MARK_PARTIAL;
	}
}

/*
 * Fill in the @bar that a table draws for @outcome, by dividing the memory that it needs into live
 * bytes, overhead and holes.
 *
 * The live bytes are the trace's peak. The overhead has two parts: the metadata outside the heap,
 * and the bytes inside it that were neither live nor free when the trace failed in a heap one page
 * too small. Whatever remains counts as holes.
 */
static void fill_bar(double *bar, const struct outcome *outcome)
{
	const struct oom_report *why = &outcome->why;
	const uint64_t live = MIN(outcome->main_pass.process->peak_demand, outcome->need);
	uint64_t overhead = outcome->need - live;

	if (why->heap)
		overhead = MIN(overhead,
			       why->heap - why->live - why->holes + outcome->need - outcome->heap);
	bar[BAR_LIVE] = (double)live;
	bar[BAR_OVERHEAD] = (double)overhead;
	bar[BAR_HOLES] = (double)(outcome->need - live - overhead);
}

struct grid *add_trace_table(struct results *results, const struct replay *replay)
{
	const struct replay_scores scores = score_replays(replay, 1, replay->options->z88_time);
	const double span = (double)trace_span(&replay->trace);
	const size_t count = replay->allocators->count;
	struct grid *grid = results_add_grid(results, count + 1);
	struct score *needs;
	size_t i;

	add_rows(grid, replay, &scores, REPLAY_NEED);
	for (i = 0; i < count; i++)
		if (!went_wrong(&replay->outcomes[i]))
			fill_bar(grid->rows[i].bar, &replay->outcomes[i]);
	needs = grid_add_column(grid, "", replay->warnings ? "at least" : "needs", &metric_bytes,
				scores.of[REPLAY_NEED], count);
	if (span) {
		grid->rows[count] = (struct grid_row) {
			"(device)", GROUP_RECORDED,
			.remark = "or more were used by the device's own allocator"
		};
		needs[count] = (struct score) { true, span };
	}
	grid_add_bars(grid);
	add_time_columns(grid, replay, &scores);
	add_fits_column(grid, replay, scores.of[REPLAY_FITS], replay->warnings);
	replay_scores_free(&scores);
	return grid;
}

void add_multi_trace_table(struct results *results, const struct replay *replays, size_t count,
			   const struct replay_scores *overall)
{
	const size_t each = replays->allocators->count;
	struct grid *grid = results_add_grid(results, each);
	size_t i;

	add_rows(grid, replays, overall, REPLAY_UTILISATION);
	grid_add_column(grid, "", "mean", &metric_utilisation, overall->of[REPLAY_UTILISATION],
			each);
	add_time_columns(grid, replays, overall);
	add_fits_column(grid, replays, overall->of[REPLAY_FITS], has_warnings(replays, count));
	for (i = 0; i < count; i++) {
		const struct replay_scores scores =
			score_replays(&replays[i], 1, replays->options->z88_time);

		grid_add_column(grid, "", replays[i].label, &metric_utilisation,
				scores.of[REPLAY_UTILISATION], each);
		replay_scores_free(&scores);
	}
}
