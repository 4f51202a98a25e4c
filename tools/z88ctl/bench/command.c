// SPDX-License-Identifier: GPL-2.0
/* z88ctl bench: workloads on each policy and peer. */
#include "base/progress.h"
#include "command.h"
#include "report/output.h"
#include "report/verdict.h"
#include "summary.h"
#include "trial.h"

#define HANDOFF_THREADS	2

static const struct column columns[] = {
	{ "workload", "workload" }, { "policy", "policy" }, { "load", "clients" },
	{ "ns_per_op", "ns/call", ONE_PLACE }, { "unsteady", "" },
	{ "ns_unchecked", "unchecked", ONE_PLACE }, { "vs_glibc", "/glibc", TWO_PLACES },
	{ "speedup", "speed-up", TWO_PLACES }, { "p50_ns", "median" }, { "p99_ns", "99%" },
	{ "worst_ns", "worst" }, { "failed", "failed" }, { "fill", "fill", PERCENT },
	{ "metadata_bytes", "bookkeeping", KIB }, { "neighbour_runs", "neighbour's runs" }, {}
};

static const char *const released_keys[] = {
	"policy", "workload", "backend", "seed", "clients", "batch", "applicable", "ns_per_op",
	"note", "ns_min", "ns_max", "vs_glibc", "failed", "ops_per_second", "p50_ns", "p99_ns",
	"worst_ns", "fill", "fill_with_metadata", "metadata_bytes", NULL
};

struct bench {
	const struct options *options;
	const struct number_list *sweep;	/* empty for a client alone */
	bool summary;				/* one screen, and soon */
	struct subjects subjects;
	struct workloads workloads;
	struct results results;
};

/* The trials of one workload: for each number of clients, one for each subject. */
struct round {
	struct trial *trials;
	size_t count;
	struct plan *plans[MAX_LISTED];
};

static const char *objection_to(const struct trial *trial)
{
	const enum workload_kind kind = trial->workload->kind;
	const struct subject *subject = trial->subject;

	if (trial->clients && (kind == WORKLOAD_ASSEMBLER || kind == WORKLOAD_ADVERSARY))
		return "not applicable: assembler and adversary have one client";
	if (kind == WORKLOAD_HANDOFF && trial->options->processes.count)
		return "not applicable: handoff is between threads";
	if (kind == WORKLOAD_HANDOFF && subject->kind == SUBJECT_BANK_POOLS)
		return "not applicable: has no one pool to share";
	if (kind == WORKLOAD_ADVERSARY && subject->kind == SUBJECT_PEER)
		return "not applicable: has no arena to run out of";
	return subject_objection(subject, trial->workload->sizes.high, trial->options->batch);
}

static void load_cells(struct row *row, const struct trial *trial, const struct trial *first)
{
	const double ns = quantile(&trial->timings.checked, 0.5);
	const bool apart = trial->options->processes.count &&
			   trial->subject->backend == Z88_EMBEDDED;

	row_int(row, "ops_per_second", (uint64_t)(1e9 / ns));
	row_int(row, "p50_ns", (uint64_t)quantile(&trial->p50, 0.5));
	row_int(row, "p99_ns", (uint64_t)quantile(&trial->p99, 0.5));
	row_int(row, "worst_ns", trial->worst);
	row_int(row, "load", trial->clients);
	if (first->timings.checked.count && trial->options->threads.count +
					    trial->options->processes.count > 1)
		row_real(row, "speedup", quantile(&first->timings.checked, 0.5) / ns);
	if (trial->subject->kind == SUBJECT_PEER)
		return;
	row_bool(row, "shared_arena", !apart);
	if (apart)
		row_text(row, "note", "in-process, each process has an arena of its own");
}

static void memory_cells(struct row *row, const struct trial *trial)
{
	const double ram = trial->ram;

	if (trial->workload->trace) {
		row_null(row, "fill");
	} else {
		row_real(row, "fill", trial->fill);
		row_real(row, "fill_with_metadata",
			 trial->fill * ram / (ram + (double)trial->metadata));
	}
	row_int(row, "metadata_bytes", trial->metadata);
	if (trial->workload->kind == WORKLOAD_ASSEMBLER)
		row_int(row, "neighbour_runs", trial->neighbour_runs);
}

