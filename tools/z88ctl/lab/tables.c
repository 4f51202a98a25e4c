// SPDX-License-Identifier: GPL-2.0
/*
 * The tables of replay and bench. fields[] says which columns each has.
 *
 * Most have a row for each allocator, and columns for each trace or workload. Under load there is a
 * row for each run.
 */
#include "charts.h"
#include "ranking.h"

#define SPARK_STEPS	16

/* The bit in builder.marks that stands for a cell with no figure. */
#define MARK_DASH	(1U << 31)

/* A line of a table, and where its figures come from. */
struct line {
	const struct run *run;	/* by allocator, this is the one in the first comparison */
	/* Under load, a line may show a run's neighbour, or the run without its neighbours. */
	const struct result *aside;
	const char *name;

	/* The lines are sorted by these, in order. */
	size_t section;
	bool goes_last;
	double key;
	bool is_settled;	/* some field has given it those */
};

struct builder {
	const struct lab *lab;
	struct grid *grid;
	struct line *lines;	/* one for each row of @grid, but the device's own */
	size_t count;
	unsigned int marks;	/* all that the cells have */
};

static size_t allocator_of(const struct lab *lab, const struct line *line)
{
	return line->run->allocator - lab->allocators.at;
}

static int best_first(const void *a, const void *b)
{
	const struct line *first = a, *second = b;

	if (first->section != second->section)
		return first->section < second->section ? -1 : 1;
	if (first->goes_last != second->goes_last)
		return first->goes_last ? 1 : -1;
	if (first->key != second->key)
		return first->key < second->key ? -1 : 1;
	return strcmp(first->name, second->name);
}

/* Write @score, a score by @field, into @cell, and note its marks for the legend. */
static void set_cell(struct builder *builder, struct grid_cell *cell, const struct field *field,
		     const struct score *score)
{
	const unsigned int marks = score->marks;

	if (is_known(&score->figure)) {
		/* The tilde goes in front, where it reads as "about". */
		cell_printf(cell, "%s%s", marks & MARK_UNSTEADY ? "~" : "",
			    field->unit->format(score->figure.value).text);
		snprintf(cell->marks, sizeof(cell->marks), "%s%s%s", marks & MARK_BEST ? "*" : "",
			 marks & MARK_NO_COPY ? "+" : "", marks & MARKS_NOT_RANKED ? "!" : "");
		builder->marks |= marks;
	} else if (score->figure.is_set && field->if_null) {
		cell_printf(cell, "%s", field->if_null);
	} else if (score->group == GROUP_WRONG) {
		cell_printf(cell, "error");
	} else {
		cell_printf(cell, "-");
		builder->marks |= MARK_DASH;
	}
}

/* Give the table of @builder a legend for the marks that it has used, and free @builder's lines. */
static void finish(struct builder *builder)
{
	static const struct {
		enum mark mark;
		const char *meaning;
	} reasons[] = {
		{ MARK_NO_ROOM, "did not fit" },
		{ MARK_REFUSED, "refused over 0.1%" },
		{ MARK_IN_PROCESS, "made no system calls" },
		{ MARK_LESS_MEMORY, "had less memory" },
		{ MARK_PARTIAL, "lacks a figure" },
		{ MARK_SYSTEM, "has no fixed heap" },
	};
	char **legend = &builder->grid->legend, *why = NULL;
	size_t i;

	if (builder->marks & MARK_BEST)
		append_text(legend, "* best or tied\n");
	if (builder->marks & MARK_UNSTEADY)
		append_text(legend, "~ unsteady\n");
	if (builder->marks & MARK_NO_COPY)
		append_text(legend, "+ excludes realloc's copy\n");
	for (i = 0; i < ARRAY_SIZE(reasons); i++)
		if (builder->marks & reasons[i].mark)
			append_text(&why, "%s%s", why ? ", or " : "", reasons[i].meaning);
	if (why)
		append_text(legend, "! not ranked: %s\n", why);
	if (builder->marks & MARK_DASH)
		append_text(legend, "- not applicable\n");
	free(why);
	free(builder->lines);
}

/* Return true if tables show @field at all. With --z88-time, OZ's time on this machine is noise. */
static bool is_shown(const struct lab *lab, const struct field *field)
{
	size_t i;

	for (i = 0; i < lab->allocators.count; i++)
		if (!is_oz(&lab->allocators.at[i]))
			return true;
	return !(lab->method.z88_time && field->traits & IS_HOST_TIME);
}

