// SPDX-License-Identifier: GPL-2.0
/* Building rows and tables, and finding a cell. */
#include "row.h"

static struct cell *add_cell(struct row *row, const char *key, enum cell_type type, double number)
{
	struct cell *cell = APPEND(row->cells, row->count);

	*cell = (struct cell) { .key = xstrdup(key), .type = type, .number = number };
	return cell;
}

void row_null(struct row *row, const char *key)
{
	add_cell(row, key, CELL_NULL, 0);
}

void row_bool(struct row *row, const char *key, bool value)
{
	add_cell(row, key, CELL_BOOL, value);
}

void row_int(struct row *row, const char *key, uint64_t value)
{
	add_cell(row, key, CELL_INT, (double)value);
}

void row_real(struct row *row, const char *key, double value)
{
	add_cell(row, key, CELL_REAL, value);
}

void row_text(struct row *row, const char *key, const char *value)
{
	add_cell(row, key, CELL_TEXT, 0)->text = make_lines_printable(xstrdup(value));
}

/* Add a cell with a list of @length numbers, and return the list for the caller to fill in. */
static double *add_list(struct row *row, const char *key, size_t length)
{
	struct cell *cell = add_cell(row, key, CELL_LIST, 0);

	cell->length = length;
	cell->list = xcalloc(length, sizeof(*cell->list));
	return cell->list;
}

void row_ints(struct row *row, const char *key, const uint32_t *values, size_t count)
{
	double *list = add_list(row, key, count);

	while (count--)
		list[count] = values[count];
}

void row_reals(struct row *row, const char *key, const double *values, size_t count)
{
	double *list = add_list(row, key, count);

	while (count--)
		list[count] = values[count];
}

void row_table(struct row *row, const char *key, struct table table)
{
	add_cell(row, key, CELL_TABLE, 0)->table = table;
}

const struct cell *row_find(const struct row *row, const char *key)
{
	size_t i;

	for (i = 0; i < row->count; i++)
		if (!strcmp(row->cells[i].key, key))
			return &row->cells[i];
	return NULL;
}

double row_number(const struct row *row, const char *key)
{
	const struct cell *cell = row_find(row, key);

	return cell ? cell->number : 0;
}

const char *row_string(const struct row *row, const char *key)
{
	const struct cell *cell = row_find(row, key);

	return cell ? cell->text : NULL;
}

bool row_has(const struct row *row, const char *key)
{
	const struct cell *cell = row_find(row, key);

	return cell && cell->type != CELL_NULL;
}

void row_free(struct row *row)
{
	size_t i;

	for (i = 0; i < row->count; i++) {
		free(row->cells[i].key);
		free(row->cells[i].text);
		free(row->cells[i].list);
		table_free(&row->cells[i].table);
	}
	free(row->cells);
	*row = (struct row) {};
}

struct row *table_add(struct table *table)
{
	return APPEND(table->rows, table->count);
}

void table_free(struct table *table)
{
	size_t i;

	for (i = 0; i < table->count; i++)
		row_free(&table->rows[i]);
	free(table->rows);
	*table = (struct table) {};
}
