// SPDX-License-Identifier: GPL-2.0
/* z88ctl bench: synthetic workloads on each policy and peer. */
#include <stddef.h>

#include "bench.h"

#define SLOT_SIZE	(Z88_ARENA_SIZE / Z88_SLOTS)

static const struct z88_machine machine = { { SLOT_SIZE, SLOT_SIZE, SLOT_SIZE, SLOT_SIZE } };

static const struct column columns[] = {
	{ "workload", "workload" }, { "policy", "policy" }, { "ns_per_op", "ns/call", ONE_PLACE },
	{ "ns_min", "min", ONE_PLACE }, { "ns_max", "max", ONE_PLACE },
	{ "vs_glibc", "/glibc", TWO_PLACES }, { "ops_per_second", "calls/s" },
	{ "p50_ns", "p50" }, { "p99_ns", "p99" }, { "worst_ns", "worst" }, { "failed", "failed" },
	{ "fill", "fill", PERCENT }, { "fill_with_metadata", "with bookkeeping", PERCENT },
	{ "metadata_bytes", "bookkeeping" }, { "note", "" }, {}
};

struct bench {
	const struct options *options;
	uint32_t clients;	/* 0 for one, alone in a private arena */
	const struct subject *subjects[MAX_SUBJECTS];
	size_t nr_subjects;
	size_t runs_done, runs;
	struct table results;
	struct table timelines;
};

/* Past the timed ops, go one at a time so as to stop at the first failure. */
static void fill_up(struct runner *runner, const struct plan *plan, struct timeline *timeline)
{
	while (!runner->failed && runner->done < plan->count)
		runner_play(runner, plan->ops + runner->done, 1, timeline);
}

static struct sample sample_alone(const struct subject *subject, const struct plan *plan,
				  const struct options *options, bool with_fill)
{
	struct sample sample = {};
	struct runner runner;

	runner_open(&runner, subject, options, &machine, plan->nr_slots);
	runner_run(&runner, plan->ops, plan->nr_setup);
	runner_play(&runner, plan->ops + plan->nr_setup, plan->nr_timed, NULL);
	sample.ns_per_op = (double)runner.ns / (double)plan->nr_timed;
	sample.failed = (double)runner.failed;
	if (with_fill && runner.z) {
		fill_up(&runner, plan, NULL);
		sample.fill = (double)live_bytes_after(plan, runner.first_failure) / Z88_ARENA_SIZE;
		sample.metadata = (double)runner_stats(&runner).metadata;
	}
	runner_close(&runner);
	return sample;
}

/* A run of its own, so that the snapshots disturb no timing. */
static void timeline_alone(struct bench *bench, const struct subject *subject,
		       const struct workload *workload)
{
	struct plan plan = make_plan(workload, bench->options, 0, 0);
	struct timeline *timeline = timeline_new(plan.count, plan.nr_slots);
	struct row *row = table_add(&bench->timelines);
	struct runner runner;

	runner_open(&runner, subject, bench->options, &machine, plan.nr_slots);
	runner_play(&runner, plan.ops, plan.nr_setup + plan.nr_timed, timeline);
	fill_up(&runner, &plan, timeline);
	row_text(row, "workload", workload->name);
	timeline_finish(timeline, &runner, row);
	runner_close(&runner);
	free(plan.ops);
}

static int ascending(const void *a, const void *b)
{
	const double *first = a, *second = b;

	return (*first > *second) - (*first < *second);
}

/* Of one field of each run's sample: 0 is the least, 0.5 the median, 1 the greatest. */
#define QUANTILE(field, share)	quantile(bench, samples, offsetof(struct sample, field), share)

static double quantile(const struct bench *bench, const struct sample *samples, size_t offset,
		       double share)
{
	const size_t count = bench->options->repeat;
	double *values = xcalloc(count, sizeof(*values)), value;
	size_t i;

	for (i = 0; i < count; i++)
		memcpy(&values[i], (const char *)&samples[i] + offset, sizeof(*values));
	qsort(values, count, sizeof(*values), ascending);
	value = values[(size_t)(share * (double)(count - 1))];
	free(values);
	return value;
}

static void sample_cells(struct row *row, const struct bench *bench, const struct sample *samples,
			 double glibc_ns, bool has_arena)
{
	const double ns = QUANTILE(ns_per_op, 0.5);

	row_real(row, "ns_per_op", ns);
	row_real(row, "ns_min", QUANTILE(ns_per_op, 0));
	row_real(row, "ns_max", QUANTILE(ns_per_op, 1));
	if (glibc_ns > 0)
		row_real(row, "vs_glibc", ns / glibc_ns);
	row_int(row, "failed", (uint64_t)QUANTILE(failed, 1));
	if (bench->clients) {
		row_int(row, "ops_per_second", (uint64_t)(1e9 / ns));
		row_int(row, "p50_ns", (uint64_t)QUANTILE(p50, 0.5));
		row_int(row, "p99_ns", (uint64_t)QUANTILE(p99, 0.5));
		row_int(row, "worst_ns", (uint64_t)QUANTILE(worst, 1));
	} else if (has_arena) {
		row_real(row, "fill", samples->fill);
		row_real(row, "fill_with_metadata",
			 samples->fill * Z88_ARENA_SIZE / (Z88_ARENA_SIZE + samples->metadata));
		row_int(row, "metadata_bytes", (uint64_t)samples->metadata);
	}
}

