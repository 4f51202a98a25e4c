// SPDX-License-Identifier: GPL-2.0
/* Turning what a run has measured into the fields of its result. fields.c says what each means. */
#include <sys/utsname.h>

#include "describe.h"
#include "load.h"
#include "oom_report.h"
#include "trace/callers.h"
#include "trace/caveats.h"
#include "view/stats.h"
#include "z80/cycle_costs.h"

/* Add @text to the result of @run under @key, unless it is NULL, and free it. */
static void take_text(struct run *run, const char *key, char *text)
{
	if (text)
		row_text(&run->result.row, key, text);
	free(text);
}

/* Append @more, which may be NULL, to *@text after @separator, and free it. */
static void append_item(char **text, const char *separator, char *more)
{
	if (more)
		append_text(text, "%s%s", *text ? separator : "", more);
	free(more);
}

/* Return the largest power of two, up to 16, that divides the address of every block of @run. */
static uint32_t alignment_of(const struct run *run)
{
	return 1U << __builtin_ctz(run->pass.stats.address_bits | 16);
}

uint32_t needed_alignment(const struct run *run)
{
	const struct trace *trace = run->demand.workload->trace;

	return trace && trace->pointer_bytes ? 2 * trace->pointer_bytes : sizeof(int);
}

/* Return the alignment that a program can rely on. A few blocks may be better aligned by luck. */
static uint32_t sure_alignment(const struct run *run)
{
	return MIN(alignment_of(run), run->allocator->alignment ?: UINT32_MAX);
}

bool is_underaligned(const struct run *run)
{
	return !is_system(run) && sure_alignment(run) < needed_alignment(run);
}

/* Return what a program must accept to use the allocator of @run, or NULL if it is drop-in. */
static char *describe_condition(const struct run *run)
{
	const uint64_t split = run->pass.stats.split;
	char *text = NULL;

	if (run->allocator->frees_with_size)
		append_text(&text, "a size at every free");
	if (split)
		append_item(&text, ", ",
			    xasprintf("%s of over 16K split", counted(split, "request").text));
	if (is_underaligned(run))
		append_item(&text, ", ", xasprintf("an alignment of %u", sure_alignment(run)));
	return text;
}

bool has_part_of_memory(const struct run *run)
{
	const struct setup *setup = &run->pass.setup;

	return setup->pool_size && setup->pool_size < setup->memory.bytes;
}

/*
 * Return a note if @run could not use all of the memory, or NULL. There is none if the user chose
 * the size of its pool, or if the rest was left for other pools and it had enough.
 */
static char *describe_share(const struct run *run)
{
	const struct setup *setup = &run->pass.setup;
	const uint32_t size = setup->pool_size;

	if (run->pass.stats.open_failed)
		return xasprintf("it cannot be set up in %s, so every request fails",
				 in_bytes(MIN(size ?: UINT32_MAX, setup->memory.bytes)).text);
	if (!has_part_of_memory(run) || is_of_kind(run, WORKLOAD_ASSEMBLER) ||
	    size == run->allocator->mop.params[size_parameter(run->allocator)])
		return NULL;
	if (run->demand.clients > 1 || run->method->nr_neighbours)
		return run->has_room ? NULL :
				       xstrdup("a client ran out of its fixed share");
	return xasprintf("it got %s of the %s, %s", in_bytes(size).text,
			 in_bytes(setup->memory.bytes).text,
			 size == largest_region(&setup->memory, 1) ? "the longest contiguous part" :
								      "the most that it takes");
}

/* Return a message that says what error the allocator of @run made, and in which call. */
static char *describe_error(const struct run *run)
{
	const struct run_error *error = run->pass.error.kind ? &run->pass.error : &run->crash;
	char *where, *text;
	size_t i;

	if (run->allocator->load_error)
		return xstrdup(run->allocator->load_error);
	where = error->line ? xasprintf("line %u", error->line) :
		run->method->sizes_heap ? NULL : xstrdup(run->demand.workload->name);
	if (error->has_op)
		append_item(&where, ", ", xstrdup(describe_op(error->op, error->size).text));
	text = describe_run_error(error, where);
	for (i = 0; !error->has_op && i < run->method->nr_neighbours; i++)
		if (is_plugin(run->method->neighbours[i].allocator))
			append_text(&text, "; the fault may be that of its neighbour %s",
				    run->method->neighbours[i].allocator->label);
	free(where);
	return text;
}

