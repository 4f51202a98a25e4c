// SPDX-License-Identifier: GPL-2.0
/* z88ctl replay: one trace on each policy. */
#include "base/progress.h"
#include "command.h"
#include "passes.h"
#include "report/output.h"
#include "report/verdict.h"
#include "trace/reader.h"
#include "view/stats.h"

#define PROCESSES_SHOWN	8

static const struct column columns[] = {
	{ "policy", "policy" }, { "failed", "failed" }, { "smallest_bytes", "least RAM", KIB },
	{ "smallest_metadata_bytes", "bookkeeping", KIB }, { "total_bytes", "in all", KIB },
	{ "peak_held_bytes", "peak held", KIB }, { "efficiency", "live/held", PERCENT },
	{ "ns_per_op", "ns/call", ONE_PLACE }, { "unsteady", "" },
	{ "ns_unchecked", "unchecked", ONE_PLACE }, {}
};

static const char *const released_keys[] = {
	"policy", "backend", "file", "format", "allocs", "skipped", "frees", "unknown_frees",
	"peak_live_bytes", "applicable", "failed", "note", "peak_held_bytes", "efficiency",
	"unusable_256", "unusable_1k", "unusable_4k", "unusable_16k", "largest_run",
	"metadata_bytes", "ns_per_op", "smallest_bytes", "smallest_machine", NULL
};

struct replay {
	const struct options *options;
	bool finds_smallest;
	struct z88_machine machine;
	struct subjects subjects;
	struct trace trace;
	struct process *processes;	/* those that allocated */
	size_t nr_processes;
	struct results results;
};

static struct z88_machine parse_machine(const struct options *options)
{
	char *copy = xstrdup(options->machine ?: "1M,1M,1M,1M"), *rest = copy;
	struct z88 *z = backend_open(options);
	struct z88_machine machine = {};
	int error = 0;
	size_t slot;

	for (slot = 0; rest && !error; slot++)
		if (slot == Z88_SLOTS || !parse_number(strsep(&rest, ", "), &machine.ram[slot]))
			error = -EINVAL;
	error = error ?: z88_call(z, Z88_IOC_PRIVATE, &machine);
	if (error == -EINVAL)
		errx(EXIT_USAGE, "--machine is like 512K,1M,0,0: %s",
		     "whole 16K banks up to 1M a slot, and slot 0 up to 512K or 1M");
	must(error, "machine");
	z88_close(z);
	free(copy);
	return machine;
}

static char *describe_machine(const struct z88_machine *machine)
{
	return xasprintf("%uK,%uK,%uK,%uK", machine->ram[0] / 1024, machine->ram[1] / 1024,
			 machine->ram[2] / 1024, machine->ram[3] / 1024);
}

static void smallest_cells(struct row *row, const struct replayer *replayer)
{
	const uint64_t bytes = (uint64_t)replayer->smallest * Z88_BANK_SIZE;
	const struct z88_machine machine = machine_of(replayer->smallest);
	char *text = describe_machine(&machine);

	if (bytes) {
		row_int(row, "smallest_bytes", bytes);
		row_text(row, "smallest_machine", text);
		row_int(row, "smallest_metadata_bytes", replayer->smallest_metadata);
		row_int(row, "total_bytes", bytes + replayer->smallest_metadata);
	} else {
		row_null(row, "smallest_bytes");
		row_text(row, "smallest_machine", "over 4M");
		row_null(row, "total_bytes");
	}
	free(text);
}

static void memory_cells(struct row *row, const struct replayer *replayer)
{
	size_t first, i;

	row_int(row, "peak_held_bytes", replayer->peak_held);
	if (replayer->tally.failed || !replayer->peak_held)
		row_null(row, "efficiency");
	else
		row_real(row, "efficiency",
			 (double)replayer->log->peak_live_bytes / replayer->peak_held);
	first = row->count;
	fragmentation_cells(row, &replayer->at_peak);
	/* The holes of a loaded allocator are not known. Its bookkeeping, the last cell, is. */
	for (i = first; replayer->subject->kind == SUBJECT_LOADED && i + 1 < row->count; i++)
		row->cells[i].type = CELL_NULL;
}

