// SPDX-License-Identifier: GPL-2.0
/* Building bench's table, and the heading, notes and answer that are printed around it. */
#include "lab/answer.h"
#include "report/z88_time.h"
#include "summary.h"
#include "trace/caveats.h"

/*
 * The wording for each figure: the title of its column, and the label and unit of the closing
 * line that names its winner. A figure with no label gets no such line.
 */
static const struct {
	const char *title, *label, *unit;
} words[NR_BENCH_FIGURES] = {
	[BENCH_Z88_TIME] = { "Z88 s", "Quickest on a Z88", " s" },
	[BENCH_TIME] = { "ns", "Quickest", " ns a call" },
	[BENCH_FILL] = { "fill", "Best fill", "%" },
	[BENCH_ADVERSARY_FILL] = { "fill", "Best fill against the adversary", "%" },
	[BENCH_RUNS] = { "runs", "Fewest runs for the neighbour", "" },
	[BENCH_SPEEDUP] = { "gain" },
	[BENCH_P50] = { "p50" },
	[BENCH_P99] = { "p99" },
	[BENCH_WORST] = { "max" },
};

static uint32_t most_clients(const struct bench *bench)
{
	uint32_t most = 0;
	size_t i;

	for (i = 0; i < bench->count; i++)
		most = MAX(most, bench->trials[i].clients);
	return most;
}

static bool is_shown(const struct bench *bench, const struct bench_scores *scores,
		     enum bench_figure figure)
{
	if (figure == BENCH_TIME && !shows_host_time(bench->options, &bench->allocators))
		return false;
	return scores->nr_comparisons[figure];
}

/*
 * Return the table row for allocator @number, with its name, section and sort key filled in. If
 * the allocator was skipped on every workload, the name is NULL, which hides the row.
 */
static struct grid_row row_of(const struct bench *bench, const struct bench_scores *scores,
			      size_t number)
{
	enum bench_figure figure = 0;
	struct grid_row row = {};
	size_t i;

	for (i = number; i < bench->count; i += bench->allocators.count) {
		row.group = MAX(row.group, scores->candidates[i].group);
		if (!bench->trials[i].skip_reason)
			row.name = bench->allocators.at[number].label;
	}
	while (figure < BENCH_RUNS && !scores->mean[figure][number].known)
		figure++;
	grid_sort_by(&row, bench_metrics[figure], &scores->mean[figure][number]);
	return row;
}

/* Add the table for a single client: a row for each allocator, and columns for each workload. */
static void add_workload_table(struct results *results, const struct bench *bench,
			       const struct bench_scores *scores)
{
	const size_t each = bench->allocators.count;
	struct grid *grid = results_add_grid(results, each);
	enum bench_figure figure;
	size_t i;

	for (i = 0; i < each; i++)
		grid->rows[i] = row_of(bench, scores, i);
	for (i = 0; i < bench->count; i += each)
		for (figure = 0; figure < NR_BENCH_FIGURES; figure++)
			if (is_judged_by(&bench->trials[i], figure) &&
			    is_shown(bench, scores, figure))
				grid_add_column(grid, bench->trials[i].workload->label,
						words[figure].title, bench_metrics[figure],
						&scores->of[figure][i], each);
}

/* Add the table for a benchmark with concurrent clients, which has a row for each trial. */
static void add_load_table(struct results *results, const struct bench *bench,
			   const struct bench_scores *scores)
{
	struct grid *grid = results_add_grid(results, bench->count);
	struct score *workloads = grid_add_column(grid, "", "workload", NULL, NULL, 0);
	struct score *clients = grid_add_column(grid, "", "clients", &metric_count, NULL, 0);
	enum bench_figure figure;
	size_t i, n;

	for (n = 0; n < bench->allocators.count; n++) {
		const struct grid_row row = row_of(bench, scores, n);

		for (i = n; i < bench->count; i += bench->allocators.count)
			grid->rows[i] = row;
	}
	for (i = 0; i < bench->count; i++) {
		workloads[i].text = bench->trials[i].workload->label;
		clients[i] = (struct score) { true, bench->trials[i].clients ?: 1 };
	}
	for (figure = 0; figure < NR_BENCH_FIGURES; figure++)
		if (is_shown(bench, scores, figure))
			grid_add_column(grid, "",
					figure == BENCH_TIME ? "wall ns/call" : words[figure].title,
					bench_metrics[figure], scores->of[figure], bench->count);
}

static char *describe_run(const struct bench *bench)
{
	const struct lab_options *options = bench->options;
	const enum z88_backend backend = backend_choose(&options->common);
	char *text;

	if (options->processes.count && backend == Z88_EMBEDDED)
		text = xstrdup("Each process in an arena of its own");
	else if (most_clients(bench))
		text = xasprintf("%s in the shared arena",
				 options->processes.count ? "Processes" : "Threads");
	else
		text = xstrdup("One client");
	if (options->batch)
		append_text(&text, ", batch %u", options->batch);
	append_text(&text, ", %s backend", backend_name(backend));
	if (bench->sweep->count)
		append_text(&text, ", with z88mem's checks");
	else if (!most_clients(bench))
		append_text(&text, ": time, and %% of the memory filled");
	append_text(&text, "\n");
	if (asks_for_memory(options) || options->z88_time)
		append_text(&text, "In %s\n", memory_text(&bench->memory).text);
	return text;
}

