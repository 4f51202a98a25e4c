// SPDX-License-Identifier: GPL-2.0
/*
 * The text around the tables of replay and bench: the heading, notes, details, errors and warnings.
 */
#include "measure/monitor.h"
#include "ranking.h"
#include "trace/callers.h"
#include "trace/caveats.h"

#define NOT_APPLICABLE	"not applicable: "

static void describe_replay(char **text, const struct lab *lab)
{
	const struct trace *trace = lab->workloads.at->trace;

	if (lab->workloads.count > 1)
		append_text(text, "%zu traces", lab->workloads.count);
	else if (trace->pointer_bytes)
		append_text(text, "%s: a %u-bit program", lab->workloads.at->label,
			    8 * trace->pointer_bytes);
	else
		append_text(text, "%s", lab->workloads.at->label);
	append_text(text, " in %s%s\n", memory_text(&lab->memory).text,
		    lab->method.backend == Z88_DEVICE ? " (device)" : "");
	if (lab->workloads.count > 1) {
		append_text(text, "Utilisation: the peak of live bytes, over the memory needed\n");
		return;
	}
	append_text(text, "%s, at most %s live", counted(trace->log.allocs, "allocation").text,
		    counted(trace->processes->peak_live_bytes, "byte").text);
	if (trace->processes->live_bytes)
		append_text(text, ", %s still live at the end",
			    with_commas(trace->processes->live_bytes).text);
	append_text(text, "\n");
}

/* Format @bytes in whole KiB, unless they are so few that rounding would mislead. */
static struct number_text live_text(uint32_t bytes)
{
	return bytes < 10 * 1024 ? in_bytes(bytes) : in_kib(bytes);
}

static void describe_load(char **text, const struct lab *lab)
{
	const struct method *method = &lab->method;
	size_t i;

	append_text(text, "%s", method->lockstep ? "Lockstep" :
		    method->processes && method->backend == Z88_DEVICE ? "Processes" : "Threads");
	if (lab->workloads.count == 1)
		append_text(text, " on %s, %s live", lab->workloads.at->label,
			    live_text(lab->runs->demand.live).text);
	append_text(text, " in %s", in_kib(lab->memory.bytes).text);
	if (method->duration_ns)
		append_text(text, ", for %g s", (double)method->duration_ns / 1e9);
	if (method->batch)
		append_text(text, ", batch %u", method->batch);
	append_text(text, ", %s backend\n", backend_name(method->backend));
	for (i = 0; i < method->nr_neighbours; i++) {
		const struct neighbour *neighbour = &method->neighbours[i];

		append_text(text, "Beside %s of %s on %s, %s live\n",
			    counted(neighbour->demand.clients, "client").text,
			    neighbour->allocator->label, neighbour->demand.workload->label,
			    live_text(neighbour->demand.live).text);
	}
}

static void add_heading(char **text, const struct lab *lab)
{
	if (lab->method.sizes_heap) {
		describe_replay(text, lab);
	} else if (lab->is_under_load) {
		describe_load(text, lab);
	} else {
		append_text(text, "One client");
		if (lab->method.batch)
			append_text(text, ", batch %u", lab->method.batch);
		append_text(text, ", %s backend: time, and %% of the memory filled\n",
			    backend_name(lab->method.backend));
		if (lab->memory.is_given || lab->method.z88_time)
			append_text(text, "In %s\n", memory_text(&lab->memory).text);
	}
}

/* Return the remark on @run that belongs under the table, or NULL. */
static const char *remark_of(const struct lab *lab, const struct run *run)
{
	const struct run *other;

	if (run->was_interrupted)
		return NULL;
	/* If the allocator has a row, a dash in it says enough. Under load it would have no row. */
	for_each_run(other, lab)
		if (run->skip_reason && !lab->is_under_load && other->allocator == run->allocator &&
		    !other->skip_reason)
			return NULL;
	return run->remark;
}

/* Return the labels of all the allocators that have @remark. The caller frees the text. */
static char *list_remarked(const struct lab *lab, const char *remark)
{
	char *names = NULL;
	size_t i, n;

	for (i = 0; i < lab->allocators.count; i++) {
		for (n = 0; n < lab->nr_comparisons; n++) {
			if (strcmp(comparison(lab, n)[i].remark ?: "", remark) != 0 ||
			    !remark_of(lab, &comparison(lab, n)[i]))
				continue;
			append_text(&names, "%s%s", names ? ", " : "", lab->allocators.at[i].label);
			break;
		}
	}
	return names;
}

/*
 * Append each different remark on the runs of @lab once, with all the allocators that it is about.
 */
