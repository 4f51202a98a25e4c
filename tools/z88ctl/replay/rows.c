// SPDX-License-Identifier: GPL-2.0
/* Every key of replay's JSON and CSV. Documentation/json.rst says what each one means. */
#include "measure/oom_report.h"
#include "report/condition.h"
#include "report/z88_time.h"
#include "rows.h"
#include "trace/caveats.h"
#include "view/stats.h"

static void machine_cells(struct row *row, const struct outcome *outcome)
{
	const struct memory memory = memory_of_heap(outcome->machine_bytes);

	if (outcome->machine_bytes) {
		row_int(row, "smallest_bytes", outcome->machine_bytes);
		row_text(row, "smallest_machine", machine_text(&memory.machine).text);
		row_int(row, "smallest_metadata_bytes", outcome->machine_metadata);
		row_int(row, "total_bytes", outcome->machine_bytes + outcome->machine_metadata);
	} else {
		row_null(row, "smallest_bytes");
		row_text(row, "smallest_machine", "over 4M");
		row_null(row, "total_bytes");
	}
}

/* Add the keys that explain why the trace fails in one page less than its smallest heap. */
static void why_cells(struct row *row, const struct op_log *log, const struct oom_report *why)
{
	char *text = describe_oom(log, why);
	struct table blockers = {};
	size_t i;

	for (i = 0; i < MIN(why->nr_blockers, MAX_BLOCKERS); i++) {
		char *caller = op_log_caller(log, &why->blockers[i]);
		struct row *blocker = table_add(&blockers);

		row_int(blocker, "line", why->blockers[i].line);
		row_int(blocker, "bytes", why->blockers[i].size);
		if (caller)
			row_text(blocker, "caller", caller);
		free(caller);
	}
	row_text(row, "why", text);
	row_int(row, "why_line", why->request.line);
	row_int(row, "why_bytes", why->request.size);
	row_int(row, "why_live_bytes", why->live);
	row_int(row, "why_overhead_bytes", why->heap - why->live - why->holes);
	row_int(row, "why_hole_bytes", why->holes);
	row_int(row, "why_blocks", why->nr_blockers);
	row_table(row, "in_the_way", blockers);
	free(text);
}

static void heap_cells(struct row *row, const struct outcome *outcome)
{
	if (!outcome->heap) {
		row_null(row, "heap_bytes");
		row_null(row, "need_bytes");
		return;
	}
	row_int(row, "heap_bytes", outcome->heap);
	row_int(row, "need_bytes", outcome->need);
	if (outcome->fails_again)
		row_int(row, "fails_again_bytes", outcome->fails_again);
	if (outcome->why.heap)
		why_cells(row, outcome->main_pass.log, &outcome->why);
}

static void memory_cells(struct row *row, const struct pass *pass)
{
	row_int(row, "peak_held_bytes", pass->peak_held);
	if (pass->stats.failed_allocs || !pass->peak_held)
		row_null(row, "efficiency");
	else
		row_real(row, "efficiency", (double)pass->process->peak_live_bytes / pass->peak_held);
	fragmentation_cells(row, &pass->at_peak);
}

/*
 * Add the size, line and cause of the first failed request of @pass to @row. Return a sentence
 * about that failure for the row's "note", which the caller frees.
 */
static char *failure_cells(struct row *row, const struct pass *pass)
{
	const struct op_source source = op_log_source(pass->log, pass->process, pass->stats.first_failure);
	const struct memory *memory = &pass->setup.memory;
	const bool too_large = source.size > memory->bytes;
	const char *cause = "full";

	if (too_large)
		cause = "too large";
	else if (pass->oom.heap && is_fragmented(&pass->oom))
		cause = "fragmented";
	row_int(row, "first_failure_bytes", source.size);
	row_int(row, "first_failure_line", source.line);
	row_text(row, "first_failure_cause", cause);
	if (pass->stats.open_failed)
		return xasprintf("it cannot be set up in %s, so every request fails",
				 in_bytes(MIN(pass->setup.pool_size, memory->bytes)).text);
	return xasprintf("the first failure is %llu bytes at line %llu, %s %s",
			 (unsigned long long)source.size, (unsigned long long)source.line,
			 too_large ? "which is larger than the" : "where memory was",
			 !too_large ? cause : memory->is_heap ? "heap" : "machine");
}

