// SPDX-License-Identifier: GPL-2.0
/* Choosing the charts of a report, and the points in them. */
#include "charts.h"
#include "ranking.h"

/* An error bar on a count of refusals is this many standard errors either way: 95% confidence. */
#define STANDARD_ERRORS	1.96

/* Return the list @key in the result of @run, or NULL if it has none. */
static const struct table *list_of(const struct run *run, const char *key)
{
	const struct cell *cell = row_find(&run->result.row, key);

	return cell && cell->table.count ? &cell->table : NULL;
}

const struct table *timeline_of(const struct run *run)
{
	return list_of(run, "timeline");
}

/* Return the number @key of @row, or NAN if it has none. */
static double number_of(const struct row *row, const char *key)
{
	return row_has(row, key) ? row_number(row, key) : NAN;
}

static double share_failed(const struct row *row)
{
	return row_number(row, "failed") / (row_number(row, "requests") ?: 1);
}

static double throughput_at(const struct run *run, size_t number)
{
	return run->method->lockstep ? NAN : 1e9 / compared_times(run)->at[number];
}

static double p99_at(const struct run *run, size_t number)
{
	return number_of(&timeline_of(run)->rows[number], "p99_ns");
}

static double refusals_at(const struct run *run, size_t number)
{
	return share_failed(&timeline_of(run)->rows[number]);
}

static double held_over_live_at(const struct run *run, size_t number)
{
	const struct row *interval = &timeline_of(run)->rows[number];

	return number_of(interval, "held_bytes") / (row_number(interval, "live_bytes") ?: NAN);
}

const struct trend trends[] = {
	{ "ops_per_second", throughput_at, true },
	{ "p99_ns", p99_at },
	{ "failed_share", refusals_at, true },
	{ "held_over_live", held_over_live_at, true },
	{}
};

/* Give @point, the share of the requests in @row that failed, a bar for its sampling error. */
static void add_binomial_bar(struct point *point, const struct row *row)
{
	const double error = STANDARD_ERRORS * sqrt(point->y * (1 - point->y) /
						    (row_number(row, "requests") ?: 1));

	point->low = fmax(point->y - error, 0);
	point->high = point->y + error;
}

/* Return true if the times of @run can be drawn beside those that are ranked. */
static bool has_comparable_time(const struct lab *lab, const struct run *run)
{
	const size_t each = lab->allocators.count, index = run - lab->runs;
	const struct ranking ranking = rank_by(lab, field_of("ns_compared"), index / each, 1);
	const unsigned int marks = ranking.scores[index % each].marks;

	free(ranking.scores);
	/* A system allocator is drawn for comparison, but not against system calls. */
	return !(marks & (MARK_REFUSED | MARK_IN_PROCESS)) &&
	       !(is_system(run) && lab->method.backend == Z88_DEVICE &&
		 !has_only_system(&lab->allocators));
}

/* Add the chart of @field against the number of clients, on @workload. */
static void chart_against_clients(struct report *report, const struct lab *lab,
				  const struct workload *workload, const struct field *field)
{
	const struct run *run;

	chart_add(report, &(struct chart) {
		"Against clients", workload->label, field->caption, "clients", field->unit->is_share
	});
	for_each_run(run, lab) {
		struct figure figure = *figure_of(&run->result, field);

		if (run->demand.workload != workload || !run->demand.clients || !figure.is_set)
			continue;
		if (went_wrong(run) ||
		    (field->traits & IS_HOST_TIME && !has_comparable_time(lab, run)))
			figure = (struct figure) { .value = NAN };
		chart_add_point(report, (struct point) {
			run->allocator->label, with_commas(run->demand.clients).text, 0,
			figure.value, figure.low, figure.high
		});
	}
}

/* Add the chart of @trend over the timelines of the @count @runs of one comparison. */
static void chart_over_time(struct report *report, const struct run *runs, size_t count,
			    const char *variant, const struct trend *trend)
{
	const struct field *field = field_of(trend->field);
	const bool lockstep = runs->method->lockstep;
	const struct run *run;
	size_t i;

	chart_add(report, &(struct chart) {
		"Over time", variant, field->caption, lockstep ? "calls" : "seconds",
		field->unit->is_share
	});
	for (run = runs; run < runs + count; run++) {
		double calls = 0;

		for (i = 0; timeline_of(run) && i < timeline_of(run)->count; i++) {
			const struct row *interval = &timeline_of(run)->rows[i];
			struct point point = { run->allocator->label, .y = trend->value(run, i) };

			calls += row_number(interval, "calls");
			point.x = lockstep ? calls : row_number(interval, "seconds");
			if (trend->value == refusals_at)
				add_binomial_bar(&point, interval);
			if (!isnan(point.y))
				chart_add_point(report, point);
		}
	}
}

