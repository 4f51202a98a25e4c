// SPDX-License-Identifier: GPL-2.0
/*
 * The statement "row KEY=VALUE...", which prints a line of a table. Each KEY=VALUE is stored as
 * two arguments of the statement: the key, and then the value.
 */
#include <math.h>

#include "row.h"
#include "script/language/operand.h"
#include "script/language/words.h"

/* Each row is printed at once, before the widest value is known, so columns get this width. */
#define MIN_COLUMN_WIDTH	10

static int parse_cell(struct script *script, struct statement *st, const struct word *word)
{
	const struct word key = { word->text, name_length(word->text) };
	struct word value = { word->text + key.length + 1, word->length - key.length - 1 };
	size_t i;

	if (word->quoted || !key.length || word->text[key.length] != '=' || !value.length)
		return complain(&st->place, "'%.40s' is not KEY=VALUE", word->text);
	parse_operand(script, st, APPEND(st->args, st->nr_args), &key, 't');
	for (i = 0; i + 1 < st->nr_args; i += 2)
		if (!strcmp(st->args[i].text, st->args[st->nr_args - 1].text))
			return complain(&st->place, "'%.40s' is there twice", st->args[i].text);
	value.quoted = value.length > 1 && *value.text == '"' &&
		       value.text[value.length - 1] == '"';
	if (value.quoted)
		value = (struct word) { value.text + 1, value.length - 2, true };
	return parse_operand(script, st, APPEND(st->args, st->nr_args), &value,
			     value.quoted || word->was_set ? 't' : 'a');
}

int parse_row(struct script *script, struct statement *st, const struct word *words, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		if (parse_cell(script, st, &words[i]))
			return -1;
	return count ? 0 : complain_of_usage(st);
}

/* Evaluate the KEY=VALUE in the arguments @i and @i + 1 of @st, and add it to @row as a cell. */
static int add_cell(struct script *script, const struct statement *st, size_t i, struct row *row)
{
	const struct operand *value = &st->args[i + 1];
	const char *key = st->args[i].text;
	struct z88_ptr ptr;
	double number = 0;
	int error = 0;

	if (value->type == OPERAND_TEXT) {
		row_text(row, key, value->text);
	} else if (is_pointer(value)) {
		error = get_pointer(st, value, &ptr);
		row_text(row, key, ptr_text(ptr).text);
	} else {
		error = get_real(script, st, value, &number);
		if (number >= 0 && number < 0x1p53 && number == floor(number))
			row_int(row, key, (uint64_t)number);
		else
			row_real(row, key, number);
	}
	return error;
}

/*
 * Print the values of @row as a line of a table. First print its keys as a heading, unless the
 * previous row had the same keys.
 */
static void print_row(struct script *script, const struct row *row)
{
	char *keys = NULL, *values = NULL;
	const struct cell *cell;

	for (cell = row->cells; cell < row->cells + row->count; cell++) {
		const int width = (int)MAX(strlen(cell->key), MIN_COLUMN_WIDTH);

		append_text(&keys, " %*s", width, cell->key);
		append_text(&values, " %*s", width,
			    cell->type == CELL_TEXT ? cell->text : to_digits(cell->number, 5).text);
	}
	if (keys && (!script->row_keys || strcmp(keys, script->row_keys) != 0))
		puts(keys + 1);
	if (values)
		puts(values + 1);
	free(script->row_keys);
	script->row_keys = keys;
	free(values);
}

int run_row(struct script *script, struct statement *st, struct result *result)
{
	int error = 0;
	size_t i;

	for (i = 0; i < st->nr_args && !error; i += 2)
		error = add_cell(script, st, i, &result->report);
	if (!error && script->rows) {
		*table_add(script->rows) = result->report;
		result->report = (struct row) {};
	} else if (!error && !script->options->json) {
		print_row(script, &result->report);
	}
	return error;
}