/*
 * Return a message that says what error the allocator of @outcome made, and at which line of the
 * trace. The caller frees it.
 */
static char *describe_error(const struct outcome *outcome)
{
	const struct pass *pass = &outcome->main_pass;
	const struct run_error *error = pass->error.kind ? &pass->error : &outcome->crash;
	const struct process *process = pass->process;
	const struct op_log *log = pass->log;
	char *what = NULL, *text;
	struct op op;

	if (pass->allocator->load_error)
		return xstrdup(pass->allocator->load_error);
	if (error->call && error->call <= process->nr_ops) {
		const struct op_source source = op_log_source(log, process, error->call - 1);

		op_log_read(log, process, error->call - 1, &op, 1);
		what = xasprintf("line %llu, %s", (unsigned long long)source.line,
				 describe_op(op, source.size).text);
	}
	text = describe_run_error(error, what);
	free(what);
	return text;
}

/* Append @note, which may be NULL, to *@notes after a semicolon, and free @note. */
static void add_note(char **notes, char *note)
{
	if (note)
		append_text(notes, "%s%s", *notes ? "; " : "", note);
	free(note);
}

static void result_cells(struct row *row, const struct replay *replay,
			 const struct outcome *outcome, char **notes)
{
	const struct pass *pass = &outcome->main_pass;
	const bool is_system = pass->allocator->kind == ALLOCATOR_SYSTEM;
	char *condition = condition_of(pass->allocator, &pass->stats);

	row_int(row, "failed", pass->stats.failed_allocs);
	if (!is_system)
		memory_cells(row, pass);
	if (prints_data(&replay->options->common))
		row_real(row, "ns_per_op", quantile(&outcome->timings.in_pool, 0.5));
	if (!is_system && wants_min_heap(replay->options) && pass->process->nr_ops) {
		if (prints_data(&replay->options->common))
			machine_cells(row, outcome);
		heap_cells(row, outcome);
	} else {
		row_null(row, "total_bytes");
	}
	time_cells(row, &outcome->timings, &outcome->main_pass.setup);
	z88_time_cells(row, outcome->tstates);
	row_bool(row, "peer", is_system);
	row_int(row, "split", pass->stats.split);
	/*
	 * An op's size is capped at just over the arena's size. Such a request always fails in an
	 * arena, so add the bytes that the cap took off.
	 */
	row_int(row, "failed_bytes",
		pass->stats.failed_bytes + (is_system ? 0 : pass->log->capped_bytes));
	if (!is_system)
		row_int(row, "alignment", alignment_of(&pass->stats));
	if (condition)
		row_text(row, "condition", condition);
	add_note(notes, describe_small_pool(pass->allocator, &pass->setup));
	if (pass->stats.failed_allocs)
		add_note(notes, failure_cells(row, pass));
	free(condition);
}

static struct table process_table(const struct replay *replay)
{
	struct table table = {};
	size_t i;

	for (i = 0; i < replay->nr_processes; i++) {
		const struct process *process = &replay->processes[i];
		struct row *row = table_add(&table);

		row_int(row, "pid", process->pid);
		row_int(row, "allocs", process->allocs);
		row_int(row, "peak_live_bytes", process->peak_live_bytes);
		if (process->command)
			row_text(row, "command", process->command);
	}
	return table;
}

/* Join @lines with spaces and add them to @row under @key. Do nothing if @lines is NULL. */
static void sentences_cell(struct row *row, const char *key, const char *lines)
{
	char *text, *at;

	if (!lines)
		return;
	text = xasprintf("%.*s", (int)strlen(lines) - 1, lines);
	for (at = strchr(text, '\n'); at; at = strchr(at, '\n'))
		*at = ' ';
	row_text(row, key, text);
	free(text);
}

/*
 * Add the keys that describe the trace itself, whatever the allocator: any signs that the
 * recording missed some of the program's calls, the memory that the program never freed, and the
 * functions that hold the most memory at the peak.
 */
