// SPDX-License-Identifier: GPL-2.0
/* Converting between rows and JSON. A row is an object, and a table is an array of them. */
#include <json.h>
#include <math.h>

#include "input.h"
#include "row.h"

#define MAX_JSON_BYTES	(64 << 20)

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

static bool is_number(const struct json_object *json)
{
	return json_object_is_type(json, json_type_int) ||
	       json_object_is_type(json, json_type_double);
}

/* Add the JSON @array to @row as the list @key, or as null unless it holds only numbers. */
static void add_list(struct row *row, const char *key, const struct json_object *array)
{
	const size_t length = json_object_array_length(array);
	double *numbers = xcalloc(length, sizeof(*numbers));
	size_t i;

	for (i = 0; i < length && is_number(json_object_array_get_idx(array, i)); i++)
		numbers[i] = json_object_get_double(json_object_array_get_idx(array, i));
	if (length && i == length)
		row_reals(row, key, numbers, length);
	else
		row_null(row, key);
	free(numbers);
}

/* Add the JSON @object to @table as a row. Return false if it is not an object. */
static bool add_object(struct table *table, struct json_object *object)
{
	struct json_object_iter member;
	struct row *row;

	if (!json_object_is_type(object, json_type_object))
		return false;
	row = table_add(table);
	json_object_object_foreachC(object, member) {
		if (is_number(member.val))
			row_real(row, member.key, json_object_get_double(member.val));
		else if (json_object_is_type(member.val, json_type_boolean))
			row_bool(row, member.key, json_object_get_boolean(member.val));
		else if (json_object_is_type(member.val, json_type_string))
			row_text(row, member.key, json_object_get_string(member.val));
		else if (json_object_is_type(member.val, json_type_array))
			add_list(row, member.key, member.val);
		else
			row_null(row, member.key);
	}
	return true;
}

/* Add the rows in @json, an object or an array of them, to @table. Return false if it is not. */
static bool add_rows(struct table *table, struct json_object *json)
{
	size_t i;

	if (!json_object_is_type(json, json_type_array))
		return add_object(table, json);
	for (i = 0; i < json_object_array_length(json); i++)
		if (!add_object(table, json_object_array_get_idx(json, i)))
			return false;
	return true;
}

/* Add the rows in @text to @table. Return 0, or -1 after a message about the file at @place. */
static int parse_rows(const char *text, struct table *table, struct place place)
{
	struct json_tokener *parser = checked(json_tokener_new());
	const char *at = text, *end = text + strlen(text), *problem = NULL;

	while (!problem && at + strspn(at, " \t\r\n") < end) {
		struct json_object *json = json_tokener_parse_ex(parser, at, (int)(end - at) + 1);

		at += json_tokener_get_parse_end(parser);
		if (json_tokener_get_error(parser) != json_tokener_success)
			problem = json_tokener_error_desc(json_tokener_get_error(parser));
		else if (!add_rows(table, json))
			problem = "a row is not an object";
		json_object_put(json);
	}
	json_tokener_free(parser);
	if (!problem)
		return 0;
	for (place.line = 1; text < MIN(at, end); text++)
		place.line += *text == '\n';
	return complain(&place, "this is not the output of --json: %s", problem);
}

int json_read_table(const char *path, struct table *table)
{
	struct input *input = input_open(path);
	char *text = input ? input_read_all(input, MAX_JSON_BYTES) : NULL;
	const int error = text ? parse_rows(text, table, input->place) : -1;

	free(text);
	if (input)
		input_close(input);
	return error;
}
