// SPDX-License-Identifier: GPL-2.0
/* Every key of bench's JSON, its columns, and its heading. */
#include "report/condition.h"
#include "report/output.h"
#include "report/z88_time.h"
#include "rows.h"

/* What the verdict rests on comes first. Only the page has the second list. */
static const struct column columns[] = {
	{ "workload", "workload" }, { "policy", "policy" }, { "load", "clients" },
	{ "failed", "failed" }, { "ns_compared", "ns/call", ONE_PLACE }, { "unsteady", "" },
	{ "net_fill", "net fill", PERCENT }, { "neighbour_runs", "runs" }, Z88_TIME_COLUMN,
	{ "fill", "fill", PERCENT }, { "p50_ns", "median" }, { "p99_ns", "99%" },
	{ "worst_ns", "worst" }, { "speedup", "gain", TWO_PLACES }, {}
}, page_columns[] = {
	{ "ns_per_op", "ns in z88mem", ONE_PLACE },
	{ "metadata_bytes", "z88mem's bookkeeping", KIB }, {}
};

static const char *const released_keys[] = {
	"policy", "workload", "backend", "seed", "clients", "batch", "applicable", "ns_per_op",
	"note", "ns_min", "ns_max", "vs_glibc", "failed", "ops_per_second", "p50_ns", "p99_ns",
	"worst_ns", "fill", "fill_with_metadata", "metadata_bytes", NULL
};

static bool is_apart(const struct trial *trial)
{
	return trial->options->processes.count && trial->allocator->backend == Z88_EMBEDDED &&
	       trial->allocator->kind != ALLOCATOR_SYSTEM;
}

static void load_cells(struct row *row, const struct trial *trial, const struct trial *first)
{
	const double ns = quantile(&trial->timings.in_pool, 0.5);

	row_int(row, "ops_per_second", (uint64_t)(1e9 / ns));
	row_int(row, "p50_ns", (uint64_t)quantile(&trial->p50, 0.5));
	row_int(row, "p99_ns", (uint64_t)quantile(&trial->p99, 0.5));
	row_int(row, "worst_ns", trial->worst);
	row_int(row, "load", trial->clients);
	if (first->timings.in_pool.count && trial->options->threads.count +
					    trial->options->processes.count > 1)
		row_real(row, "speedup", quantile(&first->timings.in_pool, 0.5) / ns);
	if (trial->allocator->kind != ALLOCATOR_SYSTEM)
		row_bool(row, "shared_arena", !is_apart(trial));
}

static void memory_cells(struct row *row, const struct trial *trial)
{
	const double ram = trial->setup.memory.bytes, filled = (double)trial->filled;

	if (has_fill(trial)) {
		row_real(row, "fill", filled / ram);
		row_real(row, "fill_with_metadata", filled / (ram + (double)trial->metadata));
		row_real(row, "net_fill", net_fill(trial));
	} else {
		row_null(row, "fill");
	}
	row_int(row, "metadata_bytes", trial->metadata);
	if (is_of_kind(trial, WORKLOAD_ASSEMBLER))
		row_int(row, "neighbour_runs", trial->neighbour_runs);
}

static char *describe_error(const struct trial *trial)
{
	char *what = xstrdup(trial->workload->name), *text;

	if (!trial->clients && trial->error.call)
		append_text(&what, ", %s",
			    describe_op(trial->error_op, op_bytes(trial->error_op)).text);
	text = describe_run_error(trial->error.kind ? &trial->error : &trial->crash, what);
	free(what);
	return text;
}

/* The one thing that most needs saying of a trial that has figures, or NULL. */
static char *describe_trial(const struct trial *trial)
{
	const bool shares = trial->setup.pool_size && trial->clients > 1 &&
			    !is_of_kind(trial, WORKLOAD_HANDOFF);

	if (trial->stats.open_failed)
		return xstrdup("its pool of fixed size cannot be set up, so every request fails");
	if (shares && trial->stats.failed_allocs)
		return xstrdup("it failed within the fixed share of memory that each client gets");
	if (is_apart(trial))
		return xstrdup("in-process, each process has an arena of its own");
	if (trial->stopped)
		return xstrdup("no fill where a run was stopped after a second");
	if (shares || is_of_kind(trial, WORKLOAD_ASSEMBLER))
		return NULL;
	return describe_share(trial->allocator, &trial->setup);
}