static const char *objection_to(const struct bench *bench, size_t subject,
				const struct workload *workload)
{
	return subject_objection(bench->subjects[subject], workload->max_size,
				 bench->options->batch);
}

/* @samples has each subject's runs, one subject after another. */
static void add_results(struct bench *bench, const struct workload *workload,
			const struct sample *samples)
{
	const struct options *options = bench->options;
	double glibc_ns = 0;
	size_t i;

	for (i = 0; i < bench->nr_subjects; i++)
		if (!strcmp(bench->subjects[i]->name, "glibc"))
			glibc_ns = quantile(bench, samples + i * options->repeat,
					    offsetof(struct sample, ns_per_op), 0.5);
	for (i = 0; i < bench->nr_subjects; i++) {
		const bool has_arena = bench->subjects[i]->kind != SUBJECT_PEER;
		const char *objection = objection_to(bench, i, workload);
		struct row *row = table_add(&bench->results);

		row_text(row, "policy", bench->subjects[i]->name);
		row_text(row, "workload", workload->name);
		row_text(row, "backend", backend_name(backend_choose(options)));
		row_int(row, "seed", options->seed);
		row_int(row, "clients", bench->clients ?: 1);
		row_int(row, "batch", options->batch);
		row_bool(row, "applicable", !objection);
		if (objection) {
			row_null(row, "ns_per_op");
			row_text(row, "note", objection);
			continue;
		}
		sample_cells(row, bench, samples + i * options->repeat, glibc_ns, has_arena);
		if (options->report && has_arena)
			timeline_alone(bench, bench->subjects[i], workload);
	}
}

static void run_workload(struct bench *bench, const struct workload *workload)
{
	const struct options *options = bench->options;
	struct sample *samples = xcalloc(bench->nr_subjects * options->repeat, sizeof(*samples));
	const uint32_t nr_plans = bench->clients ?: 1;
	struct plan *plans = xcalloc(nr_plans, sizeof(*plans));
	size_t run, i;

	for (i = 0; i < nr_plans; i++)
		plans[i] = make_plan(workload, options, i, bench->clients);
	/* The subjects take turns, so that a slow spell of the machine hits them all. */
	for (run = 0; run < options->repeat; run++) {
		for (i = 0; i < bench->nr_subjects; i++) {
			progress(workload->name, bench->runs_done++, bench->runs);
			if (!objection_to(bench, i, workload))
				samples[i * options->repeat + run] = bench->clients ?
					sample_load(bench->subjects[i], plans, options) :
					sample_alone(bench->subjects[i], plans, options, !run);
		}
	}
	add_results(bench, workload, samples);
	for (i = 0; i < nr_plans; i++)
		free(plans[i].ops);
	free(plans);
	free(samples);
}

static char *describe(const struct bench *bench)
{
	const struct options *options = bench->options;
	const enum z88_backend backend = backend_choose(options);
	const char *latencies = options->batch ? "; latencies are of a batch, in ns" :
				"; latencies are in ns, and include reading the clock";
	char *who, *how, *text;

	if (!bench->clients)
		who = xstrdup("one client on machine 1M 1M 1M 1M");
	else if (options->processes && backend == Z88_EMBEDDED)
		who = xasprintf("%u process(es), each with an arena of its own", bench->clients);
	else
		who = xasprintf("%u %s in the shared arena", bench->clients,
				options->threads ? "thread(s)" : "process(es)");
	how = options->batch ? xasprintf("batches of %u", options->batch) : xstrdup("single calls");
	text = xasprintf("%s backend, %s, %s\nmedian of %u runs of %u calls, seed %u%s\n",
			 backend_name(backend), who, how, options->repeat, options->ops,
			 options->seed, bench->clients ? latencies : "");
	free(who);
	free(how);
	return text;
}

int cmd_bench(const struct options *options)
{
	struct bench bench = { options, options->threads ?: options->processes };
	size_t chosen[NR_WORKLOADS], count, i;
	const char *names[NR_WORKLOADS];
	char *heading;

	if (options->threads && options->processes)
		errx(EXIT_USAGE, "choose --threads or --processes");
	for (i = 0; i < NR_WORKLOADS; i++)
		names[i] = workloads[i].name;
	count = select_names(options->workload, "workload", names, NR_WORKLOADS, chosen);
	bench.nr_subjects = select_subjects(options->policy, true, bench.subjects);
	bench.runs = count * bench.nr_subjects * options->repeat;
	check_writable(options->report);
	z88_close(backend_open(options));

	heading = describe(&bench);
	for (i = 0; i < count; i++)
		run_workload(&bench, &workloads[chosen[i]]);
	print_results(options, &bench.results, columns, heading);
	if (options->report)
		write_report(options->report, heading, &bench.results, columns, &bench.timelines);
	table_free(&bench.results);
	table_free(&bench.timelines);
	free(heading);
	return 0;
}