/*
 * Return true if the note about @trial, such as why it was skipped, should be printed under the
 * table even without --verbose. @has_row says whether the trial's allocator appears in the table.
 */
static bool deserves_remark(const struct trial *trial, bool has_row)
{
	if (trial->skip_reason)
		return !has_row;
	if (went_wrong(trial))
		return false;
	/* The heading already says so if every process has an arena of its own. */
	return trial->stats.failed_allocs || !has_separate_arenas(trial) ||
	       backend_choose(&trial->options->common) == Z88_DEVICE;
}

/*
 * Add the notes about individual trials to @results, such as why one was skipped. The text is
 * taken from the trial's JSON row. Every note goes into the --verbose output, and the important
 * ones are also printed under the table @grid. Finally add a note on whether the times include
 * z88mem's checks.
 */
static void note_trials(struct results *results, const struct bench *bench, const struct grid *grid)
{
	size_t direct = 0, checked = 0, i;

	append_text(&results->details, "Seed %u; each time is the median of up to %u.\n",
		    bench->options->seed, max_repeats(bench->options));
	for (i = 0; i < bench->count; i++) {
		const struct row *row = &results->rows.rows[i];
		const struct trial *trial = &bench->trials[i];
		const char *note = row_string(row, "note");
		const bool has_row = grid->rows[i % grid->nr_rows].name;

		if (note || row_has(row, "condition"))
			append_text(&results->details, "%s on %s with %s: %s%s.\n",
				    trial->allocator->label, trial->workload->label,
				    counted(trial->clients ?: 1, "client").text,
				    note ? "" : "only with ", note ?: row_string(row, "condition"));
		if (deserves_remark(trial, has_row))
			results_add_remark(results, trial->allocator, note);
		if (!has_run(trial) || trial->allocator->kind != ALLOCATOR_LOADED ||
		    !is_judged_by(trial, BENCH_TIME))
			continue;
		if (is_timed_directly(&trial->timings, &trial->setup))
			direct++;
		else
			checked++;
	}
	/* With --threads or --processes every run has the checks, and the heading says so. */
	if (!bench->sweep->count)
		results_note_checks(results, direct, checked);
}

/*
 * For each workload that is a recorded trace, add what the user should know about that trace to
 * @results: warnings that it may be incomplete, and notes such as what the options left out.
 */
static void note_traces(struct results *results, const struct workloads *workloads)
{
	size_t i;

	for (i = 0; i < workloads->count; i++) {
		const struct workload *workload = &workloads->at[i];
		char *warnings = workload->trace ? trace_warnings(workload->trace) : NULL;
		char *notes = workload->trace ? trace_notes(workload->trace) : NULL;

		append_lines(&results->warnings, workload->label, warnings);
		append_lines(&results->notes, workload->label, notes);
		free(warnings);
		free(notes);
	}
}

/* Add the closing lines, which name the best allocator by each figure. */
static void add_answer(struct results *results, const struct bench *bench,
		       const struct bench_scores *scores)
{
	enum bench_figure figure;

	for (figure = 0; figure < NR_BENCH_FIGURES; figure++) {
		const struct metric *metric = bench_metrics[figure];
		char *unit;

		if (!words[figure].label || (figure == BENCH_TIME && bench->options->z88_time))
			continue;
		unit = xasprintf("%s%s", words[figure].unit,
				 scores->nr_comparisons[figure] == 1 ? "" :
				 metric->combined_by == GEOMETRIC_MEAN ? " (geometric mean)" :
									  " (mean)");
		answer_best(&results->answer,
			    &(struct answer_form) { metric, words[figure].label, "", unit },
			    &bench->allocators, scores->mean[figure]);
		free(unit);
	}
	if (!results->answer)
		append_text(&results->answer, "No answer: no allocator is ranked in every case.\n");
}

void summarise_bench(struct results *results, const struct bench *bench,
		     const struct bench_scores *scores)
{
	const uint32_t clients = most_clients(bench);

	results->heading = describe_run(bench);
	if (clients) {
		add_load_table(results, bench, scores);
		append_text(&results->notes, "p50, p99 and max are ns for one %s",
			    bench->options->batch ? "batch" : "call");
		if (clients > count_cpus())
			append_text(&results->notes, "; beyond %s, max is the scheduler's",
				    counted(count_cpus(), "client").text);
		append_text(&results->notes, ".\n");
	} else {
		add_workload_table(results, bench, scores);
	}
	note_z88_time(&results->notes, bench->options);
	note_trials(results, bench, results->grids);
	note_traces(results, &bench->workloads);
	add_answer(results, bench, scores);
}
