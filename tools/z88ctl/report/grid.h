/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A grid is a table of allocators' scores, for a person to read. It says what the table holds but
 * not how it looks, so that the terminal and the HTML report can both draw it.
 */
#ifndef Z88_GRID_H
#define Z88_GRID_H

#include "lab/ranking.h"

enum bar_part { BAR_LIVE, BAR_OVERHEAD, BAR_HOLES, NR_BAR_PARTS };

struct grid_row {
	const char *name;		/* NULL if the row is not shown */
	enum group group;
	bool goes_last;			/* sort it last in its group, whatever @sort_key is */
	double sort_key;		/* the lowest comes first */
	double bar[NR_BAR_PARTS];	/* in bytes */
	const char *remark;		/* shown in place of the bar */
};

struct grid_column {
	char *heading;			/* above the title, or ""; adjacent columns may share it */
	char *title;
	const struct metric *metric;	/* NULL for a column of text */
	struct score *cells;		/* one for each row; NULL for the column of bars */
};

struct grid {
	char *caption;			/* may be NULL */
	struct grid_row *rows;
	size_t nr_rows;
	struct grid_column *columns;
	size_t nr_columns;
};

/* The text of one cell of a grid: a formatted number, and the symbols of its marks. */
struct cell_text {
	char figure[64];
	char marks[12];		/* the symbols that follow the figure */
};

/* Return the heading that a table prints above the allocators of @group, or NULL for none. */
const char *group_heading(enum group group);

/*
 * Add a column called @title to @grid. @heading is printed above the title, and may be "" or be
 * shared with neighbouring columns. @metric formats the values, and is NULL for a column of text.
 *
 * The first @count cells are copied from @scores. Return the column's cells, one for each row, so
 * that the caller can fill in any others.
 */
struct score *grid_add_column(struct grid *grid, const char *heading, const char *title,
			      const struct metric *metric, const struct score *scores,
			      size_t count);

/*
 * Add a bar chart to @grid as its next column. Each row's bar shows the live bytes, overhead and
 * holes that the caller has put in that row's grid_row.bar.
 */
void grid_add_bars(struct grid *grid);

static inline void grid_sort_by(struct grid_row *row, const struct metric *metric,
				const struct score *score)
{
	row->sort_key = sort_key(metric, score);
}

/* Return the indexes of the *@count rows that are shown, best first. The caller frees them. */
size_t *grid_sorted_rows(const struct grid *grid, size_t *count);

struct cell_text grid_cell(const struct grid_column *column, size_t row);

/*
 * Return the legend of @grid: a line such as "* best or tied" for each mark that its cells use,
 * and for the dash of an empty cell. Return NULL if they use none. The caller frees the text.
 */
char *grid_legend(const struct grid *grid);

void grid_free(const struct grid *grid);

#endif
