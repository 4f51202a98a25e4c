/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A report is what a command has to say to a person: tables, charts and lines of text. It says what
 * they hold but not how they look, so that a terminal and a page of HTML can both show it.
 */
#ifndef Z88_REPORT_H
#define Z88_REPORT_H

#include "base/row.h"

enum bar_part { BAR_LIVE, BAR_OVERHEAD, BAR_HOLES, NR_BAR_PARTS };

/* A sparkline's cell has a digit for each step, from '0' up to '0' + SPARK_LEVELS - 1. */
#define SPARK_LEVELS	8

struct grid_cell {
	char figure[64];
	char marks[4];		/* the symbols that follow the figure; "*" marks the best */
};

struct grid_row {
	char *name;
	const char *section;		/* the heading of its part of the table, or NULL */
	bool is_wrong;			/* show it as an error */
	double bar[NR_BAR_PARTS];	/* in bytes */
	const char *remark;		/* shown in place of the bar */
};

struct grid_column {
	char *heading;			/* above the title, or ""; adjacent columns may share it */
	char *title;
	enum column_kind { COLUMN_FIGURES, COLUMN_TEXT, COLUMN_BARS, COLUMN_SPARKS } kind;
	struct grid_cell *cells;	/* one for each row */
};

/* A table, with a row for each allocator. */
struct grid {
	char *caption;			/* may be NULL */
	char *legend;			/* a line for each mark that is used, or NULL */
	struct grid_row *rows;
	size_t nr_rows;
	struct grid_column *columns;
	size_t nr_columns;
	/* The first so many columns tell the rows apart, so each part of a split table has them. */
	size_t nr_keys;
	enum { ALWAYS, IF_VERBOSE, ON_TERMINAL } shown;
};

/* Each string consists of lines that end in a newline, or is NULL if there is nothing to say. */
struct report {
	/* In the order in which a terminal shows them */
	char *heading;
	struct grid *grids;
	size_t nr_grids;
	struct table callers;
	char *notes;
	char *details;		/* a terminal shows them only with --verbose */
	char *errors;
	char *warnings;
	char *answer;

	/* Only for the page */
	struct table rows;	/* the data itself, as --json prints it */
	struct table charts;	/* see chart_add() */
	struct table histograms;
	struct table maps;
};

/* Add a table with no rows to @report. The pointer is valid until the next table is added. */
struct grid *report_add_grid(struct report *report);

/* Add a row called @name to @grid, which must have no columns yet. */
struct grid_row *grid_add_row(struct grid *grid, const char *name);

/* Add a column to @grid. @heading goes above its @title, and may be "". Return its empty cells. */
struct grid_cell *grid_add_column(struct grid *grid, const char *heading, const char *title,
				  enum column_kind kind);

__printf(2, 3) void cell_printf(struct grid_cell *cell, const char *format, ...);

/**
 * struct chart - a chart of named series of points
 * @section: the heading over it, which the charts next to it may share
 * @variant: if the charts of a section have several of these, a menu chooses which are shown
 * @title: what the y axis shows
 * @x_title: what the x axis shows
 * @is_share: y is a fraction, to be shown as a percentage
 * @is_scatter: the points are not joined by lines
 */
struct chart {
	const char *section, *variant, *title, *x_title;
	bool is_share, is_scatter;
};

/**
 * struct point - a point of a chart
 * @series: the name of its line, which has the same colour in all charts
 * @label: if not NULL, it stands in place of @x; the labels are evenly spaced, in order
 * @x: its position
 * @y: its value, or NAN for a gap in the line
 * @low: the bottom of its error bar
 * @high: the top; there is no bar unless this is above @low
 */
struct point {
	const char *series, *label;
	double x, y, low, high;
};

/* Add an empty chart to @report. The strings are copied. */
void chart_add(struct report *report, const struct chart *chart);

/* Add @point to the chart that was added last. */
void chart_add_point(struct report *report, struct point point);

/* Print @report on standard output, in 80 columns. @verbose adds further tables and details. */
void print_report(const struct report *report, bool color, bool verbose);

/* Write @report to @out as one self-contained page of HTML. */
void write_page(const struct report *report, FILE *out);

/* The text of page.html, which is built into z88ctl. */
extern const char report_html[];

void report_free(struct report *report);

#endif