/* @glibc and @first, the same subject with the first number of clients, are to compare with. */
static void result_cells(struct row *row, const struct trial *trial, const struct trial *glibc,
			 const struct trial *first)
{
	char *condition = condition_of(trial->allocator, &trial->stats);
	const struct series *times = &trial->timings.in_pool;

	row_real(row, "ns_per_op", quantile(times, 0.5));
	row_real(row, "ns_min", quantile(times, 0));
	row_real(row, "ns_max", quantile(times, 1));
	if (glibc && glibc->timings.in_pool.count)
		row_real(row, "vs_glibc",
			 quantile(times, 0.5) / quantile(&glibc->timings.in_pool, 0.5));
	row_int(row, "failed", trial->stats.failed_allocs);
	time_cells(row, &trial->timings, &trial->setup);
	if (trial->clients)
		load_cells(row, trial, first);
	else if (!trial->stopped && trial->allocator->kind != ALLOCATOR_SYSTEM)
		memory_cells(row, trial);
	z88_time_cells(row, trial->tstates);
	if (condition && !trial->in_summary)
		row_text(row, "condition", condition);
	free(condition);
}

static void add_row(struct results *results, const struct trial *trial, const struct trial *glibc,
		    const struct trial *first)
{
	const bool has_error = !trial->objection && (trial->error.kind || trial->crash.kind);
	char *note = has_error ? describe_error(trial) : describe_trial(trial);
	struct row *row = table_add(&results->rows);

	row_text(row, "policy", trial->allocator->name);
	row_text(row, "workload", trial->workload->name);
	row_text(row, "backend", backend_name(trial->allocator->backend));
	row_int(row, "seed", trial->options->seed);
	row_int(row, "clients", trial->clients ?: 1);
	row_int(row, "batch", trial->options->batch);
	row_bool(row, "applicable", !trial->objection);
	row_bool(row, "peer", trial->allocator->kind == ALLOCATOR_SYSTEM);
	if (has_run(trial))
		result_cells(row, trial, glibc, first);
	else
		row_null(row, "ns_per_op");
	if (trial->objection || note)
		row_text(row, "note", trial->objection ?: note);
	if (has_error)
		row_text(row, "error", note);
	row_bool(row, "least_memory", trial->least_memory);
	row_bool(row, "quickest", trial->quickest);
	if (trial->timeline) {
		row = table_add(&results->timelines);
		row_text(row, "workload", trial->workload->name);
		timeline_finish(trial->timeline, trial->allocator, row);
	}
	free(note);
}

static char *describe(const struct bench *bench)
{
	const struct options *options = bench->options;
	char *text = xasprintf("%s backend, ", backend_name(backend_choose(options)));
	size_t i;

	if (bench->summary) {
		append_text(&text, "%s: ns a call (loaded allocators direct), and net fill\n",
			    in_bytes(bench->memory.bytes).text);
		return text;
	}
	if (bench->sweep->count)
		append_text(&text, "%s in the shared arena",
			    options->threads.count ? "threads" : "processes");
	else
		append_text(&text, "one client");
	if (asks_for_memory(options))
		append_text(&text, ", within %s", memory_text(&bench->memory).text);
	for (i = 0; !bench->sweep->count && i < bench->workloads.count; i++)
		if (bench->workloads.at[i].kind == WORKLOAD_HANDOFF)
			append_text(&text, " (handoff: two threads)");
	append_text(&text, options->batch ? ", batches of %u" : ", single calls", options->batch);
	append_text(&text, ", seed %u, median of up to %u\n", options->seed,
		    max_repeats(options));
	if (bench->sweep->count)
		append_text(&text, "ns/call is over all clients; %s %s\n",
			    "median, 99% and worst are ns for one",
			    options->batch ? "batch" : "call, reading the clock included");
	return text;
}

void fill_bench_results(struct results *results, const struct bench *bench)
{
	const size_t each = bench->allocators.count, round = each * (bench->sweep->count ?: 1);
	const struct trial *trials = bench->trials;
	uint32_t most_clients = 0;
	size_t glibc = 0, i;

	results->columns = columns;
	results->page_columns = page_columns;
	results->released_keys = released_keys;
	results->heading = describe(bench);
	while (glibc < each && strcmp(bench->allocators.at[glibc].name, "glibc") != 0)
		glibc++;
	for (i = 0; each && round && i < bench->count; i++) {
		add_row(results, &trials[i], glibc < each ? &trials[i - i % each + glibc] : NULL,
			&trials[i - i % round + i % each]);
		most_clients = MAX(most_clients, trials[i].clients);
	}
	add_notes(results, bench->options);
	note_z88_time(&results->notes, bench->options);
	if (most_clients > count_cpus())
		append_text(&results->notes, "With more clients than the %s, %s.\n",
			    counted(count_cpus(), "CPU").text,
			    "the worst latency is the scheduler's, not the policy's");
}