static void add_remarks(char **text, const struct lab *lab)
{
	char **remarks = NULL, *skipped = NULL;
	const struct run *run;
	size_t count = 0, i;

	for_each_run(run, lab)
		if (run->remark && remark_of(lab, run))
			add_once(&remarks, &count, run->remark);
	for (i = 0; i < count; i++) {
		char *names = list_remarked(lab, remarks[i]);
		const char *remark = remarks[i];

		if (skip_text(&remark, NOT_APPLICABLE))
			append_text(&skipped, "%s%s (%s)", skipped ? ", " : "", names, remark);
		else
			append_text(text, "%s: %s.\n", names, remark);
		free(names);
		free(remarks[i]);
	}
	if (skipped)
		append_text(text, "Not applicable: %s.\n", skipped);
	free(skipped);
	free(remarks);
}

/*
 * Append a note on whether the times of textbook allocators and plugins include z88mem's checks. It
 * warns that they may not be comparable with the others', so it is left out if there are no others.
 */
static void note_checks(char **text, const struct lab *lab)
{
	bool has_direct = false, has_checked = false, has_others = false;
	const struct run *run;

	for_each_run(run, lab) {
		if (!compared_times(run)->count || !is_judged_by(run, field_of("ns_compared")))
			continue;
		if (run->allocator->kind != ALLOCATOR_LOADED)
			has_others = true;
		else if (compared_times(run) == &run->direct)
			has_direct = true;
		else
			has_checked = true;
	}
	if (has_others && has_direct && has_checked)
		append_text(text, "Some times of textbook and plugin allocators %s.\n",
			    "include z88mem's checks");
	else if (has_others && (has_direct || has_checked))
		append_text(text, "Textbook and plugin allocators are timed %s z88mem's checks.\n",
			    has_checked ? "with" : "without");
}

/* Append the notes that say what the times of @lab include. */
static void note_times(char **text, const struct lab *lab)
{
	uint32_t clients = 0;
	const struct run *run;
	size_t i;

	if (lab->method.z88_time)
		append_text(text, "Z88 s is the seconds in OZ's calls, %s.\n",
			    "without bank switching or copying");
	else if (lab->nr_comparisons == 1 && lab->runs->pass.plan.count && is_too_short(lab->runs))
		append_text(text, "There are too few calls to compare times.\n");
	note_checks(text, lab);
	if (!lab->is_under_load || lab->method.lockstep)
		return;

	for_each_run(run, lab)
		clients = MAX(clients, run->demand.clients);
	for (i = 0; i < lab->method.nr_neighbours; i++)
		clients += lab->method.neighbours[i].demand.clients;
	append_text(text, "Latencies are ns for one %s", lab->method.batch ? "batch" : "call");
	if (clients > count_cpus())
		append_text(text, "; beyond %s, they include waits for a CPU",
			    counted(count_cpus(), "client").text);
	append_text(text, ".\n");
}

static void append_process(char **text, const struct process *process)
{
	append_text(text, "process %llu", (unsigned long long)process->pid);
	if (process->command)
		append_text(text, " (%.40s)", process->command);
}

/* Append a note that names the process which needs most, on each of the @runs of one trace. */
static void note_processes(char **text, const struct lab *lab, const struct run *runs)
{
	const struct trace *trace = runs->demand.workload->trace;
	const struct process *usual = NULL;
	const struct run *run;

	append_text(text, "%zu processes have a heap each", trace->nr_processes);
	for (run = runs; run < runs + lab->allocators.count; run++) {
		if (!has_run(run) || is_system(run) || run->neediest == usual)
			continue;
		if (usual)
			append_text(text, "; with %s it is ", run->allocator->label);
		else
			append_text(text, ", and the figures are for the one that needs most: ");
		append_process(text, run->neediest);
		usual = usual ?: run->neediest;
	}
	append_text(text, ".\n");
}

/* Add to @report what the user should know about the trace of comparison @number. */
static void note_trace(struct report *report, const struct lab *lab, size_t number)
{
	const struct workload *workload = comparison(lab, number)->demand.workload;
	const bool is_only_trace = lab->method.sizes_heap && lab->workloads.count == 1;
	const char *label = is_only_trace ? NULL : workload->label;
	const struct trace *trace = workload->trace;
	const struct op_source *largest = &trace->processes->largest;
	char *notes = trace_notes(trace), *details = NULL;
	size_t i;

	if (trace->nr_processes > 1 && lab->method.sizes_heap)
		note_processes(&notes, lab, comparison(lab, number));
	else if (trace->nr_processes > 1)
		append_text(&notes, "Of %zu processes, this runs the one with the highest peak.\n",
			    trace->nr_processes);
	if (largest->size > lab->memory.bytes)
		append_text(&notes, "The request for %s at line %u is larger than the %s; %s.\n",
			    counted(largest->size, "byte").text, largest->line,
			    lab->memory.is_heap ? "heap" : "machine",
			    "--max-size leaves such requests out");

	append_text(&details, "Format %s; %s, %s with an alignment, %s never freed.\n",
		    trace->format,
		    counted(trace->log.frees, "free").text,
		    counted(trace->log.aligned, "request").text,
		    counted(trace->log.never_freed, "block").text);
	for (i = 0; trace->nr_processes > 1 && i < trace->nr_processes; i++)
		append_text(&details, "Process %llu has a peak of %s: %s\n",
			    (unsigned long long)trace->processes[i].pid,
			    counted(trace->processes[i].peak_live_bytes, "byte").text,
			    trace->processes[i].command ?: "its command is not known");
	append_lines(&report->notes, label, notes);
	append_lines(&report->details, label, details);
	append_lines(&report->warnings, label, workload->warnings);
	free(notes);
	free(details);
}