static void fault_cells(struct row *row, const struct trial *trial)
{
	const uint64_t call = trial->fault.call;
	char *what = xstrdup(trial->workload->name), *text;

	if (!trial->clients && call && call <= trial->plans->count) {
		const uint32_t size = op_bytes(trial->plans->ops[call - 1]);

		append_text(&what, size ? ", a request for %u bytes" : ", a free", size);
	}
	text = describe_fault(&trial->fault, what);
	row_text(row, "note", text);
	row_text(row, "error", text);
	free(text);
	free(what);
}

/* @glibc and @first, the same subject with the first number of clients, are to compare with. */
static void add_row(struct bench *bench, const struct trial *trial, const struct trial *glibc,
		    const struct trial *first)
{
	const struct series *times = &trial->timings.checked;
	const bool peer = trial->subject->kind == SUBJECT_PEER;
	const char *objection = trial->fault.code == -EBUSY ?
				"not applicable: serves one pool at a time" : trial->objection;
	struct row *row = table_add(&bench->results.rows);

	row_text(row, "policy", trial->subject->name);
	row_text(row, "workload", trial->workload->name);
	row_text(row, "backend", backend_name(trial->subject->backend));
	row_int(row, "seed", bench->options->seed);
	row_int(row, "clients", trial->clients ?: 1);
	row_int(row, "batch", bench->options->batch);
	row_bool(row, "applicable", !objection);
	row_bool(row, "peer", peer);
	if (objection || trial->fault.kind) {
		row_null(row, "ns_per_op");
		if (objection)
			row_text(row, "note", objection);
		else
			fault_cells(row, trial);
		return;
	}
	row_real(row, "ns_per_op", quantile(times, 0.5));
	row_real(row, "ns_min", quantile(times, 0));
	row_real(row, "ns_max", quantile(times, 1));
	if (glibc && glibc->timings.checked.count)
		row_real(row, "vs_glibc",
			 quantile(times, 0.5) / quantile(&glibc->timings.checked, 0.5));
	row_int(row, "failed", trial->failed);
	steadiness_cells(row, &trial->timings);
	if (trial->clients)
		load_cells(row, trial, first);
	else if (trial->stopped)
		row_text(row, "note",
			 "no fill where a run was stopped after a second; see --policy");
	else if (!peer)
		memory_cells(row, trial);
}

static void add_timeline(struct bench *bench, struct trial *trial)
{
	const struct trace *trace = trial->workload->trace;
	struct row *row = table_add(&bench->results.timelines);

	trial->timeline = timeline_new(trial->nr_ops, trace ? trace->log.peak_op : 0,
				       trial->nr_slots);
	run_guarded(trial->subject, trial_record, trial, &trial->fault);
	row_text(row, "workload", trial->workload->name);
	timeline_finish(trial->timeline, trial->subject, row);
}

static void add_rows(struct bench *bench, const struct round *round)
{
	const size_t each = bench->subjects.count;
	size_t glibc = 0, i;

	while (glibc < each && strcmp(bench->subjects.at[glibc].name, "glibc") != 0)
		glibc++;
	for (i = 0; i < round->count; i++) {
		struct trial *trial = &round->trials[i];

		if (bench->options->report && trial->nr_ops && trial->subject->kind != SUBJECT_PEER)
			add_timeline(bench, trial);
		add_row(bench, trial, glibc < each ? &round->trials[i - i % each + glibc] : NULL,
			&round->trials[i % each]);
	}
}

static struct round round_new(const struct bench *bench, const struct workload *workload)
{
	const size_t loads = bench->sweep->count ?: 1, each = bench->subjects.count;
	struct round round = { shared_alloc(loads * each * sizeof(struct trial)), loads * each };
	size_t n, i;