/* Return the model of this machine's processor, which the caller frees. */
static char *cpu_model(void)
{
	FILE *info = fopen("/proc/cpuinfo", "re");
	char line[256], model[sizeof(line)] = "unknown";

	/* arm64 gives no name, only the number of the part. */
	while (info && fgets(line, sizeof(line), info))
		if (sscanf(line, "model name : %[^\n]", model) == 1 ||
		    sscanf(line, "CPU part : %[^\n]", model) == 1)
			break;
	if (info)
		fclose(info);
	return xstrdup(model);
}

static void set_times(struct run *run)
{
	const struct series *times = compared_times(run);
	const struct figure median = median_time(times);
	struct result *result = &run->result;
	struct utsname system;

	result_set(result, "ns_compared", median.value);
	result_set_range(result, "ns_compared", median.low, median.high);
	row_reals(&result->row, "timings_ns", times->at, times->count);
	result_set(result, "repeats", (double)times->count);
	result_set(result, "unsteady", is_unsteady(times));
	result_set(result, "ns_per_op", quantile(&run->in_pool, 0.5));
	result_set(result, "ns_min", quantile(&run->in_pool, 0));
	result_set(result, "ns_max", quantile(&run->in_pool, 1));
	if (run->yardstick.count && !run->method->duration_ns)
		result_set(result, "yardstick_ns", quantile(&run->yardstick, 0.5));
	if (run->method->sizes_heap)
		result_set(result, "timed_calls", (double)run->pass.plan.nr_timed);
	if (run->direct.count)
		result_set(result, "ns_unchecked", quantile(&run->direct, 0.5));
	if (run->demand.clients) {
		result_set(result, "ops_per_second", 1e9 / median.value);
		result_set_range(result, "ops_per_second", 1e9 / quantile(times, 1),
				 1e9 / quantile(times, 0));
	}

	uname(&system);
	take_text(run, "cpu", cpu_model());
	result_set(result, "cpus", (double)count_cpus());
	row_text(&result->row, "kernel", system.release);
	row_text(&result->row, "version", Z88_VERSION);
}

/* Set the figures that bench has for one client in a private arena. */
static void set_fill(struct run *run)
{
	const struct pass *pass = &run->pass;
	const double ram = pass->setup.memory.bytes, filled = (double)pass->filled;
	const double net = filled / (ram + (double)pass->external_metadata);
	struct result *result = &run->result;

	result_set(result, "metadata_bytes", (double)pass->at_peak.metadata);
	result_set(result, "fill", pass->plan.process ? NAN : filled / ram);
	if (!pass->plan.process)
		result_set(result, "net_fill", net);
	if (is_of_kind(run, WORKLOAD_ADVERSARY))
		result_set(result, "adversary_fill", net);
	if (is_of_kind(run, WORKLOAD_ASSEMBLER))
		result_set(result, "neighbour_runs", pass->neighbour_runs);
}

/* Set the fields that explain why the trace fails in one page less than its smallest heap. */
static void set_why(struct run *run)
{
	const struct op_log *log = run->pass.plan.log;
	const struct oom_report *why = &run->why;
	struct result *result = &run->result;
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
	take_text(run, "why", describe_oom(log, why));
	result_set(result, "why_line", why->request.line);
	result_set(result, "why_bytes", (double)why->request.size);
	result_set(result, "why_live_bytes", why->live);
	result_set(result, "why_overhead_bytes", why->heap - why->live - why->holes);
	result_set(result, "why_hole_bytes", why->holes);
	result_set(result, "why_blocks", why->nr_blockers);
	row_table(&result->row, "in_the_way", blockers);
}

/*
 * Set the fields about the requests of a trace that found no room, and return a note on the first.
 */