/* Append the paragraph that --verbose has about @run, if there is anything to say. */
static void add_details(char **text, const struct lab *lab, const struct run *run)
{
	const struct result *result = &run->result;
	const double need = result_get(result, "need_bytes");
	const struct row *row = &result->row;
	char *about = NULL;

	if (need)
		append_text(&about, " It needs a heap of %s, and %s of metadata outside it.",
			    counted((uint64_t)need - run->outside, "byte").text,
			    counted(run->outside, "byte").text);
	if (result_get(result, "fails_again_bytes"))
		append_text(&about, " It runs in %s, but fails again in %s.",
			    in_bytes((uint64_t)result_get(result, "heap_bytes")).text,
			    in_bytes((uint64_t)result_get(result, "fails_again_bytes")).text);
	if (result_get(result, "alignment"))
		append_text(&about, " Its alignment is %.0f.", result_get(result, "alignment"));
	if (row_has(row, "condition"))
		append_text(&about, " It works only with %s.", row_string(row, "condition"));
	if (row_has(row, "why"))
		append_text(&about, " Why not less: %s.", row_string(row, "why"));
	if (result_get(result, "failed"))
		append_text(&about, " %s failed here.",
			    counted((uint64_t)result_get(result, "failed"), "request").text);
	if (row_has(row, "note"))
		append_text(&about, " Note: %s.", row_string(row, "note"));
	if (!about)
		return;
	append_text(text, "%s", run->allocator->label);
	if (lab->workloads.count > 1)
		append_text(text, " on %s", run->demand.workload->label);
	if (run->demand.clients)
		append_text(text, " with %s", counted(run->demand.clients, "client").text);
	append_text(text, ":%s\n", about);
	free(about);
}

/* Append a line about the first error of allocator @number, if it had any. */
static void add_error(char **text, const struct lab *lab, size_t number)
{
	const struct allocator *allocator = &lab->allocators.at[number];
	const bool names_trace = lab->method.sizes_heap && lab->workloads.count > 1;
	size_t count = 0, i;

	if (allocator->load_error) {
		append_text(text, "%s did not load: %s.\n", allocator->label,
			    allocator->load_error);
		return;
	}
	for (i = 0; i < lab->nr_comparisons; i++) {
		const struct run *run = &comparison(lab, i)[number];

		if (went_wrong(run) && !count++)
			append_text(text, "%s%s%s: %s.", allocator->label,
				    names_trace ? " on " : "",
				    names_trace ? run->demand.workload->label : "",
				    row_string(&run->result.row, "error"));
	}
	if (count > 1)
		append_text(text, " It went wrong in %s; --verbose has each.",
			    counted(count - 1, "more run").text);
	if (count)
		append_text(text, "\n");
}

void add_notes(struct report *report, const struct lab *lab)
{
	const struct workload *workload = NULL;
	const struct run *run;
	size_t i;

	add_heading(&report->heading, lab);
	add_remarks(&report->notes, lab);
	note_times(&report->notes, lab);
	for (i = 0; i < lab->nr_comparisons; i++) {
		if (comparison(lab, i)->demand.workload == workload)
			continue;
		workload = comparison(lab, i)->demand.workload;
		if (workload->trace)
			note_trace(report, lab, i);
	}
	for_each_run(run, lab)
		add_details(&report->details, lab, run);
	for (i = 0; i < lab->allocators.count; i++)
		add_error(&report->errors, lab, i);
	if (was_interrupted())
		append_text(&report->warnings, INTERRUPTED "\n");
	if (lab->method.sizes_heap && lab->workloads.count == 1) {
		const struct trace *trace = lab->workloads.at->trace;
		struct callers callers = callers_at_peak(&trace->log, trace->processes);

		report->callers = callers_table(&callers);
		callers_free(&callers);
	}
}