	for (n = 0; n < loads; n++) {
		const uint32_t clients = bench->sweep->count ? bench->sweep->at[n] :
					 workload->kind == WORKLOAD_HANDOFF ? HANDOFF_THREADS : 0;

		round.plans[n] = xcalloc(MAX_CLIENTS, sizeof(struct plan));
		for (i = 0; i < (clients ?: 1); i++)
			round.plans[n][i] = make_plan(workload, bench->options, i, clients);
		for (i = 0; i < each; i++) {
			struct trial *trial = &round.trials[n * each + i];

			trial->subject = &bench->subjects.at[i];
			trial->workload = workload;
			trial->options = bench->options;
			trial->plans = round.plans[n];
			trial->clients = clients;
			trial->may_stop = bench->summary;
			trial->objection = objection_to(trial);
		}
	}
	return round;
}

static void round_free(const struct round *round)
{
	size_t n, i;

	for (n = 0; n < MAX_LISTED && round->plans[n]; n++) {
		for (i = 0; i < MAX_CLIENTS; i++)
			free(round->plans[n][i].ops);
		free(round->plans[n]);
	}
	shared_free(round->trials, round->count * sizeof(struct trial));
}

static void run_trial(struct trial *trial, bool first)
{
	const struct subject *subject = trial->subject;

	if (trial->objection)
		return;
	if (first && !trial->clients)
		run_guarded(subject, trial_measure, trial, &trial->fault);
	if (wants_another(&trial->timings, trial->options) ||
	    (first && trial->subject->allocator && trial->timings.spent_ns < SLOW_RUN_NS))
		run_guarded(subject, trial->clients ? trial_load : trial_time, trial,
			    &trial->fault);
}

/* The trials take turns, so that a slow spell of the machine hits them all. */
static void run_workload(struct bench *bench, const struct workload *workload)
{
	const struct round round = round_new(bench, workload);
	const size_t runs = round.count * most_repeats(bench->options);
	size_t n;

	for (n = 0; n < runs; n++) {
		progress(workload->name, n, runs);
		run_trial(&round.trials[n % round.count], n < round.count);
	}
	add_rows(bench, &round);
	round_free(&round);
}

static char *describe(const struct bench *bench)
{
	const struct options *options = bench->options;
	char *text = xasprintf("%s backend, ", backend_name(backend_choose(options)));
	size_t i;

	if (bench->sweep->count)
		append_text(&text, "%s in the shared arena",
			    options->threads.count ? "threads" : "processes");
	else
		append_text(&text, "one client in a private arena");
	for (i = 0; !bench->sweep->count && i < bench->workloads.count; i++)
		if (bench->workloads.at[i].kind == WORKLOAD_HANDOFF)
			append_text(&text, " (handoff: two threads)");
	append_text(&text, options->batch ? ", batches of %u" : ", single calls", options->batch);
	append_text(&text, ", seed %u, median of up to %u\n", options->seed,
		    most_repeats(options));
	if (bench->sweep->count)
		append_text(&text, "ns/call is over all clients; %s %s\n",
			    "median, 99% and worst are ns for one",
			    options->batch ? "batch" : "call, reading the clock included");
	if (bench->summary)
		append_text(&text, "Each cell is ns a call, and %s.\n",
			    "how full the arena was at the first failure");
	return text;
}

int cmd_bench(const struct options *options)
{
	struct bench bench = {
		options, options->threads.count ? &options->threads : &options->processes,
		.results = { .columns = columns, .released_keys = released_keys },
	};
	struct results *results = &bench.results;
	size_t i;

	if (options->threads.count && options->processes.count)
		errx(EXIT_USAGE, "choose --threads or --processes");
	check_writable(options->report);
	bench.summary = !options->policy && !options->workload && !options->sizes &&
			!bench.sweep->count && !options->json && !options->csv && !options->report;
	bench.workloads = select_workloads(options);
	bench.subjects = select_subjects(options, true);
	prepare_for_timing(options);
	for (i = 0; i < bench.workloads.count; i++)
		run_workload(&bench, &bench.workloads.at[i]);

	results->heading = describe(&bench);
	results->verdict = bench_verdict(&results->rows, backend_name(backend_choose(options)));
	add_notes(results, options);
	if (bench.summary)
		print_summary(results, bench.subjects.count);
	else
		print_data(results, options);
	workloads_free(&bench.workloads);
	subjects_free(&bench.subjects);
	return results_finish(results, options);
}