static const char *section_heading(enum group group)
{
	static const char *const headings[NR_GROUPS] = {
		[GROUP_SIZED_FREE] = "Not drop-in: free() must be given the block's size",
		[GROUP_UNALIGNED] = "Not drop-in: blocks are less aligned than malloc()'s must be",
		[GROUP_NOT_OZ] = "Not ranked: these are not on a Z88",
		[GROUP_SYSTEM] = "Not ranked: system allocators, in-process and with no fixed heap",
		[GROUP_WRONG] = "Not ranked: these went wrong",
	};

	return headings[group];
}

/*
 * Give the lines of @builder that have no sort key yet their score by @field, over @count
 * comparisons from number @first on.
 */
static void sort_by(struct builder *builder, const struct field *field, size_t first, size_t count)
{
	const struct ranking ranking = rank_by(builder->lab, field, first, count);
	struct line *line;

	for (line = builder->lines; line < builder->lines + builder->count; line++) {
		const struct score *score = &ranking.scores[allocator_of(builder->lab, line)];

		line->section = MAX(line->section, score->group);
		if (line->is_settled)
			continue;
		line->is_settled = score->figure.is_set;
		line->key = sort_key(field, score);
		/* Failed requests, or a trace missing from a mean, make a figure look too good. */
		line->goes_last = !is_known(&score->figure) || score->marks & MARK_PARTIAL ||
				  (score->marks & MARK_NO_ROOM && !(field->traits & IS_ABOUT_NEED));
	}
	free(ranking.scores);
}

/*
 * Start a table that has a row for each allocator which was not skipped in all of @count
 * comparisons from number @first on. The rows are sorted by their time on a Z88, or else by
 * @main_field, or else by the first other column in @place that they have a value for.
 */
static struct builder by_allocator(struct report *report, const struct lab *lab, size_t first,
				   size_t count, const struct field *main_field, unsigned int place)
{
	struct builder builder = { lab, report_add_grid(report) };
	const struct field *field;
	size_t i, n;

	for (i = 0; i < lab->allocators.count; i++) {
		for (n = first; n < first + count && comparison(lab, n)[i].skip_reason;)
			n++;
		if (n < first + count)
			*APPEND(builder.lines, builder.count) = (struct line) {
				&comparison(lab, first)[i], NULL, lab->allocators.at[i].label
			};
	}
	sort_by(&builder, field_of("z88_seconds"), first, count);
	sort_by(&builder, main_field, first, count);
	for_each_field(field)
		if (field->places & place)
			sort_by(&builder, field, first, count);
	if (builder.count)
		qsort(builder.lines, builder.count, sizeof(*builder.lines), best_first);
	for (i = 0; i < builder.count; i++) {
		struct grid_row *row = grid_add_row(builder.grid, builder.lines[i].name);

		row->section = section_heading(builder.lines[i].section);
		row->is_wrong = builder.lines[i].section == GROUP_WRONG;
	}
	return builder;
}

/*
 * Add a column of the allocators' scores by @field, over @count comparisons from number @first on.
 * Return its cells, or NULL without adding it if none of those has the field.
 */
static struct grid_cell *add_column(struct builder *builder, const char *heading, const char *title,
				    const struct field *field, size_t first, size_t count)
{
	const struct ranking ranking = rank_by(builder->lab, field, first, count);
	struct grid_cell *cells = NULL;
	size_t i;

	if (ranking.nr_comparisons || field->if_null)
		cells = grid_add_column(builder->grid, heading, title, COLUMN_FIGURES);
	for (i = 0; cells && i < builder->count; i++)
		set_cell(builder, &cells[i], field,
			 &ranking.scores[allocator_of(builder->lab, &builder->lines[i])]);
	free(ranking.scores);
	return cells;
}

/*
 * Add the columns that follow the memory in a table of replay's, over @count traces from number
 * @first on. The last says which allocators fit. A trace that has missed calls can prove that a
 * program does not fit but not that it does, so its cells say "maybe" in place of "yes".
 */