static void evidence_cells(struct row *row, const struct replay *replay)
{
	const struct op_log *log = &replay->trace.log;
	char *notes = trace_notes(&replay->trace);

	sentences_cell(row, "warnings", replay->warnings);
	sentences_cell(row, "trace_notes", notes);
	row_int(row, "overlaps", log->overlaps.count);
	row_int(row, "never_freed_bytes", log->never_freed_bytes);
	if (trace_span(&replay->trace))
		row_int(row, "recorded_span_bytes", trace_span(&replay->trace));
	if (log->has_callers)
		row_table(row, "callers", callers_table(&replay->callers));
	free(notes);
}

static void add_row(struct results *results, const struct replay *replay,
		    const struct outcome *outcome)
{
	const struct pass *pass = &outcome->main_pass;
	char *notes = NULL, *error = went_wrong(outcome) ? describe_error(outcome) : NULL;
	struct row *row = table_add(&results->rows);
	const struct process *process = pass->process;
	const struct op_log *log = pass->log;

	row_text(row, "policy", pass->allocator->name);
	row_text(row, "backend", backend_name(pass->allocator->backend));
	row_text(row, "file", replay->path);
	row_text(row, "format", replay->trace.format);
	row_int(row, "allocs", log->allocs);
	row_int(row, "skipped", log->skipped);
	row_int(row, "frees", log->frees);
	row_int(row, "unknown_frees", log->unknown_frees);
	row_int(row, "peak_live_bytes", process->peak_live_bytes);
	row_bool(row, "applicable", !outcome->skip_reason);
	if (outcome->skip_reason)
		row_int(row, "failed", 0);
	else if (!has_run(outcome))
		row_null(row, "failed");
	else
		result_cells(row, replay, outcome, &notes);
	if (error) {
		row_text(row, "error", error);
		results_add_error(results, pass->allocator,
				  replay->options->common.nr_args > 1 ? replay->label : NULL, error);
	}
	add_note(&notes, error);
	if (outcome->skip_reason || notes)
		row_text(row, "note", outcome->skip_reason ?: notes);
	row_int(row, "aligned", log->aligned);
	row_int(row, "passed_over", replay->trace.unreadable.count);
	row_bool(row, "cut_short", replay->trace.cut_short);
	row_int(row, "failed_in_program", log->failed);
	row_bool(row, "least_memory", outcome->least_memory);
	row_bool(row, "quickest", outcome->quickest);
	if (replay->options->z88_time)
		row_bool(row, "quickest_on_z88", outcome->quickest_on_z88);
	if (pass->allocator->kind != ALLOCATOR_SYSTEM)
		row_bool(row, "fits", outcome->fits);
	if (pass->allocator->file)
		row_text(row, "allocator_file", pass->allocator->file);
	evidence_cells(row, replay);
	if (replay->nr_processes > 1)
		row_table(row, "processes", process_table(replay));
	if (pass->timeline && !went_wrong(outcome))
		timeline_export(pass->timeline, pass->allocator, table_add(&results->timelines));
	timeline_free(pass->timeline);
	free(notes);
}

/*
 * Add a histogram called @name, such as that of the blocks' sizes, to @histograms for the HTML
 * report. @bins has HISTOGRAM_BINS counts. @rest counts the values that belong in no bin, such as
 * the lifetimes of blocks that are never freed.
 */
static void add_histogram(struct table *histograms, const char *name, const uint64_t *bins,
			  uint64_t rest)
{
	struct row *row = table_add(histograms);
	struct table counts = {};
	size_t i;

	for (i = 0; i < HISTOGRAM_BINS; i++)
		row_int(table_add(&counts), "count", bins[i]);
	row_text(row, "name", name);
	row_table(row, "bins", counts);
	row_int(row, "rest", rest);
}

void add_replay_rows(struct results *results, const struct replay *replay)
{
	const struct op_log *log = &replay->trace.log;
	size_t i;

	for (i = 0; i < replay->allocators->count; i++)
		add_row(results, replay, &replay->outcomes[i]);
	if (replay->options->common.nr_args > 1)
		return;
	add_histogram(&results->histograms, "sizes", log->sizes, 0);
	add_histogram(&results->histograms, "lifetimes", log->lifetimes, log->never_freed);
}