static void failure_cells(struct row *row, const struct replayer *replayer)
{
	const struct op_source source = op_log_source(replayer->log, replayer->tally.first_failure);
	const char *cause = replayer->was_full ? "full" : "fragmented";
	char *note = xasprintf("the first failure is %llu bytes at line %llu, where memory was %s",
			       (unsigned long long)source.size, (unsigned long long)source.line,
			       cause);

	row_int(row, "first_failure_bytes", source.size);
	row_int(row, "first_failure_line", source.line);
	row_text(row, "first_failure_cause", cause);
	row_text(row, "note", note);
	free(note);
}

static void fault_cells(struct row *row, const struct replayer *replayer)
{
	const uint64_t call = replayer->fault.call;
	char *what = NULL, *text;

	if (call && call <= replayer->log->nr_ops) {
		const struct op_source source = op_log_source(replayer->log, call - 1);
		struct op op;

		op_log_read(replayer->log, call - 1, &op, 1);
		append_text(&what, "line %llu, ", (unsigned long long)source.line);
		append_text(&what, op_bytes(op) ? "a request for %llu bytes" : "a free",
			    (unsigned long long)source.size);
	}
	text = describe_fault(&replayer->fault, what);
	row_null(row, "failed");
	row_text(row, "note", text);
	row_text(row, "error", text);
	free(text);
	free(what);
}

