// SPDX-License-Identifier: GPL-2.0
/* Building the heading, notes and answer that are printed around replay's tables. */
#include "base/boot.h"
#include "lab/answer.h"
#include "report/condition.h"
#include "report/z88_time.h"
#include "summary.h"
#include "tables.h"
#include "trace/caveats.h"

/* Return a summary like "1,731 allocations, at most 33,393 bytes live". The caller frees it. */
static char *describe_trace(const struct trace *trace)
{
	const struct process *process = trace->processes;
	const struct op_log *log = &trace->log;
	char *text = xasprintf("%s, at most %s live", counted(log->allocs, "allocation").text,
			       counted(process->peak_live_bytes, "byte").text);

	if (log->never_freed_bytes)
		append_text(&text, ", %s still live at the end",
			    with_commas(log->never_freed_bytes).text);
	return text;
}

static char *describe_run(const struct replay *replays, size_t count)
{
	const char *key = "Utilisation: the peak of live bytes, over the memory that is needed";
	char *about = count == 1 ? describe_trace(&replays->trace) : xstrdup(key);
	char *text = xasprintf("%s: %zu-bit allocators in %s%s\n%s\n",
			       count == 1 ? replays->label : counted(count, "trace").text,
			       8 * sizeof(void *), memory_text(&replays->memory).text,
			       backend_choose(&replays->options->common) == Z88_DEVICE ? " (device)" : "",
			       about);

	free(about);
	return text;
}

/*
 * Append @lines, which may be NULL, to *@text. If several traces are being replayed, start each
 * line with the name of @replay's trace.
 */
static void append_about(char **text, const struct replay *replay, const char *lines)
{
	append_lines(text, replay->options->common.nr_args > 1 ? replay->label : NULL, lines);
}

static void note_trace(struct results *results, const struct replay *replay)
{
	const struct process *process = replay->trace.processes;
	char *notes = NULL, *caveats = trace_notes(&replay->trace);

	if (replay->nr_processes > 1)
		append_text(&notes, "%zu processes; this is the largest; %s.\n", replay->nr_processes,
			    "--verbose lists them, and --pid picks one");
	if (process->largest.size > replay->memory.bytes)
		append_text(&notes, "The request for %s at line %llu is larger than the %s; %s.\n",
			    counted(process->largest.size, "byte").text,
			    (unsigned long long)process->largest.line,
			    replay->memory.is_heap ? "heap" : "machine",
			    "--max-size leaves such requests out");
	append_about(&results->notes, replay, notes);
	append_about(&results->notes, replay, caveats);
	append_about(&results->warnings, replay, replay->warnings);
	free(notes);
	free(caveats);
}

/*
 * Add the remarks under the table for the allocator of @outcome: why it was skipped, that it got
 * only part of the memory, or that its large requests had to be split.
 */
static void remark_on(struct results *results, const struct outcome *outcome)
{
	const struct pass *pass = &outcome->main_pass;
	char *share = has_run(outcome) ? describe_small_pool(pass->allocator, &pass->setup) : NULL;

	results_add_remark(results, pass->allocator, outcome->skip_reason ?: share);
	if (pass->stats.split)
		results_add_remark(results, pass->allocator,
				   "the program must also split its requests of over 16K");
	free(share);
}

/* Append the --verbose paragraph about one allocator to *@text. @row is @outcome's JSON row. */
static void describe_outcome(char **text, const struct outcome *outcome, const struct row *row)
{
	append_text(text, "%s:", outcome->main_pass.allocator->label);
	if (outcome->heap && has_run(outcome))
		append_text(text, " needs a heap of %s, and %s of metadata outside it.",
			    counted(outcome->heap, "byte").text,
			    counted(outcome->need - outcome->heap, "byte").text);
	if (row_has(row, "alignment"))
		append_text(text, " Its alignment is %.0f.", row_number(row, "alignment"));
	if (row_has(row, "condition"))
		append_text(text, " It works only with %s.", row_string(row, "condition"));
	if (outcome->fails_again)
		append_text(text, " It fails again in %s.", in_bytes(outcome->fails_again).text);
	if (row_has(row, "why"))
		append_text(text, " Why not less: %s.", row_string(row, "why"));
	if (row_number(row, "failed"))
		append_text(text, " %s failed here:",
			    counted(outcome->main_pass.stats.failed_allocs, "request").text);
	if (row_has(row, "note"))
		append_text(text, " %s.", row_string(row, "note"));
	append_text(text, "\n");
}

/* Add the text that --verbose prints about @replay. @rows has the JSON row of each allocator. */
static void add_details(struct results *results, const struct replay *replay,
			const struct row *rows)
{
	const struct op_log *log = &replay->trace.log;
	char *text = xasprintf("Format %s; %s, %s with an alignment, %s never freed.\n",
			       replay->trace.format, counted(log->frees, "free").text,
			       counted(log->aligned, "request").text,
			       counted(log->never_freed, "block").text);
	size_t i;

	for (i = 0; replay->nr_processes > 1 && i < replay->nr_processes; i++)
		append_text(&text, "Process %llu has a peak of %s: %s\n",
			    (unsigned long long)replay->processes[i].pid,
			    counted(replay->processes[i].peak_live_bytes, "byte").text,
			    replay->processes[i].command ?: "its command is not known");
	for (i = 0; i < replay->allocators->count; i++)
		if (replay->allocators->at[i].kind != ALLOCATOR_SYSTEM)
			describe_outcome(&text, &replay->outcomes[i], &rows[i]);
	append_about(&results->details, replay, text);
	free(text);
}

