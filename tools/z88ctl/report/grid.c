// SPDX-License-Identifier: GPL-2.0
/* Building and sorting the tables of replay and bench, and the text of their cells and legends. */
#include "grid.h"

static const struct {
	enum mark mark;
	char symbol;
	const char *meaning;
} marks[] = {
	{ MARK_BEST, '*', "best or tied" },
	{ MARK_UNSTEADY, '~', "unsteady" },
	{ MARK_NO_COPY, '+', "excludes realloc's copy" },
	{ MARK_FAILS_IN_LARGER, '?', "a larger heap may fail" },
	{ MARK_FAILED, '!', "did not fit: not ranked" },
	{ MARK_IN_PROCESS, '^', "made no system calls: not ranked" },
	{ MARK_LESS_MEMORY, '<', "had less memory: not ranked" },
	{ MARK_PARTIAL, '#', "lacks a figure: not ranked" },
};

const char *group_heading(enum group group)
{
	static const char *const headings[NR_GROUPS] = {
		[GROUP_SIZED_FREE] = "Not drop-in: free() must be given the block's size",
		[GROUP_UNALIGNED] = "Not drop-in: blocks are aligned to less than 4 bytes",
		[GROUP_NOT_OZ] = "Not ranked: these are not on a Z88",
		[GROUP_SYSTEM] = "Not ranked: system allocators, in-process and with no fixed heap",
		[GROUP_WRONG] = "Not ranked: these went wrong",
	};

	return headings[group];
}

struct score *grid_add_column(struct grid *grid, const char *heading, const char *title,
			      const struct metric *metric, const struct score *scores,
			      size_t count)
{
	struct score *cells = xcalloc(grid->nr_rows, sizeof(*cells));

	if (count)
		memcpy(cells, scores, count * sizeof(*cells));
	*APPEND(grid->columns, grid->nr_columns) =
		(struct grid_column) { xstrdup(heading), xstrdup(title), metric, cells };
	return cells;
}

void grid_add_bars(struct grid *grid)
{
	*APPEND(grid->columns, grid->nr_columns) =
		(struct grid_column) { xstrdup(""), xstrdup("") };
}

/*
 * Order a table's rows for qsort_r(); @a and @b point to indexes into @rows. Rows are sorted by
 * group. Within a group, those with goes_last set come last, and then the sort key and the name
 * decide.
 */
static int best_first(const void *a, const void *b, void *rows)
{
	const struct grid_row *first = (struct grid_row *)rows + *(const size_t *)a,
			      *second = (struct grid_row *)rows + *(const size_t *)b;

	if (first->group != second->group)
		return first->group < second->group ? -1 : 1;
	if (first->goes_last != second->goes_last)
		return first->goes_last ? 1 : -1;
	if (first->sort_key != second->sort_key)
		return first->sort_key < second->sort_key ? -1 : 1;
	/* The rows of one allocator share their name, and stay together. */
	return strcmp(first->name, second->name) ?: (first > second) - (first < second);
}

size_t *grid_sorted_rows(const struct grid *grid, size_t *count)
{
	size_t *order = xcalloc(grid->nr_rows, sizeof(*order)), i;

	*count = 0;
	for (i = 0; i < grid->nr_rows; i++)
		if (grid->rows[i].name)
			order[(*count)++] = i;
	qsort_r(order, *count, sizeof(*order), best_first, grid->rows);
	return order;
}

struct cell_text grid_cell(const struct grid_column *column, size_t row)
{
	const struct score *score = &column->cells[row];
	struct cell_text out = {};
	size_t i;

	if (!score->known) {
		snprintf(out.figure, sizeof(out.figure), "%s", score->text ?: "-");
		return out;
	}
	/* The tilde goes in front, where it reads as "about". */
	snprintf(out.figure, sizeof(out.figure), "%s%s", score->marks & MARK_UNSTEADY ? "~" : "",
		 column->metric->format(score->value).text);
	for (i = 0; i < ARRAY_SIZE(marks); i++)
		if (score->marks & ~MARK_UNSTEADY & marks[i].mark)
			out.marks[strlen(out.marks)] = marks[i].symbol;
	return out;
}

char *grid_legend(const struct grid *grid)
{
	bool has_dash = false;
	unsigned int used = 0;
	size_t column, row, i;
	char *text = NULL;

	for (column = 0; column < grid->nr_columns; column++) {
		const struct score *cells = grid->columns[column].cells;

		for (row = 0; cells && row < grid->nr_rows; row++) {
			if (!grid->rows[row].name)
				continue;
			/* An empty cell shows a dash, unless its row's remark covers it. */
			if (cells[row].known)
				used |= cells[row].marks;
			else if (!cells[row].text && !grid->rows[row].remark)
				has_dash = true;
		}
	}
	for (i = 0; i < ARRAY_SIZE(marks); i++)
		if (used & marks[i].mark)
			append_text(&text, "%c %s\n", marks[i].symbol, marks[i].meaning);
	if (has_dash)
		append_text(&text, "- not applicable\n");
	return text;
}

void grid_free(const struct grid *grid)
{
	size_t i;

	for (i = 0; i < grid->nr_columns; i++) {
		free(grid->columns[i].heading);
		free(grid->columns[i].title);
		free(grid->columns[i].cells);
	}
	free(grid->columns);
	free(grid->rows);
	free(grid->caption);
}
