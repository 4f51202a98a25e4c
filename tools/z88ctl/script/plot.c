// SPDX-License-Identifier: GPL-2.0
/*
 * Drawing a script's rows as charts. One number of each row is its x. Each other number goes on
 * the chart for its key, in the line that the row's words and swept values name.
 */
#include <fnmatch.h>

#include "base/number.h"
#include "plot.h"
#include "report/report.h"
#include "verbs/row.h"

/* More would only slow a browser, and a script may make rows without end. */
#define MAX_ROWS	20000

/* A script may have any number of different keys, too. */
#define MAX_CHARTS	64

struct plotted_row {
	uint64_t number;	/* counts all the rows, drawn or not */
	const char *file;
	struct row row;
	const struct cell *x;	/* NULL if @number is the x */
	char *line;		/* the name of the line that it is on */
};

void plot_add(const struct row *row, void *context)
{
	struct plot *plot = context;
	struct plotted_row *slot;

	plot->nr_seen++;
	if (plot->count < MAX_ROWS) {
		slot = APPEND(plot->rows, plot->count);
	} else {
		/* Reservoir sampling: each row so far is equally likely to be among those kept. */
		const uint32_t index =
			random_between(&plot->random, 0, MIN(plot->nr_seen - 1, UINT32_MAX));

		if (index >= MAX_ROWS)
			return;
		slot = &plot->rows[index];
		row_free(&slot->row);
	}
	*slot = (struct plotted_row) { plot->nr_seen, plot->file };
	add_missing_cells(&slot->row, row);
}

/* Return true if @cell holds a number that the script has worked out, not one that was @swept. */
static bool is_measured(const struct cell *cell, const struct row *swept)
{
	return !cell->text && !row_find(swept, cell->key);
}

/*
 * Return the cell of @row that is its x, or NULL if it has only one number. That is its first
 * number, but a @swept one is the same throughout a run, so it is passed over unless each run makes
 * a @single row, or there would be nothing left to draw.
 */
static const struct cell *choose_x(const struct row *row, const struct row *swept, bool single)
{
	const struct cell *first_measured = NULL, *first_swept = NULL;
	size_t nr_measured = 0, i;

	for (i = 0; i < row->count; i++) {
		const struct cell *cell = &row->cells[i];

		if (is_measured(cell, swept)) {
			first_measured = first_measured ?: cell;
			nr_measured++;
		} else if (!cell->text) {
			first_swept = first_swept ?: cell;
		}
	}
	if (single && first_swept)
		return first_swept;
	return nr_measured > 1 ? first_measured : NULL;
}

/*
 * Return the name of the line that @plotted is on, such as "fast, size=8192". The caller frees it.
 */
static char *name_line(const struct plotted_row *plotted, const struct row *swept)
{
	char *name = xstrdup(plotted->file ?: "");
	size_t i;

	for (i = 0; i < plotted->row.count; i++) {
		const struct cell *cell = &plotted->row.cells[i];
		const char *comma = *name ? ", " : "";

		/* A pointer is text too, but names no line. */
		if (cell->text && fnmatch("[0-9A-F][0-9A-F]:????", cell->text, 0))
			append_text(&name, "%s%s", comma, cell->text);
		else if (cell != plotted->x && !cell->text && row_find(swept, cell->key))
			append_text(&name, "%s%s=%s", comma, cell->key,
				    to_digits(cell->number, 6).text);
	}
	return name;
}

static const char *x_title(const struct plotted_row *plotted)
{
	return plotted->x ? plotted->x->key : "row number";
}

/* Add the chart of @key against @against to @report, with a point for each row that has both. */
static void add_chart(struct report *report, const struct plot *plot, const char *key,
		      const char *against)
{
	size_t i;

	chart_add(report, &(struct chart) { .title = key, .x_title = against });
	for (i = 0; i < plot->count; i++) {
		const struct plotted_row *plotted = &plot->rows[i];
		const struct cell *y = row_find(&plotted->row, key);

		if (!y || y->text || strcmp(x_title(plotted), against) != 0)
			continue;
		chart_add_point(report, (struct point) {
			.series = *plotted->line ? plotted->line : key,
			.x = plotted->x ? plotted->x->number : (double)plotted->number,
			.y = y->number,
		});
	}
}

/*
 * Add a chart to @report for each pair of a measured key and an x. Return false if that would
 * take more than MAX_CHARTS.
 */
static bool add_charts(struct report *report, const struct plot *plot, const struct row *swept)
{
	struct {
		const char *key, *against;
	} drawn[MAX_CHARTS];
	size_t count = 0, i, n, k;

	for (i = 0; i < plot->count; i++) {
		const struct plotted_row *plotted = &plot->rows[i];

		for (n = 0; n < plotted->row.count; n++) {
			const struct cell *cell = &plotted->row.cells[n];

			if (cell == plotted->x || !is_measured(cell, swept))
				continue;
			for (k = 0; k < count; k++)
				if (!strcmp(drawn[k].key, cell->key) &&
				    !strcmp(drawn[k].against, x_title(plotted)))
					break;
			if (k < count)
				continue;
			if (count == MAX_CHARTS)
				return false;
			drawn[count].key = cell->key;
			drawn[count++].against = x_title(plotted);
			add_chart(report, plot, cell->key, x_title(plotted));
		}
	}
	return true;
}

static int by_number(const void *a, const void *b)
{
	const struct plotted_row *first = a, *second = b;

	return (first->number > second->number) - (first->number < second->number);
}

void plot_write(struct plot *plot, const struct row *swept, const char *heading, FILE *out)
{
	struct report report = { .heading = xasprintf("%s\n", heading) };
	size_t i;

	qsort(plot->rows, plot->count, sizeof(*plot->rows), by_number);
	for (i = 0; i < plot->count; i++) {
		struct plotted_row *plotted = &plot->rows[i];

		plotted->x = choose_x(&plotted->row, swept, plot->nr_seen <= plot->nr_runs);
		plotted->line = name_line(plotted, swept);
	}
	if (!add_charts(&report, plot, swept))
		append_text(&report.warnings, "Only the first %d charts are drawn.\n", MAX_CHARTS);
	if (plot->nr_seen > plot->count)
		append_text(&report.warnings, "The charts show a random %s of the %s rows.\n",
			    with_commas(plot->count).text, with_commas(plot->nr_seen).text);
	if (!report.charts.count)
		append_text(&report.warnings, "The script made no row with a number to draw.\n");
	if (report.warnings)
		warnx("--report: %.*s", (int)strlen(report.warnings) - 1, report.warnings);

	for (i = 0; i < plot->count; i++) {
		*table_add(&report.rows) = plot->rows[i].row;
		free(plot->rows[i].line);
	}
	free(plot->rows);
	write_page(&report, out);
	report_free(&report);
}
