// SPDX-License-Identifier: GPL-2.0
/* Every key of replay's JSON, its columns, and its heading. */
#include "report/condition.h"
#include "report/z88_time.h"
#include "rows.h"
#include "oom_report.h"
#include "view/stats.h"

#define PROCESSES_SHOWN	8

/* What the verdict rests on comes first. Only the page has the second list. */
static const struct column columns[] = {
	{ "policy", "policy" }, { "need_bytes", "needs", COMMAS },
	{ "ns_compared", "ns/call", ONE_PLACE }, { "unsteady", "" }, { "failed", "failed" },
	{ "as_is", "as is" }, Z88_TIME_COLUMN, { "heap_bytes", "heap", COMMAS },
	{ "alignment", "align" }, {}
}, page_columns[] = {
	{ "smallest_machine", "least machine" }, { "peak_held_bytes", "peak held", KIB },
	{ "efficiency", "live/held", PERCENT }, { "ns_per_op", "ns in z88mem", ONE_PLACE }, {}
};

static const char *const released_keys[] = {
	"policy", "backend", "file", "format", "allocs", "skipped", "frees", "unknown_frees",
	"peak_live_bytes", "applicable", "failed", "note", "peak_held_bytes", "efficiency",
	"unusable_256", "unusable_1k", "unusable_4k", "unusable_16k", "largest_run",
	"metadata_bytes", "ns_per_op", "smallest_bytes", "smallest_machine", NULL
};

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

