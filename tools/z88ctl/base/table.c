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

static void print_csv_text(FILE *out, const char *text)
{
	if (!strpbrk(text, "\",\r\n") && !strspn(text, "=+-@\t")) {
		fputs(text, out);
		return;
	}
	/* The apostrophe keeps a spreadsheet from running a name as a formula. */
	fputs(strspn(text, "=+-@\t\r") ? "\"'" : "\"", out);
	for (; *text; text++) {
		if (*text == '"')
			putc('"', out);
		putc(*text, out);
	}
	putc('"', out);
}

static void print_csv_cell(FILE *out, const struct cell *cell)
{
	size_t i;

	switch (cell ? cell->type : CELL_NULL) {
	case CELL_BOOL:
		fputs(cell->number ? "true" : "false", out);
		break;
	case CELL_INT:
	case CELL_REAL:
		fputs(to_digits(cell->number, 6).text, out);
		break;
	case CELL_TEXT:
		print_csv_text(out, cell->text);
		break;
	case CELL_LIST:
		for (i = 0; i < cell->length; i++)
			fprintf(out, "%s%s", i ? " " : "", to_digits(cell->list[i], 6).text);
		break;
	default:
		break;
	}
}

void csv_add_keys(struct row *keys, const struct row *row)
{
	size_t i;

	for (i = 0; i < row->count; i++)
		if (row->cells[i].type != CELL_TABLE && !row_find(keys, row->cells[i].key))
			row_null(keys, row->cells[i].key);
}

void csv_print_heading(FILE *out, const struct row *keys)
{
	size_t i;

	for (i = 0; i < keys->count; i++)
		fprintf(out, "%s%c", keys->cells[i].key, i + 1 < keys->count ? ',' : '\n');
}

void csv_print_row(FILE *out, const struct row *keys, const struct row *row)
{
	size_t i;

	for (i = 0; i < keys->count; i++) {
		print_csv_cell(out, row_find(row, keys->cells[i].key));
		putc(i + 1 < keys->count ? ',' : '\n', out);
	}
}

void print_csv(const struct table *table)
{
	struct row keys = {};
	size_t i;

	for (i = 0; i < table->count; i++)
		csv_add_keys(&keys, &table->rows[i]);
	csv_print_heading(stdout, &keys);
	for (i = 0; i < table->count; i++)
		csv_print_row(stdout, &keys, &table->rows[i]);
	row_free(&keys);
}
