// SPDX-License-Identifier: GPL-2.0
/*
 * The statement "row KEY=VALUE...", which prints a line of a table. Each KEY=VALUE is stored as
 * two arguments of the statement: the key, and then the value.
 */
#include <math.h>

#include "base/output.h"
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

void add_missing_cells(struct row *to, const struct row *from)
{
	const struct cell *cell;

	for (cell = from->cells; cell < from->cells + from->count; cell++) {
		if (row_find(to, cell->key))
			continue;
		if (cell->type == CELL_TEXT)
			row_text(to, cell->key, cell->text);
		else
			row_real(to, cell->key, cell->number);
	}
}

/*
 * Print the values of @row as a line of a table. First print its keys as a heading, unless the
 * previous row had the same keys.
 */
static void print_row(struct row_output *rows, const struct row *row)
{
	char *keys = xstrdup(""), *values = xstrdup("");
	size_t i;

	for (i = 0; i < row->count; i++) {
		const struct cell *cell = &row->cells[i];
		const int least = MAX(cell->text ? rows->text_width : 0, MIN_COLUMN_WIDTH);
		const int width = MAX((int)strlen(cell->key), least);

		append_text(&keys, "%s%*s", i ? " " : "", width, cell->key);
		append_text(&values, "%s%*s", i ? " " : "", width,
			    cell->text ?: to_digits(cell->number, 5).text);
	}
	if (!rows->heading || strcmp(keys, rows->heading) != 0)
		puts(keys);
	puts(values);
	free(rows->heading);
	rows->heading = keys;
	free(values);
}

int run_row(struct script *script, struct statement *st, struct result *result)
{
	struct row_output *rows = script->rows;
	struct row *row = &result->report;
	int error = 0;
	size_t i;

	for (i = 0; i < st->nr_args && !error; i += 2)
		error = add_cell(script, st, i, row);
	if (error)
		return error;
	add_missing_cells(row, &rows->swept);
	if (rows->observe)
		rows->observe(row, rows->context);

	/* As JSON, the row is the statement's result, which the caller prints. */
	if (rows->csv) {
		if (!rows->count)
			csv_print_heading(rows->csv, &rows->keys);
		csv_print_row(rows->csv, &rows->keys, row);
		flush_output(rows->csv);
	} else if (!script->options->json) {
		print_row(rows, row);
	}
	rows->count++;
	return 0;
}

void add_row_keys(struct row *keys, const struct script *script)
{
	size_t n, i;

	for (n = 0; n < script->nr_statements; n++) {
		const struct statement *st = &script->statements[n];

		for (i = 0; st->verb->run == run_row && i < st->nr_args; i += 2)
			if (!row_find(keys, st->args[i].text))
				row_null(keys, st->args[i].text);
	}
}

void row_output_free(struct row_output *rows)
{
	row_free(&rows->swept);
	row_free(&rows->keys);
	free(rows->heading);
}