static void why_cells(struct row *row, const struct shortage *why)
{
	char *text = describe_oom(why);
	struct table blockers = {};
	size_t i;

	for (i = 0; i < MIN(why->nr_blockers, MAX_BLOCKERS); i++) {
		struct row *blocker = table_add(&blockers);

		row_int(blocker, "line", why->blockers[i].line);
		row_int(blocker, "bytes", why->blockers[i].size);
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
		why_cells(row, &outcome->why);
}

static void memory_cells(struct row *row, const struct pass *pass)
{
	row_int(row, "peak_held_bytes", pass->peak_held);
	if (pass->stats.failed_allocs || !pass->peak_held)
		row_null(row, "efficiency");
	else
		row_real(row, "efficiency", (double)pass->log->peak_live_bytes / pass->peak_held);
	fragmentation_cells(row, &pass->at_peak);
}

/* Returns the note. */
static char *failure_cells(struct row *row, const struct pass *pass)
{
	const struct op_source source = op_log_source(pass->log, pass->stats.first_failure);
	const struct memory *memory = &pass->setup.memory;
	const bool too_large = source.size > memory->bytes;
	const char *cause = too_large ? "too large" :
			    pass->shortage.heap && is_fragmented(&pass->shortage) ? "fragmented" :
										    "full";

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

static char *describe_call_fault(const struct op_log *log, const struct run_error *fault)
{
	char *what = NULL, *text;
	struct op op;

	if (fault->call && fault->call <= log->nr_ops) {
		const struct op_source source = op_log_source(log, fault->call - 1);

		op_log_read(log, fault->call - 1, &op, 1);
		what = xasprintf("line %llu, %s", (unsigned long long)source.line,
				 describe_op(op, source.size).text);
	}
	text = describe_run_error(fault, what);
	free(what);
	return text;
}

static void add_note(char **notes, char *note)
{
	if (note)
		append_text(notes, "%s%s", *notes ? "; " : "", note);
	free(note);
}

static void result_cells(struct row *row, const struct replay *replay,
			 const struct outcome *outcome, char **notes)
{
	const struct pass *pass = &outcome->asked;
	const bool peer = pass->allocator->kind == ALLOCATOR_SYSTEM;
	char *condition = condition_of(pass->allocator, &pass->stats);

	row_int(row, "failed", pass->stats.failed_allocs);
	if (!peer)
		memory_cells(row, pass);
	row_real(row, "ns_per_op", quantile(&outcome->timings.in_pool, 0.5));
	if (!peer && replay->finds_least && pass->log->nr_ops) {
		machine_cells(row, outcome);
		heap_cells(row, outcome);
	} else {
		row_null(row, "total_bytes");
	}
	time_cells(row, &outcome->timings, &outcome->asked.setup);
	z88_time_cells(row, outcome->tstates);
	row_bool(row, "peer", peer);
	row_int(row, "split", pass->stats.split);
	row_int(row, "failed_bytes", pass->stats.failed_bytes);
	if (!peer)
		row_int(row, "alignment", alignment_of(&pass->stats));
	if (condition)
		row_text(row, "condition", condition);
	add_note(notes, describe_share(pass->allocator, &pass->setup));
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

static void add_row(struct results *results, const struct replay *replay,
		    const struct outcome *outcome)
{
	const struct pass *pass = &outcome->asked;
	const struct run_error *fault = pass->error.kind ? &pass->error : &outcome->crash;
	char *notes = NULL, *error = fault->kind ? describe_call_fault(pass->log, fault) : NULL;
	struct row *row = table_add(&results->rows);
	const struct op_log *log = pass->log;

	row_text(row, "policy", pass->allocator->name);
	row_text(row, "backend", backend_name(pass->allocator->backend));
	row_text(row, "file", replay->options->args[0]);
	row_text(row, "format", replay->trace.format);
	row_int(row, "allocs", log->allocs);
	row_int(row, "skipped", log->skipped);
	row_int(row, "frees", log->frees);
	row_int(row, "unknown_frees", log->unknown_frees);
	row_int(row, "peak_live_bytes", log->peak_live_bytes);
	row_bool(row, "applicable", !outcome->objection);
	if (outcome->objection)
		row_int(row, "failed", 0);
	else if (!has_run(outcome))
		row_null(row, "failed");
	else
		result_cells(row, replay, outcome, &notes);
	if (error)
		row_text(row, "error", error);
	add_note(&notes, error);
	if (outcome->objection || notes)
		row_text(row, "note", outcome->objection ?: notes);
	row_int(row, "aligned", log->aligned);
	row_int(row, "passed_over", replay->trace.unreadable.count);
	row_bool(row, "cut_short", replay->trace.cut_short);
	row_int(row, "failed_in_program", log->failed);
	row_bool(row, "least_memory", outcome->least_memory);
	row_bool(row, "quickest", outcome->quickest);
	if (replay->nr_processes > 1)
		row_table(row, "processes", process_table(replay));
	if (pass->timeline)
		timeline_finish(pass->timeline, pass->allocator, table_add(&results->timelines));
	free(notes);
}

static void describe_processes(const struct replay *replay, char **text)
{
	size_t i;

	append_text(text, "That is %zu processes in one heap. --pid picks one:\n",
		    replay->nr_processes);
	for (i = 0; i < MIN(replay->nr_processes, PROCESSES_SHOWN); i++)
		append_text(text, "%9llu  peak %11s  %.50s\n",
			    (unsigned long long)replay->processes[i].pid,
			    with_commas(replay->processes[i].peak_live_bytes).text,
			    replay->processes[i].command ?: "");
	if (i < replay->nr_processes)
		append_text(text, "  and %zu smaller, which --json lists\n",
			    replay->nr_processes - i);
}

static void note_count(char **text, uint64_t count, const char *what)
{
	if (count)
		append_text(text, "%s: %s\n", what, with_commas(count).text);
}

static char *describe(const struct replay *replay)
{
	const struct trace *trace = &replay->trace;
	const struct op_log *log = &trace->log;
	char *text = xasprintf("%s (%s), %s backend, %zu-bit allocators, in %s\n",
			       replay->options->args[0], trace->format,
			       backend_name(backend_choose(replay->options)), 8 * sizeof(void *),
			       memory_text(&replay->memory).text);
	size_t i;

	append_text(&text, "%s, %s, %s bytes live at the peak\n",
		    counted(log->allocs, "allocation").text, counted(log->frees, "free").text,
		    with_commas(log->peak_live_bytes).text);
	if (replay->nr_processes > 1)
		describe_processes(replay, &text);
	if (log->failed)
		append_text(&text,
			    "Left out: %s that failed in the program,%s for %s at line %llu\n",
			    counted(log->failed, "request").text,
			    log->failed > 1 ? " the largest" : "",
			    counted(log->largest_failed.size, "byte").text,
			    (unsigned long long)log->largest_failed.line);
	note_count(&text, log->skipped, "Requests left out by --max-size");
	note_count(&text, log->aligned, "Requests with an alignment");
	note_count(&text, log->unknown_frees, "Frees of nothing allocated, passed over");
	note_count(&text, trace->unreadable.count, "Damaged lines, passed over");
	if (trace->cut_short)
		append_text(&text, "The trace is cut short.\n");
	for (i = 0; i < trace->nr_unseen; i++)
		append_text(&text, "Not recorded: %s\n", trace->unseen[i]);
	return text;
}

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

void fill_results(struct results *results, const struct replay *replay)
{
	const struct op_log *log = &replay->trace.log;
	size_t i;

	results->columns = columns;
	results->page_columns = page_columns;
	results->released_keys = released_keys;
	results->heading = describe(replay);
	for (i = 0; i < replay->allocators.count; i++)
		add_row(results, replay, &replay->outcomes[i]);
	add_notes(results, replay->options);
	note_z88_time(&results->notes, replay->options);
	add_histogram(&results->histograms, "sizes", log->sizes, 0);
	add_histogram(&results->histograms, "lifetimes", log->lifetimes, log->never_freed);
}