static void add_replay_columns(struct builder *builder, size_t first, size_t count)
{
	const struct lab *lab = builder->lab;
	const bool is_incomplete = has_warnings(lab, first, count);
	const uint32_t heap = lab->method.heap;
	const struct field *field;
	struct grid_cell *cells;
	struct ranking fits;
	char *title;
	size_t i;

	for_each_field(field)
		if (field->places & IN_REPLAY && !(field->traits & IS_ABOUT_NEED) &&
		    is_shown(lab, field))
			add_column(builder, "", field->title, field, first, count);
	if (!is_fit_in_question(lab))
		return;

	title = xstrdup(is_incomplete ? "room" : "fits");
	if (heap && heap % 1024 == 0 && !is_incomplete)
		append_text(&title, " %s", in_bytes(heap).text);
	cells = grid_add_column(builder->grid, "", title, COLUMN_TEXT);
	fits = rank_by(lab, field_of("fits"), first, count);
	for (i = 0; i < builder->count; i++) {
		const struct score *score = &fits.scores[allocator_of(lab, &builder->lines[i])];

		if (is_known(&score->figure) && score->group != GROUP_WRONG)
			cell_printf(&cells[i], "%s", score->marks & MARKS_NOT_RANKED ? "no" :
				    is_incomplete ? "maybe" : "yes");
	}
	free(fits.scores);
	free(title);
}

/*
 * Fill in the @bar that a table draws for @run, by dividing the memory that it needs into live
 * bytes, overhead and holes.
 *
 * The live bytes are the trace's peak. The overhead has two parts: the metadata outside the heap,
 * and the bytes inside it that were neither live nor free when the trace failed in a heap one page
 * too small. Whatever remains counts as holes.
 */
static void fill_bar(double *bar, const struct run *run)
{
	const double need = result_get(&run->result, "need_bytes");
	const struct oom_report *why = &run->why;
	const uint64_t overhead = why->heap - why->live - why->holes + run->outside;

	bar[BAR_LIVE] = fmin((double)run->neediest->peak_demand, need);
	bar[BAR_OVERHEAD] = need - bar[BAR_LIVE];
	if (why->heap)
		bar[BAR_OVERHEAD] = fmin(bar[BAR_OVERHEAD], (double)overhead);
	bar[BAR_HOLES] = need - bar[BAR_LIVE] - bar[BAR_OVERHEAD];
}

/* Add the table of trace number @number: what each allocator needs, as a number and a bar. */
static struct grid *add_trace_table(struct report *report, const struct lab *lab, size_t number)
{
	const struct workload *workload = comparison(lab, number)->demand.workload;
	const struct field *need = field_of("need_bytes");
	struct builder builder = by_allocator(report, lab, number, 1, need, IN_REPLAY);
	const uint64_t span = trace_span(workload->trace);
	struct grid_cell *cells;
	size_t i;

	for (i = 0; i < builder.count; i++)
		if (!went_wrong(builder.lines[i].run))
			fill_bar(builder.grid->rows[i].bar, builder.lines[i].run);
	if (span) {
		struct grid_row *row = grid_add_row(builder.grid, "(device)");

		row->section = "As the log shows it";
		row->remark = "or more were used by the device's own allocator";
	}
	cells = add_column(&builder, "", workload->warnings ? "at least" : need->title, need,
			   number, 1);
	if (span)
		cell_printf(&cells[builder.count], "%s", with_commas(span).text);
	grid_add_column(builder.grid, "", "", COLUMN_BARS);
	add_replay_columns(&builder, number, 1);
	finish(&builder);
	return builder.grid;
}

/* Add the table of several traces: each allocator's utilisation on each, and its means. */
static void add_traces_table(struct report *report, const struct lab *lab)
{
	const struct field *field = field_of("utilisation");
	const size_t count = lab->nr_comparisons;
	struct builder builder = by_allocator(report, lab, 0, count, field, IN_REPLAY);
	size_t i;

	add_column(&builder, "", field->title, field, 0, count);
	add_replay_columns(&builder, 0, count);
	for (i = 0; i < count; i++)
		add_column(&builder, "", lab->workloads.at[i].label, field, i, 1);
	finish(&builder);

	for (i = 0; i < count; i++) {
		const struct process *largest = lab->workloads.at[i].trace->processes;
		struct grid *grid = add_trace_table(report, lab, i);

		grid->shown = IF_VERBOSE;
		grid->caption = xasprintf("%s: at most %s live\n", lab->workloads.at[i].label,
					  counted(largest->peak_live_bytes, "byte").text);
	}
}