static char *set_failure(struct run *run)
{
	const struct pass *pass = &run->misfit;
	const struct op_source source = plan_source(&pass->plan, pass->stats.first_failure);
	const struct memory *memory = &pass->setup.memory;
	const bool too_large = source.size > memory->bytes;
	struct result *result = &run->result;
	const char *cause = "full";

	if (too_large)
		cause = "too large";
	else if (pass->oom.heap && is_fragmented(&pass->oom))
		cause = "fragmented";
	result_set(result, "failed", (double)pass->stats.failed_allocs);
	/*
	 * An op's size is capped at just over the arena's, so add the bytes that the cap took off.
	 */
	result_set(result, "failed_bytes",
		   (double)(pass->stats.failed_bytes + pass->plan.log->capped_bytes));
	result_set(result, "first_failure_bytes", (double)source.size);
	result_set(result, "first_failure_line", source.line);
	row_text(&result->row, "first_failure_cause", cause);

	if (pass->stats.open_failed)
		return NULL;
	return xasprintf("the first failure is %llu bytes at line %u, %s %s",
			 (unsigned long long)source.size, source.line,
			 too_large ? "which is larger than the" : "where memory was",
			 !too_large ? cause : memory->is_heap ? "heap" : "machine");
}

/* Set the figures that replay has for the run in the memory that the options describe. */
static void set_memory_use(struct run *run)
{
	const struct pass *pass = &run->pass;
	struct result *result = &run->result;

	result_set(result, "peak_held_bytes", pass->peak_held);
	result_set(result, "efficiency", pass->stats.failed_allocs || !pass->peak_held ? NAN :
		   (double)pass->plan.process->peak_live_bytes / pass->peak_held);
	result_set(result, "alignment", alignment_of(run));
	fragmentation_cells(&result->row, &pass->at_peak);
	if (run->why.heap)
		set_why(run);
}

static struct table process_table(const struct trace *trace)
{
	struct table table = {};
	size_t i;

	for (i = 0; i < trace->nr_processes; i++) {
		const struct process *process = &trace->processes[i];
		struct row *row = table_add(&table);

		row_int(row, "pid", process->pid);
		row_int(row, "allocs", process->allocs);
		row_int(row, "peak_live_bytes", process->peak_live_bytes);
		if (process->command)
			row_text(row, "command", process->command);
	}
	return table;
}

/* Return @lines, which may be NULL, joined by spaces. The caller frees the text. */
static char *join_lines(const char *lines)
{
	char *text = lines ? xasprintf("%.*s", (int)strlen(lines) - 1, lines) : NULL, *at = text;

	while (at && (at = strchr(at, '\n')))
		*at = ' ';
	return text;
}

/* Set the fields that describe the trace of @run itself, whatever the allocator. */
static void set_trace(struct run *run)
{
	const struct trace *trace = run->demand.workload->trace;
	const struct op_log *log = &trace->log;
	struct result *result = &run->result;
	char *notes = trace_notes(trace);

	row_text(&result->row, "format", trace->format);
	result_set(result, "allocs", (double)log->allocs);
	result_set(result, "frees", (double)log->frees);
	result_set(result, "aligned", (double)log->aligned);
	result_set(result, "skipped", (double)log->skipped);
	result_set(result, "failed_in_program", (double)log->failed);
	result_set(result, "peak_live_bytes", (double)run->neediest->peak_live_bytes);
	result_set(result, "never_freed_bytes", (double)log->never_freed_bytes);
	result_set(result, "unknown_frees", (double)log->unknown_frees);
	result_set(result, "overlaps", (double)log->overlaps.count);
	result_set(result, "passed_over", (double)trace->unreadable.count);
	result_set(result, "cut_short", !!trace->cut_short);
	take_text(run, "trace_notes", join_lines(notes));
	if (trace_span(trace))
		result_set(result, "recorded_span_bytes", (double)trace_span(trace));
	if (log->has_callers) {
		struct callers callers = callers_at_peak(log, run->neediest);

		row_table(&result->row, "callers", callers_table(&callers));
		callers_free(&callers);
	}
	if (trace->nr_processes > 1) {
		row_table(&result->row, "processes", process_table(trace));
		result_set(result, "pid", (double)run->neediest->pid);
	}
	free(notes);
}

/* Return what a comparison of two results must know about @run, besides its other fields. */
static char *describe_settings(const struct run *run)
{
	const struct method *method = run->method;
	const struct demand *demand = &run->demand;
	const struct range sizes = demand->workload->sizes;
	char *text = xstrdup(memory_text(&run->pass.setup.memory).text);
	size_t i;

	if (!demand->workload->trace)
		append_text(&text, ", sizes %s%u..%u, %s live, %s", sizes.logarithmic ? "log:" : "",
			    sizes.low, sizes.high, in_bytes(demand->live).text,
			    counted(demand->ops, "op").text);
	if (demand->clients)
		append_text(&text, ", %s", method->lockstep ? "in lockstep" :
			    uses_processes(run) ? "processes" : "threads");
	if (method->duration_ns)
		append_text(&text, ", for %g s", (double)method->duration_ns / 1e9);
	for (i = 0; i < method->nr_neighbours; i++) {
		demand = &method->neighbours[i].demand;
		append_text(&text, ", beside %u %s on %s with %s live", demand->clients,
			    method->neighbours[i].allocator->name, demand->workload->name,
			    in_bytes(demand->live).text);
	}
	return text;
}