static void result_cells(struct row *row, const struct replay *replay,
			 const struct replayer *replayer)
{
	const bool peer = replayer->subject->kind == SUBJECT_PEER;

	row_int(row, "failed", replayer->tally.failed);
	if (!peer)
		memory_cells(row, replayer);
	row_real(row, "ns_per_op", quantile(&replayer->timings.checked, 0.5));
	if (!peer && replay->finds_smallest)
		smallest_cells(row, replayer);
	else
		row_null(row, "total_bytes");
	steadiness_cells(row, &replayer->timings);
	row_bool(row, "peer", peer);
	row_int(row, "split", replayer->tally.split);
	row_int(row, "failed_bytes", replayer->tally.failed_bytes);
	if (replayer->tally.failed)
		failure_cells(row, replayer);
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

static void add_row(struct replay *replay, const struct replayer *replayer)
{
	struct row *row = table_add(&replay->results.rows);
	const struct op_log *log = replayer->log;

	row_text(row, "policy", replayer->subject->name);
	row_text(row, "backend", backend_name(replayer->subject->backend));
	row_text(row, "file", replay->options->args[0]);
	row_text(row, "format", replay->trace.format);
	row_int(row, "allocs", log->allocs);
	row_int(row, "skipped", log->skipped);
	row_int(row, "frees", log->frees);
	row_int(row, "unknown_frees", log->unknown_frees);
	row_int(row, "peak_live_bytes", log->peak_live_bytes);
	row_bool(row, "applicable", !replayer->objection);
	if (replayer->objection) {
		row_int(row, "failed", 0);
		row_text(row, "note", replayer->objection);
	} else if (replayer->fault.kind) {
		fault_cells(row, replayer);
	} else {
		result_cells(row, replay, replayer);
	}
	row_int(row, "aligned", log->aligned);
	row_int(row, "passed_over", replay->trace.passed_over);
	row_bool(row, "cut_short", replay->trace.cut_short);
	if (replay->nr_processes > 1)
		row_table(row, "processes", process_table(replay));
	if (replayer->timeline)
		timeline_finish(replayer->timeline, replayer->subject,
				table_add(&replay->results.timelines));
}

static void measure(const struct replay *replay, struct replayer *replayer,
		    const struct subject *subject)
{
	const struct options *options = replay->options;
	const struct op_log *log = &replay->trace.log;

	replayer->subject = subject;
	replayer->log = log;
	replayer->setup = (struct setup) {
		&replay->machine, log->nr_slots, options->batch, .flat = true
	};
	replayer->objection = subject_objection(subject, log->max_size, options->batch);
	if (replayer->objection || subject->kind == SUBJECT_PEER)
		return;
	if (options->report)
		replayer->timeline = timeline_new(log->nr_ops, log->peak_op, log->nr_slots);
	run_guarded(subject, replayer_measure, replayer, &replayer->fault);
	if (replay->finds_smallest)
		run_guarded(subject, replayer_find_smallest, replayer, &replayer->fault);
}

static void run_all(struct replay *replay)
{
	const size_t count = replay->subjects.count;
	const size_t rounds = replay->trace.log.nr_ops < FEWEST_CALLS ? 1 :
			      most_repeats(replay->options);
	struct replayer *replayers = shared_alloc(count * sizeof(*replayers));
	size_t n, i;

	for (i = 0; i < count; i++) {
		progress(replay->subjects.at[i].name, i, count);
		measure(replay, &replayers[i], &replay->subjects.at[i]);
	}
	/* The subjects take turns, so that a slow spell of the machine hits them all. */
	for (n = 0; n < rounds * count; n++) {
		struct replayer *replayer = &replayers[n % count];

		progress("timing", n, rounds * count);
		if (!replayer->objection && wants_another(&replayer->timings, replay->options))
			run_guarded(replayer->subject, replayer_time, replayer, &replayer->fault);
	}
	for (i = 0; i < count; i++)
		add_row(replay, &replayers[i]);
	shared_free(replayers, count * sizeof(*replayers));
}

static void describe_processes(const struct replay *replay, char **text)
{
	size_t i;

	append_text(text, "That is %zu processes in one heap. --pid picks one:\n",
		    replay->nr_processes);
	for (i = 0; i < MIN(replay->nr_processes, PROCESSES_SHOWN); i++)
		append_text(text, "%9llu  peak %11s  %.60s\n",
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
	char *machine = describe_machine(&replay->machine);
	char *text = xasprintf("%s (%s) on the %s backend, machine %s\n", replay->options->args[0],
			       trace->format, backend_name(backend_choose(replay->options)),
			       machine);
	size_t i;

	append_text(&text, "%s, %s, %s bytes live at the peak\n",
		    counted(trace->log.allocs, "allocation").text,
		    counted(trace->log.frees, "free").text,
		    with_commas(trace->log.peak_live_bytes).text);
	if (replay->nr_processes > 1)
		describe_processes(replay, &text);
	note_count(&text, trace->log.skipped, "Requests left out by --max-size");
	note_count(&text, trace->log.aligned, "Requests with an alignment, replayed without it");
	note_count(&text, trace->log.unknown_frees, "Frees of nothing allocated, passed over");
	note_count(&text, trace->passed_over, "Damaged lines, passed over");
	if (trace->cut_short)
		append_text(&text, "The trace is cut short.\n");
	for (i = 0; i < trace->nr_unseen; i++)
		append_text(&text, "Not recorded: %s\n", trace->unseen[i]);
	free(machine);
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

static int replay_trace(struct replay *replay)
{
	const struct options *options = replay->options;
	const struct op_log *log = &replay->trace.log;
	struct results *results = &replay->results;
	struct process *all = op_log_processes(log, &replay->nr_processes);
	size_t count = replay->nr_processes, i;

	for (i = 0, replay->nr_processes = 0; i < count; i++)
		if (all[i].allocs)
			all[replay->nr_processes++] = all[i];
	replay->processes = all;
	for (i = 0; (options->json || options->csv) && i < replay->trace.nr_unseen; i++)
		warnx("not recorded: %s", replay->trace.unseen[i]);
	prepare_for_timing(options);
	run_all(replay);

	results->heading = describe(replay);
	results->verdict = replay_verdict(&results->rows, backend_name(backend_choose(options)),
					  log);
	add_notes(results, options);
	add_histogram(&results->histograms, "sizes", log->sizes, 0);
	add_histogram(&results->histograms, "lifetimes", log->lifetimes, log->never_freed);
	print_data(results, options);
	free(all);
	return results_finish(results, options);
}

int cmd_replay(const struct options *options)
{
	struct replay replay = {
		options, options->smallest || options->report || !(options->json || options->csv),
		parse_machine(options), select_subjects(options, false),
		.results = { .columns = columns, .released_keys = released_keys },
	};
	struct input *input = input_open(options->args[0]);
	int status = EXIT_USAGE;

	check_writable(options->report);
	if (input) {
		if (!trace_read(input, options, &replay.trace))
			status = replay_trace(&replay);
		trace_free(&replay.trace);
		input_close(input);
	}
	subjects_free(&replay.subjects);
	return status;
}
