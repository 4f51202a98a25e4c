// SPDX-License-Identifier: GPL-2.0
/* Tables as aligned text and as CSV. */
#include "number.h"
#include "row.h"

#define MAX_COLUMNS	24
#define GAP		2

static char *format_cell(const struct cell *cell)
{
	if (!cell || cell->type == CELL_NULL)
		return xstrdup("-");
	if (cell->type == CELL_TEXT)
		return xstrdup(cell->text);
	return xasprintf("%.0f", cell->number);
}

/*
 * Return the width that @column needs for its title and its cells in @table. As in printf(), a
 * negative width means left-aligned, which a column is if it has any text. Return 0, to hide the
 * column, if the table has rows but none of them has a cell for it.
 */
static int column_width(const struct table *table, const struct column *column)
{
	size_t width = strlen(column->title), i;
	bool has_cell = false, has_text = false;

	for (i = 0; i < table->count; i++) {
		const struct cell *cell = row_find(&table->rows[i], column->key);
		char *text = format_cell(cell);

		if (cell)
			has_cell = true;
		if (cell && cell->type == CELL_TEXT)
			has_text = true;
		width = MAX(width, strlen(text));
		free(text);
	}
	if (table->count && !has_cell)
		return 0;
	return has_text ? -(int)width : (int)width;
}

/* Print one line of a table: the cells of @row, or the columns' titles if @row is NULL. */
static void print_line(const struct row *row, const struct column *columns, const int *widths)
{
	int gap = 0;
	size_t i;

	for (i = 0; columns[i].key; i++) {
		const struct cell *cell = row ? row_find(row, columns[i].key) : NULL;
		char *text;

		if (!widths[i])
			continue;
		text = row ? format_cell(cell) : xstrdup(columns[i].title);
		/* Padding is put off until the next text, so that no line ends in spaces. */
		if (*text) {
			printf("%*s%*s", gap, "", MAX(widths[i], 0), text);
			gap = 0;
		} else {
			gap += MAX(widths[i], 0);
		}
		gap += MAX(-widths[i] - (int)strlen(text), 0) + GAP;
		free(text);
	}
	putchar('\n');
}

void print_table(const struct table *table, const struct column *columns)
{
	int widths[MAX_COLUMNS], end = -GAP;
	char *left_out = NULL;
	size_t i;

	for (i = 0; columns[i].key; i++) {
		widths[i] = column_width(table, &columns[i]);
		end += widths[i] ? GAP + abs(widths[i]) : 0;
		if (!i || !widths[i] || end <= SCREEN_WIDTH)
			continue;
		widths[i] = 0;
		append_text(&left_out, "%s%s", left_out ? ", " : "", columns[i].title);
	}
	print_line(NULL, columns, widths);
	for (i = 0; i < table->count; i++)
		print_line(&table->rows[i], columns, widths);
	if (left_out)
		printf("Only in --json: %.64s\n", left_out);
	free(left_out);
}

static void print_csv_cell(const struct cell *cell)
{
	const char *text;

	if (!cell || cell->type == CELL_NULL)
		return;
	if (cell->type == CELL_BOOL) {
		fputs(cell->number ? "true" : "false", stdout);
		return;
	}
	if (cell->type != CELL_TEXT) {
		fputs(to_digits(cell->number, 6).text, stdout);
		return;
	}

	text = cell->text;
	if (!strpbrk(text, "\",\r\n") && !strspn(text, "=+-@\t")) {
		fputs(text, stdout);
		return;
	}
	/* The apostrophe keeps a spreadsheet from running a name as a formula. */
	fputs(strspn(text, "=+-@\t\r") ? "\"'" : "\"", stdout);
	for (; *text; text++) {
		if (*text == '"')
			putchar('"');
		putchar(*text);
	}
	putchar('"');
}

/* Return true if @word is in @words, a list that ends with NULL, or that may itself be NULL. */
static bool is_among(const char *word, const char *const *words)
{
	for (; words && *words; words++)
		if (!strcmp(*words, word))
			return true;
	return false;
}

enum csv_section { CSV_FIRST, CSV_MIDDLE, CSV_LAST, NR_CSV_SECTIONS };

static enum csv_section section_of(const char *key, struct csv_order order)
{
	if (is_among(key, order.first))
		return CSV_FIRST;
	return is_among(key, order.last) ? CSV_LAST : CSV_MIDDLE;
}

/*
 * Collect the names of the CSV columns that @order puts in @section. The rows of @table may have
 * different keys, so look at them all. The row @keys serves as an ordered set: each key that it
 * lacks is appended as an empty cell. Cells that hold nested tables are skipped.
 */
static void add_keys(struct row *keys, const struct table *table, struct csv_order order,
		     enum csv_section section)
{
	size_t i, k;

	for (i = 0; i < table->count; i++) {
		for (k = 0; k < table->rows[i].count; k++) {
			const struct cell *cell = &table->rows[i].cells[k];

			if (cell->type != CELL_TABLE && section_of(cell->key, order) == section &&
			    !row_find(keys, cell->key))
				row_null(keys, cell->key);
		}
	}
}

void print_csv(const struct table *table, struct csv_order order)
{
	enum csv_section section;
	struct row keys = {};
	size_t i, k;

	for (section = 0; section < NR_CSV_SECTIONS; section++)
		add_keys(&keys, table, order, section);
	for (k = 0; k < keys.count; k++)
		printf("%s%c", keys.cells[k].key, k + 1 < keys.count ? ',' : '\n');
	for (i = 0; i < table->count; i++) {
		for (k = 0; k < keys.count; k++) {
			print_csv_cell(row_find(&table->rows[i], keys.cells[k].key));
			putchar(k + 1 < keys.count ? ',' : '\n');
		}
	}
	row_free(&keys);
}
