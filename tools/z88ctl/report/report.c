// SPDX-License-Identifier: GPL-2.0
/* Building a report's tables and charts. */
#include <stdarg.h>

#include "report.h"

struct grid *report_add_grid(struct report *report)
{
	return APPEND(report->grids, report->nr_grids);
}

struct grid_row *grid_add_row(struct grid *grid, const char *name)
{
	struct grid_row *row = APPEND(grid->rows, grid->nr_rows);

	row->name = xstrdup(name);
	return row;
}

struct grid_cell *grid_add_column(struct grid *grid, const char *heading, const char *title,
				  enum column_kind kind)
{
	struct grid_cell *cells = xcalloc(grid->nr_rows, sizeof(*cells));

	*APPEND(grid->columns, grid->nr_columns) =
		(struct grid_column) { xstrdup(heading), xstrdup(title), kind, cells };
	return cells;
}

void cell_printf(struct grid_cell *cell, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(cell->figure, sizeof(cell->figure), format, args);
	va_end(args);
}

void chart_add(struct report *report, const struct chart *chart)
{
	struct row *row = table_add(&report->charts);

	row_text(row, "section", chart->section ?: "");
	row_text(row, "variant", chart->variant ?: "");
	row_text(row, "title", chart->title);
	row_text(row, "xTitle", chart->x_title);
	row_bool(row, "isShare", chart->is_share);
	row_bool(row, "isScatter", chart->is_scatter);
	row_table(row, "points", (struct table) {});
}

void chart_add_point(struct report *report, struct point point)
{
	const struct row *chart = &report->charts.rows[report->charts.count - 1];
	struct row *row = table_add(&chart->cells[chart->count - 1].table);

	row_text(row, "series", point.series);
	if (point.label)
		row_text(row, "x", point.label);
	else
		row_real(row, "x", point.x);
	row_real(row, "y", point.y);
	if (point.high > point.low)
		row_reals(row, "bar", (double []) { point.low, point.high }, 2);
}

static void grid_free(struct grid *grid)
{
	size_t i;

	for (i = 0; i < grid->nr_columns; i++) {
		free(grid->columns[i].heading);
		free(grid->columns[i].title);
		free(grid->columns[i].cells);
	}
	for (i = 0; i < grid->nr_rows; i++)
		free(grid->rows[i].name);
	free(grid->columns);
	free(grid->rows);
	free(grid->caption);
	free(grid->legend);
}

void report_free(struct report *report)
{
	while (report->nr_grids)
		grid_free(&report->grids[--report->nr_grids]);
	free(report->grids);
	table_free(&report->callers);
	table_free(&report->rows);
	table_free(&report->charts);
	table_free(&report->histograms);
	table_free(&report->maps);
	free(report->heading);
	free(report->notes);
	free(report->details);
	free(report->errors);
	free(report->warnings);
	free(report->answer);
}