/* Add the chart of the figure @key of each client, in the @count @runs of one comparison. */
static void chart_each_client(struct report *report, const struct run *runs, size_t count,
			      struct chart chart, const char *key)
{
	const struct run *run;
	size_t i;

	chart_add(report, &chart);
	for (run = runs; run < runs + count; run++) {
		const struct table *clients = list_of(run, "per_client");

		for (i = 0; clients && i < clients->count; i++) {
			const struct row *client = &clients->rows[i];
			char *label = i < run->demand.clients ? xasprintf("%zu", i + 1) :
				      xasprintf("+%zu", i + 1 - run->demand.clients);
			struct point point = {
				run->allocator->label, label, .y = number_of(client, key)
			};

			if (!strcmp(key, "failed")) {
				point.y = share_failed(client);
				add_binomial_bar(&point, client);
			}
			if (!isnan(point.y))
				chart_add_point(report, point);
			free(label);
		}
	}
}

static bool has_timelines(const struct lab *lab)
{
	return lab->method.duration_ns || lab->method.lockstep;
}

/* Add the charts over time and for each client, of comparison @number. */
static void chart_comparison(struct report *report, const struct lab *lab, size_t number)
{
	static const struct {
		const char *key, *title;
		bool is_share, is_timed;
	} of_client[] = {
		{ "failed", "Requests refused", true },
		{ "served", "Share of the memory that it wanted and got", true },
		{ "calls", "Calls made", .is_timed = true },
		{ "p99_ns", "Latency that 99% stay within, in ns", .is_timed = true },
	};
	const struct run *runs = comparison(lab, number);
	const size_t count = lab->allocators.count;
	char *variant = xasprintf("%s, %s", runs->demand.workload->label,
				  counted(runs->demand.clients, "client").text);
	const char *x_title = lab->method.nr_neighbours ? "client; + marks a neighbour" : "client";
	const struct trend *trend;
	size_t i;

	for (trend = trends; trend->value; trend++)
		if (has_timelines(lab))
			chart_over_time(report, runs, count, variant, trend);
	for (i = 0; i < ARRAY_SIZE(of_client); i++)
		if (!of_client[i].is_timed || !lab->method.lockstep)
			chart_each_client(report, runs, count, (struct chart) {
				"For each client", variant, of_client[i].title, x_title,
				of_client[i].is_share, .is_scatter = true
			}, of_client[i].key);
	free(variant);
}

/*
 * Add a histogram called @name, such as that of the blocks' sizes, to @report. @bins has
 * HISTOGRAM_BINS counts. @rest counts the values that belong in no bin, such as the lifetimes of
 * blocks that are never freed.
 */
static void add_histogram(struct report *report, const char *name, const uint64_t *bins,
			  uint64_t rest)
{
	struct row *row = table_add(&report->histograms);
	struct table counts = {};
	size_t i;

	for (i = 0; i < HISTOGRAM_BINS; i++)
		row_int(table_add(&counts), "count", bins[i]);
	row_text(row, "name", name);
	row_table(row, "bins", counts);
	row_int(row, "rest", rest);
}

static void add_maps(struct report *report, const struct run *run)
{
	struct row *row = table_add(&report->maps);

	row_text(row, "label", run->allocator->label);
	row_text(row, "workload", run->demand.workload->name);
	row_text(row, "policy", run->allocator->name);
	row_table(row, "frames", page_maps_table(run->pass.maps));
}

void add_charts(struct report *report, const struct lab *lab)
{
	const bool has_sweep = lab->nr_comparisons > lab->workloads.count;
	const struct field *field;
	const struct run *run;
	size_t i;

	/* With one number of clients, a timeline says more than a chart of single points. */
	for (i = 0; lab->is_under_load && i < lab->workloads.count; i++)
		for_each_field(field)
			if (field->places & IN_CHART && (has_sweep || !has_timelines(lab)))
				chart_against_clients(report, lab, &lab->workloads.at[i], field);
	/* The most clients come first, since a menu starts at its first entry. */
	for (i = lab->nr_comparisons; i--;)
		if (clients_in(lab, i))
			chart_comparison(report, lab, i);
	for_each_run(run, lab)
		if (run->pass.maps && run->pass.maps->count && !went_wrong(run))
			add_maps(report, run);
	if (lab->method.sizes_heap && lab->workloads.count == 1) {
		const struct op_log *log = &lab->workloads.at->trace->log;

		add_histogram(report, "sizes", log->sizes, 0);
		add_histogram(report, "lifetimes", log->lifetimes, log->never_freed);
	}
}