/* Add the table of bench with one client, which has columns for each workload. */
static void add_workloads_table(struct report *report, const struct lab *lab)
{
	const struct field *time = field_of("ns_compared"), *field;
	struct builder builder = by_allocator(report, lab, 0, lab->nr_comparisons, time, IN_BENCH);
	size_t i;

	for (i = 0; i < lab->nr_comparisons; i++)
		for_each_field(field)
			if (field->places & IN_BENCH && is_shown(lab, field))
				add_column(&builder, comparison(lab, i)->demand.workload->label,
					   field == time ? "ns" : field->title, field, i, 1);
	finish(&builder);
}

/* Append to the lines of @builder one for each run of comparison @number, the best first. */
static void add_run_lines(struct builder *builder, size_t number)
{
	const struct lab *lab = builder->lab;
	const struct field *field = field_of(lab->method.lockstep ? "failed_share" : "ns_compared");
	const struct ranking ranking = rank_by(lab, field, number, 1);
	const size_t first = builder->count;
	size_t i;

	for (i = 0; i < lab->allocators.count; i++) {
		const struct run *run = &comparison(lab, number)[i];
		const struct score *score = &ranking.scores[i];

		if (!run->skip_reason)
			*APPEND(builder->lines, builder->count) = (struct line) {
				run, NULL, run->allocator->label,
				.goes_last = score->marks & MARKS_NOT_RANKED,
				.key = sort_key(field, score)
			};
	}
	if (builder->count > first)
		qsort(builder->lines + first, builder->count - first, sizeof(struct line),
		      best_first);
	free(ranking.scores);
}

/* Add @line to @builder and its grid, with @prefix in front of its name. */
static void add_line(struct builder *builder, const char *prefix, struct line line)
{
	char *name = xasprintf("%s%s", prefix, line.name);

	*APPEND(builder->lines, builder->count) = line;
	grid_add_row(builder->grid, name)->is_wrong = went_wrong(line.run);
	free(name);
}

/*
 * Start a table with a row for each run under load, and the columns that say which run it is. With
 * @has_asides, each is followed by rows for the same clients alone, and for their neighbours.
 */
static struct builder by_run(struct report *report, const struct lab *lab, bool has_asides)
{
	struct builder builder = { lab, report_add_grid(report) }, runs = { lab };
	struct grid_cell *workloads = NULL, *clients;
	size_t i, n;

	for (i = 0; i < lab->nr_comparisons; i++)
		add_run_lines(&runs, i);
	for (i = 0; i < runs.count; i++) {
		const struct run *run = runs.lines[i].run;

		add_line(&builder, "", runs.lines[i]);
		for (n = 0; has_asides && run->neighbours && n < lab->method.nr_neighbours; n++)
			add_line(&builder, "  + ", (struct line) {
				run, &run->neighbours[n], lab->method.neighbours[n].allocator->label
			});
		if (has_asides && run->alone)
			add_line(&builder, "  ", (struct line) { run, run->alone, "alone" });
	}
	free(runs.lines);

	if (lab->workloads.count > 1)
		workloads = grid_add_column(builder.grid, "", "workload", COLUMN_TEXT);
	clients = grid_add_column(builder.grid, "", "clients", COLUMN_FIGURES);
	builder.grid->nr_keys = builder.grid->nr_columns;
	for (i = 0; i < builder.count; i++) {
		const struct line *line = &builder.lines[i];

		if (workloads && !line->aside)
			cell_printf(&workloads[i], "%s", line->run->demand.workload->label);
		cell_printf(&clients[i], "%.0f",
			    result_get(line->aside ?: &line->run->result, "clients"));
	}
	return builder;
}

