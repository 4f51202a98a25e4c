// SPDX-License-Identifier: GPL-2.0
/* Tables as aligned text and as CSV. */
#include "number.h"
#include "row.h"

#define MAX_COLUMNS	24
#define GAP		2

static char *format_cell(const struct cell *cell, enum column_style style)
{
	if (!cell || cell->type == CELL_NULL)
		return xstrdup("-");
	if (cell->type == CELL_TEXT)
		return xstrdup(cell->text);
	if (style == KIB)
		return xstrdup(in_kib(cell->number).text);
	if (style == COMMAS)
		return xstrdup(with_commas((uint64_t)cell->number).text);
	if (style == THREE_DIGITS)
		return xstrdup(to_digits(cell->number, 3).text);
	if (style == PERCENT)
		return xasprintf("%.1f%%", 100 * cell->number);
	return xasprintf("%.*f", style == TWO_PLACES ? 2 : style == ONE_PLACE, cell->number);
}

/* Negative for text, which goes to the left; 0 if no row has the column. */
static int column_width(const struct table *table, const struct column *column)
{
	size_t width = strlen(column->title), i;
	int sign = !table->count;

	for (i = 0; i < table->count; i++) {
		const struct cell *cell = row_find(&table->rows[i], column->key);
		char *text = format_cell(cell, column->style);

		if (cell)
			sign = cell->type == CELL_TEXT || sign < 0 ? -1 : 1;
		width = MAX(width, strlen(text));
		free(text);
	}
	return sign * (int)width;
}

/* With no @row, the titles. */
static void print_line(const struct row *row, const struct column *columns, const int *widths)
{
	int gap = 0;
	size_t i;

	for (i = 0; columns[i].key; i++) {
		const struct cell *cell = row ? row_find(row, columns[i].key) : NULL;
		char *text;

		if (!widths[i])
			continue;
		text = row ? format_cell(cell, columns[i].style) : xstrdup(columns[i].title);
		if (*text)
			printf("%*s%*s", gap, "", MAX(widths[i], 0), text);
		gap = (*text ? 0 : gap + MAX(widths[i], 0)) + GAP +
		      MAX(-widths[i] - (int)strlen(text), 0);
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

static bool is_among(const char *word, const char *const *words)
{
	while (*words && strcmp(*words, word) != 0)
		words++;
	return *words;
}

/* In the order that they first appear. With @only, just those in that list, which NULL ends. */
static void add_keys(struct row *keys, const struct table *table, const char *const *only)
{
	size_t i, k;

	for (i = 0; i < table->count; i++) {
		for (k = 0; k < table->rows[i].count; k++) {
			const struct cell *cell = &table->rows[i].cells[k];

			if (cell->type != CELL_TABLE && (!only || is_among(cell->key, only)) &&
			    !row_find(keys, cell->key))
				row_null(keys, cell->key);
		}
	}
}

/* The keys in the list @leading come first. */
void print_csv(const struct table *table, const char *const *leading)
{
	struct row keys = {};
	size_t i, k;

	add_keys(&keys, table, leading);
	add_keys(&keys, table, NULL);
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