/* Set the fields that say what was run. */
static void set_identity(struct run *run)
{
	const struct workload *workload = run->demand.workload;
	const struct allocator *allocator = run->allocator;
	struct result *result = &run->result;

	row_text(&result->row, "policy", allocator->name);
	row_text(&result->row, "backend", backend_name(allocator->backend));
	row_text(&result->row, run->method->sizes_heap ? "file" : "workload", workload->name);
	if (allocator->file)
		row_text(&result->row, "allocator_file", allocator->file);
	take_text(run, "settings", describe_settings(run));
	take_text(run, "warnings", join_lines(workload->warnings));
	result_set(result, "peer", is_system(run));
	result_set(result, "batch", run->method->batch);
	result_set(result, "applicable", !run->skip_reason);
	if (run->method->sizes_heap)
		return;
	result_set(result, "seed", (double)run->demand.seed);
	result_set(result, "clients", run->demand.clients ?: 1);
	if (run->demand.clients)
		result_set(result, "load", run->demand.clients);
}

/*
 * Set the figures of @run, which has run to its end. Return a note on its first failure, or NULL.
 */
static char *set_figures(struct run *run)
{
	struct result *result = &run->result;
	const double tstates = result_get(result, "tstates");

	if (compared_times(run)->count)
		set_times(run);
	if (tstates)
		result_set(result, "z88_seconds", tstates / TSTATES_A_SECOND);
	take_text(run, "condition", describe_condition(run));
	if (run->demand.clients)
		return NULL;

	result_set(result, "failed", (double)run->pass.stats.failed_allocs);
	if (run->method->sizes_heap) {
		result_set(result, "split", (double)run->pass.stats.split);
		result_set(result, "failed_bytes", 0);
	}
	if (is_system(run))
		return NULL;
	if (run->method->sizes_heap)
		set_memory_use(run);
	else
		set_fill(run);
	return run->misfit.stats.failed_allocs ? set_failure(run) : NULL;
}

/* Return what a table should say under it about @run, which has run to its end, or NULL. */
static char *describe_remark(const struct run *run)
{
	char *text = describe_share(run);

	if (run->method->sizes_heap && run->pass.stats.split)
		append_item(&text, "; ",
			    xstrdup("the program must also split its requests of over 16K"));
	if (is_system(run) && run->allocator->file)
		append_item(&text, "; ", xstrdup("it was preloaded in the place of glibc"));
	if (is_system(run) && run->method->batch && run->demand.clients)
		append_item(&text, "; ", xstrdup("not batched, so its latencies are for one call"));
	if (run->demand.clients && run->method->processes && !run->method->lockstep &&
	    !uses_processes(run))
		append_item(&text, "; ", xstrdup("in-process, so its clients ran as threads"));
	return text;
}

void describe_run(struct run *run)
{
	struct result *result = &run->result;
	char *note = NULL;

	if (run->skip_reason) {
		run->remark = xstrdup(run->skip_reason);
		result_set(result, "failed", 0);
	} else if (has_run(run)) {
		run->remark = describe_remark(run);
	} else {
		/* Whatever was measured before the error cannot be trusted. */
		memset(result->figures, 0, sizeof(result->figures));
		result_set(result, "failed", NAN);
	}
	set_identity(run);
	if (run->remark)
		note = xstrdup(run->remark);
	if (has_run(run))
		append_item(&note, "; ", set_figures(run));
	else
		result_set(result, "ns_per_op", NAN);
	if (went_wrong(run)) {
		take_text(run, "error", describe_error(run));
		append_item(&note, "; ", describe_error(run));
	}
	take_text(run, "note", note);
	if (!run->method->sizes_heap)
		return;
	set_trace(run);
	if (!is_system(run))
		result_set(result, "fits",
			   has_run(run) && !went_wrong(run) && run->has_room &&
			   !run->demand.workload->warnings);
}