/* Add a column for @field to a table from by_run(), unless no run has a value for it. */
static void add_run_column(struct builder *builder, const struct field *field)
{
	const struct lab *lab = builder->lab;
	const struct ranking overall = rank_by(lab, field, 0, lab->nr_comparisons);
	struct grid_cell *cells;
	size_t i;

	free(overall.scores);
	if (!overall.nr_comparisons)
		return;
	cells = grid_add_column(builder->grid, "", field->title, COLUMN_FIGURES);
	for (i = 0; i < builder->count; i++) {
		const struct line *line = &builder->lines[i];
		struct ranking ranking;

		if (line->aside) {
			const struct figure *figure = figure_of(line->aside, field);

			if (is_known(figure))
				cell_printf(&cells[i], "%s",
					    field->unit->format(figure->value).text);
			continue;
		}
		ranking = rank_by(lab, field, (line->run - lab->runs) / lab->allocators.count, 1);
		set_cell(builder, &cells[i], field, &ranking.scores[allocator_of(lab, line)]);
		free(ranking.scores);
	}
}

/*
 * Add a table with a row for each run, and a column for each field that appears in any of @places.
 */
static struct grid *add_load_table(struct report *report, const struct lab *lab,
				   unsigned int places)
{
	struct builder builder = by_run(report, lab, true);
	const struct field *field;

	for_each_field(field)
		if (field->places & places)
			add_run_column(&builder, field);
	finish(&builder);
	return builder.grid;
}

/* Return the value of @trend in step number @step of SPARK_STEPS of the timeline of @run. */
static double spark_value(const struct run *run, const struct trend *trend, size_t step)
{
	const size_t count = timeline_of(run)->count, first = step * count / SPARK_STEPS;
	const size_t end = MAX((step + 1) * count / SPARK_STEPS, first + 1);
	double sum = 0;
	size_t i;

	for (i = first; i < end; i++)
		sum += trend->value(run, i);
	return sum / (double)(end - first);
}

/* Add a column with a sparkline of @trend for each run. All have one scale, which starts at 0. */
static void add_spark_column(struct builder *builder, const struct trend *trend)
{
	const struct field *field = field_of(trend->field);
	struct grid_cell *cells;
	double top = 0;
	size_t i, step;
	char *title;

	for (i = 0; i < builder->count; i++)
		for (step = 0; timeline_of(builder->lines[i].run) && step < SPARK_STEPS; step++)
			top = fmax(top, spark_value(builder->lines[i].run, trend, step));
	title = xasprintf("%s 0-%s", field->title, field->unit->format(top).text);
	cells = grid_add_column(builder->grid, "", top ? title : field->title, COLUMN_SPARKS);
	for (i = 0; i < builder->count; i++) {
		for (step = 0; timeline_of(builder->lines[i].run) && step < SPARK_STEPS; step++) {
			const double value = spark_value(builder->lines[i].run, trend, step);

			/* Round up, so that only 0 itself is drawn as 0. */
			if (!isnan(value))
				cells[i].figure[step] = (char)('0' + ceil(value / (top ?: 1) *
									  (SPARK_LEVELS - 1)));
		}
	}
	free(title);
}

/* Add a table that shows how each run changed over its duration. The page has charts instead. */
static void add_trends_table(struct report *report, const struct lab *lab)
{
	struct builder builder = by_run(report, lab, false);
	const struct trend *trend;

	builder.grid->shown = ON_TERMINAL;
	builder.grid->caption = xstrdup("From the start of each run to its end\n");
	for (trend = trends; trend->value; trend++)
		if (trend->has_sparkline)
			add_spark_column(&builder, trend);
	finish(&builder);
}

static void add_load_tables(struct report *report, const struct lab *lab)
{
	unsigned int places = lab->method.lockstep ? IN_LOCKSTEP : IN_LOAD;
	const struct run *run;

	for_each_run(run, lab) {
		if (!run->has_room)
			places |= IN_OVERLOAD;
		/* "all" brings workloads that have one client, and those that have several. */
		if (!run->demand.clients)
			places |= IN_BENCH;
	}
	add_load_table(report, lab, places);
	if (lab->method.duration_ns)
		add_trends_table(report, lab);
	if (!lab->method.lockstep)
		add_load_table(report, lab, IN_VERBOSE)->shown = IF_VERBOSE;
}

void add_tables(struct report *report, const struct lab *lab)
{
	if (lab->is_under_load)
		add_load_tables(report, lab);
	else if (!lab->method.sizes_heap)
		add_workloads_table(report, lab);
	else if (lab->nr_comparisons > 1)
		add_traces_table(report, lab);
	else
		add_trace_table(report, lab, 0);
}