/*
 * Add notes that say what the times include, or that the trace is too short to time. @times has
 * each allocator's time per call, as a score.
 */
static void note_times(struct results *results, const struct replay *replay,
		       const struct score *times)
{
	size_t timed = 0, direct = 0, checked = 0, i;

	note_z88_time(&results->notes, replay->options);
	if (!shows_host_time(replay->options, replay->allocators))
		return;
	for (i = 0; i < replay->allocators->count; i++) {
		const struct outcome *outcome = &replay->outcomes[i];

		if (!times[i].known)
			continue;
		timed++;
		if (outcome->main_pass.allocator->kind != ALLOCATOR_LOADED)
			continue;
		if (is_timed_directly(&outcome->timings, &outcome->main_pass.setup))
			direct++;
		else
			checked++;
	}
	results_note_checks(results, direct, checked);
	if (!timed && replay->trace.processes->nr_ops && replay->trace.processes->nr_ops < MIN_TIMED_CALLS)
		append_text(&results->notes, "There are too few calls to compare times.\n");
}

/*
 * If --machine describes a Z88 that OZ could boot, but without --booted, point out that the answer
 * is about an empty machine. A program that fits there may not fit on a real Z88.
 */
static void note_empty_machine(struct results *results, const struct replay *replay)
{
	if (replay->options->machine && !replay->options->booted &&
	    !boot_obstacle(&replay->memory.machine))
		append_text(&results->notes,
			    "On a real Z88, OZ holds some of this memory; add --booted for that.\n");
}

/*
 * Return the text that names the memory in the answer, such as the "40K" of "Fits in 40K with
 * tlsf." If --policy gave any allocator a size of its own, no one size applies to all, so return
 * "the size given".
 */
static struct number_text memory_asked_about(const struct replay *replay)
{
	size_t i;

	for (i = 0; i < replay->allocators->count; i++) {
		const struct allocator *allocator = &replay->allocators->at[i];

		if (size_parameter(allocator) >= 0 &&
		    allocator->mop.params[size_parameter(allocator)])
			return (struct number_text) { "the size given" };
	}
	if (replay->options->heap)
		return in_bytes(replay->options->heap);
	return memory_text(&replay->memory);
}

/* Add the closing lines, which say which allocators fit, need the least memory and are quickest. */
static void add_answer(struct results *results, const struct replay *replays, size_t count,
		       const struct replay_scores *scores)
{
	const bool incomplete = has_warnings(replays, count);
	const bool fit_in_question = is_fit_in_question(replays, scores->of[REPLAY_FITS]);
	const char *at_least = incomplete ? "at least " : "";
	const struct allocators *allocators = replays->allocators;
	char **answer = &results->answer;

	if (fit_in_question)
		answer_fit(answer, memory_asked_about(replays).text, incomplete, allocators,
			   scores->of[REPLAY_FITS]);
	if (count == 1 || fit_in_question || incomplete)
		answer_best(answer, &(struct answer_form) {
			&metric_bytes, count == 1 ? "Smallest" : "Smallest for every trace",
			at_least, " bytes"
		}, allocators, scores->of[REPLAY_NEED]);
	if (count > 1)
		answer_best(answer, &(struct answer_form) {
			&metric_utilisation, "Best utilisation", "a mean of ", ""
		}, allocators, scores->of[REPLAY_UTILISATION]);
	if (replays->options->z88_time)
		answer_best(answer, &(struct answer_form) {
			&metric_seconds, "Quickest on a Z88", at_least,
			count == 1 ? " s" : " s (geometric mean)"
		}, allocators, scores->of[REPLAY_Z88_TIME]);
	/* If the smallest allocator is a drop-in, do not name a quickest one that is not. */
	else if (is_drop_in(scores->best[REPLAY_TIME]) || !is_drop_in(scores->best[REPLAY_NEED]))
		answer_best(answer, &(struct answer_form) {
			&metric_ns, "Quickest", "",
			count == 1 ? " ns a call" : " ns a call (geometric mean)"
		}, allocators, scores->of[REPLAY_TIME]);
	if (!*answer)
		append_text(answer, "No answer: %s.\n", count == 1 && !replays->trace.processes->nr_ops ?
			    "the trace has no allocations" : "no allocator could be ranked");
}

void summarise_replays(struct results *results, const struct replay *replays, size_t count)
{
	const struct replay_scores scores =
		score_replays(replays, count, replays->options->z88_time);
	const size_t each = replays->allocators->count;
	size_t i, n;

	results->heading = describe_run(replays, count);
	if (count > 1)
		add_multi_trace_table(results, replays, count, &scores);
	else
		results->callers = callers_table(&replays->callers);
	note_times(results, replays, scores.of[REPLAY_TIME]);
	note_empty_machine(results, replays);
	for (i = 0; i < count; i++) {
		struct grid *grid = add_trace_table(results, &replays[i]);

		if (count > 1) {
			char *about = describe_trace(&replays[i].trace);

			append_about(&grid->caption, &replays[i], about);
			free(about);
		}
		for (n = 0; n < each; n++)
			remark_on(results, &replays[i].outcomes[n]);
		note_trace(results, &replays[i]);
		add_details(results, &replays[i], &results->rows.rows[i * each]);
	}
	add_answer(results, replays, count, &scores);
	replay_scores_free(&scores);
}
