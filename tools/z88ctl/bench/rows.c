// SPDX-License-Identifier: GPL-2.0
/* Every key of bench's JSON and CSV. Documentation/json.rst says what each one means. */
#include "report/condition.h"
#include "report/z88_time.h"
#include "rows.h"

static void load_cells(struct row *row, const struct trial *trial)
{
	const double ns = quantile(&trial->timings.in_pool, 0.5);

	row_int(row, "ops_per_second", (uint64_t)(1e9 / ns));
	row_int(row, "p50_ns", (uint64_t)quantile(&trial->p50, 0.5));
	row_int(row, "p99_ns", (uint64_t)quantile(&trial->p99, 0.5));
	row_int(row, "worst_ns", trial->worst);
	row_int(row, "load", trial->clients);
	if (speedup(trial))
		row_real(row, "speedup", speedup(trial));
	if (trial->allocator->kind != ALLOCATOR_SYSTEM)
		row_bool(row, "shared_arena", !has_separate_arenas(trial));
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
	char *what, *text;

	if (trial->allocator->load_error)
		return xstrdup(trial->allocator->load_error);
	what = xstrdup(trial->workload->name);
	if (!trial->clients && trial->error.call)
		append_text(&what, ", %s",
			    describe_op(trial->error_op, op_bytes(trial->error_op)).text);
	text = describe_run_error(trial->error.kind ? &trial->error : &trial->crash, what);
	free(what);
	return text;
}

/*
 * Return a note for anyone who reads the results of @trial, such as that its pool could not be
 * opened or got only part of the memory. If several apply, return the most important, and if none
 * does, NULL. The caller frees the text.
 */
static char *describe_trial(const struct trial *trial)
{
	const bool shares = trial->setup.pool_size && trial->clients > 1 &&
			    !is_of_kind(trial, WORKLOAD_HANDOFF);

	if (trial->stats.open_failed)
		return xstrdup("its pool of fixed size cannot be set up, so every request fails");
	if (shares && trial->stats.failed_allocs)
		return xstrdup("it failed in a client's fixed share of memory");
	if (has_separate_arenas(trial))
		return xstrdup("in-process, each process has an arena of its own");
	if (shares || is_of_kind(trial, WORKLOAD_ASSEMBLER))
		return NULL;
	return describe_small_pool(trial->allocator, &trial->setup);
}

/*
 * Add the measurements of @trial to @row. @glibc is the trial of glibc on the same workload and
 * number of clients, or NULL if glibc was not run.
 */
static void result_cells(struct row *row, const struct trial *trial, const struct trial *glibc)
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
		load_cells(row, trial);
	else if (trial->allocator->kind != ALLOCATOR_SYSTEM)
		memory_cells(row, trial);
	z88_time_cells(row, trial->tstates);
	if (condition)
		row_text(row, "condition", condition);
	free(condition);
}

static void add_row(struct results *results, const struct trial *trial, const struct trial *glibc)
{
	char *note = went_wrong(trial) ? describe_error(trial) : describe_trial(trial);
	struct row *row = table_add(&results->rows);

	row_text(row, "policy", trial->allocator->name);
	row_text(row, "workload", trial->workload->name);
	row_text(row, "backend", backend_name(trial->allocator->backend));
	row_int(row, "seed", trial->options->seed);
	row_int(row, "clients", trial->clients ?: 1);
	row_int(row, "batch", trial->options->batch);
	row_bool(row, "applicable", !trial->skip_reason);
	row_bool(row, "peer", trial->allocator->kind == ALLOCATOR_SYSTEM);
	if (has_run(trial))
		result_cells(row, trial, glibc);
	else
		row_null(row, "ns_per_op");
	if (trial->skip_reason || note)
		row_text(row, "note", trial->skip_reason ?: note);
	if (went_wrong(trial)) {
		row_text(row, "error", note);
		results_add_error(results, trial->allocator, NULL, note);
	}
	row_bool(row, "least_memory", trial->least_memory);
	row_bool(row, "quickest", trial->quickest);
	if (trial->options->z88_time)
		row_bool(row, "quickest_on_z88", trial->quickest_on_z88);
	if (trial->allocator->file)
		row_text(row, "allocator_file", trial->allocator->file);
	if (trial->timeline && !went_wrong(trial)) {
		row = table_add(&results->timelines);
		row_text(row, "workload", trial->workload->name);
		timeline_export(trial->timeline, trial->allocator, row);
	}
	timeline_free(trial->timeline);
	free(note);
}

void add_bench_rows(struct results *results, const struct bench *bench)
{
	const size_t each = bench->allocators.count;
	size_t glibc = 0, start, i;

	while (glibc < each && strcmp(bench->allocators.at[glibc].name, "glibc") != 0)
		glibc++;
	for (start = 0; start < bench->count; start += each) {
		const struct trial *trials = &bench->trials[start];

		for (i = 0; i < each; i++)
			add_row(results, &trials[i], glibc < each ? &trials[glibc] : NULL);
	}
}
