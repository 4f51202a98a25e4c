// SPDX-License-Identifier: GPL-2.0
/* Printing a row as a JSON object, or a table as an array of objects, on one line. */
#include <json.h>
#include <math.h>

#include "row.h"

static struct json_object *from_table(const struct table *table);

/* Return @number in JSON: to ten digits, or to the millisecond if it is as large as a date. */
static struct json_object *from_real(double number)
{
	char digits[32];

	snprintf(digits, sizeof(digits), "%.*g", fabs(number) < 1e9 ? 10 : 13, number);
	return isfinite(number) ? json_object_new_double_s(number, digits) : NULL;
}

static struct json_object *from_cell(const struct cell *cell)
{
	struct json_object *array;
	size_t i;

	switch (cell->type) {
	case CELL_BOOL:
		return json_object_new_boolean(cell->number != 0);
	case CELL_INT:
		return json_object_new_uint64((uint64_t)cell->number);
	case CELL_REAL:
		return from_real(cell->number);
	case CELL_TEXT:
		return json_object_new_string(cell->text);
	case CELL_LIST:
		array = json_object_new_array();
		for (i = 0; i < cell->length; i++)
			json_object_array_add(array, from_real(cell->list[i]));
		return array;
	case CELL_TABLE:
		return from_table(&cell->table);
	default:
		return NULL;
	}
}

static struct json_object *from_row(const struct row *row)
{
	struct json_object *object = json_object_new_object();
	size_t i;

	for (i = 0; i < row->count; i++)
		json_object_object_add(object, row->cells[i].key, from_cell(&row->cells[i]));
	return object;
}

static struct json_object *from_table(const struct table *table)
{
	struct json_object *array = json_object_new_array();
	size_t i;

	for (i = 0; i < table->count; i++)
		json_object_array_add(array, from_row(&table->rows[i]));
	return array;
}

/* Print @json to @out on one line, and free it. */
static void write_json(FILE *out, struct json_object *json)
{
	const char *text = json_object_to_json_string_ext(json, JSON_C_TO_STRING_NOSLASHESCAPE);

	/*
	 * Escape "<", which can only occur inside a string. This JSON is also embedded in HTML
	 * reports, where a name containing "</script>" would end the script element.
	 */
	for (; *text; text++) {
		if (*text == '<')
			fputs("\\u003c", out);
		else
			putc(*text, out);
	}
	putc('\n', out);
	json_object_put(json);
}

void json_print_row(const struct row *row)
{
	write_json(stdout, from_row(row));
}

void json_write_table(FILE *out, const struct table *table)
{
	write_json(out, from_table(table));
}
