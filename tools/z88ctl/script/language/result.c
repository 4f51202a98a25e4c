// SPDX-License-Identifier: GPL-2.0
/* Printing a statement's result, and comparing it with the expectation after "=>". */
#include <float.h>

#include "operand.h"
#include "result.h"

#define DUMP_WIDTH	16

static bool is_printable(uint8_t byte)
{
	return byte >= ' ' && byte <= '~';
}

void print_quoted(FILE *out, const uint8_t *bytes, size_t length)
{
	putc('"', out);
	for (; length--; bytes++)
		if (is_printable(*bytes))
			fprintf(out, strchr("\"\\", *bytes) ? "\\%c" : "%c", *bytes);
		else
			fprintf(out, "\\x%02x", *bytes);
	putc('"', out);
}

static void print_dump(const uint8_t *bytes, size_t length)
{
	size_t line, i;

	for (line = 0; line < length; line += DUMP_WIDTH) {
		const size_t end = MIN(length, line + DUMP_WIDTH);

		for (i = line; i < end; i++)
			printf("%02x ", bytes[i]);
		printf("%*s |", line ? 3 * (int)(line + DUMP_WIDTH - end) : 0, "");
		for (i = line; i < end; i++)
			putchar(is_printable(bytes[i]) ? bytes[i] : '.');
		puts("|");
	}
}

/*
 * Print a statement's values, or else "ok" or the name of its @error, in the form that a script
 * would write after "=>". Fractions get @digits significant digits.
 */
static void print_outcome(FILE *out, int error, const struct result *result, int digits)
{
	size_t count = result->values.count, i;

	if (!error && result->last_is_implied)
		count--;
	if (!error && result->bytes)
		print_quoted(out, result->bytes, result->nr_bytes);
	else if (!count)
		fputs(error_name(error), out);
	for (i = 0; i < count; i++) {
		const struct value *value = &result->values.at[i];

		fputs(i ? " " : "", out);
		if (value->type == VALUE_POINTER)
			fputs(ptr_text(value->ptr).text, out);
		else if (value->hex_digits)
			fprintf(out, "0x%0*X", value->hex_digits, (uint32_t)value->number);
		else
			fputs(to_digits(value->number, digits).text, out);
	}
}

static void bytes_cells(struct row *row, const struct result *result)
{
	char *hex = xcalloc(result->nr_bytes + 1, 2), *text = xcalloc(result->nr_bytes + 1, 1);
	size_t i;

	for (i = 0; i < result->nr_bytes; i++) {
		snprintf(hex + 2 * i, 3, "%02x", result->bytes[i]);
		text[i] = (char)(is_printable(result->bytes[i]) ? result->bytes[i] : '.');
	}
	row_text(row, "hex", hex);
	row_text(row, "text", text);
	free(hex);
	free(text);
}

static void print_json(const struct script *script, const struct statement *st, int error,
		       struct result *result)
{
	struct row *row = &result->report;
	size_t i;

	/* A "row" statement may have used these keys itself, and then its values are kept. */
	if (script->file && !row_find(row, "file"))
		row_text(row, "file", script->file);
	if (script->file && !row_find(row, "line"))
		row_int(row, "line", st->place.line);
	if (!row_find(row, "verb"))
		row_text(row, "verb", st->verb->name);
	if (!row_find(row, "result"))
		row_text(row, "result", error_name(error));
	for (i = 0; i < result->values.count; i++) {
		const struct value *value = &result->values.at[i];

		if (value->type == VALUE_POINTER)
			row_text(row, value->key, ptr_text(value->ptr).text);
		else
			row_real(row, value->key, value->number);
	}
	if (!error && result->bytes)
		bytes_cells(row, result);
	script->emit(row);
}

void print_result(const struct script *script, const struct statement *st, int error,
		  struct result *result)
{
	if (script->options->json) {
		print_json(script, st, error, result);
	} else if (!error && result->bytes && !st->source) {
		print_dump(result->bytes, result->nr_bytes);
	} else if (!(st->verb->traits & REPORTS) && (script->file || result->values.count)) {
		if (st->source)
			printf("%s => ", st->source);
		/*
		 * The output of --echo must run as a script. A rounded fraction would not match,
		 * and negative numbers and those over 32 bits would not parse, so expect "ok".
		 */
		if (st->source && result->values.count &&
		    !fits_32_bits(result->values.at[0].number))
			fputs("ok", stdout);
		else
			print_outcome(stdout, error, result, SHOWN_DIGITS);
		putchar('\n');
	}
}

/*
 * Compare value number @i of @result with the one that @st expects after its "=>". An expected
 * range matches any number in it, and expected text is compared with the bytes that were read.
 * Return 1 if they match and 0 if not, or a negative errno or ERROR_PRINTED if the expected value
 * cannot be evaluated.
 */
static int matches(struct script *script, const struct statement *st, size_t i,
		   const struct result *result)
{
	const struct operand *expected = &st->expected[i];
	const struct value *value = &result->values.at[i];
	struct range range;
	struct z88_ptr ptr;
	double number;
	int error;

	if (expected->type == OPERAND_TEXT)
		return !i && result->bytes && result->nr_bytes == expected->length &&
		       !memcmp(result->bytes, expected->text, expected->length);
	if (i >= result->values.count ||
	    value->type != (is_pointer(expected) ? VALUE_POINTER : VALUE_NUMBER))
		return 0;
	if (is_pointer(expected)) {
		error = get_pointer(st, expected, &ptr);
		if (error)
			return error;
		return ptr.bank == value->ptr.bank && ptr.hl == value->ptr.hl;
	}
	if (expected->type == OPERAND_RANGE) {
		error = get_range(script, st, expected, &range);
		if (error)
			return error;
		return value->number >= range.low && value->number <= range.high;
	}
	error = get_real(script, st, expected, &number);
	if (error)
		return error;
	return number == value->number;
}

int check_expectation(struct script *script, const struct statement *st, int error,
		      const struct result *result)
{
	int match = error == st->expected_error;
	char *message = NULL;
	size_t size, i;
	FILE *out;

	for (i = 0; match > 0 && i < st->nr_expected; i++)
		match = matches(script, st, i, result);
	if (match > 0) {
		script->expectations_held++;
		return 0;
	}
	if (match == ERROR_PRINTED)
		return -1;

	out = open_memstream(&message, &size);
	fprintf(out, "expected%s%s", st->nr_expected ? "" : " ",
		st->nr_expected ? "" : error_name(st->expected_error));
	for (i = 0; i < st->nr_expected; i++) {
		const struct operand *expected = &st->expected[i];

		fputc(' ', out);
		if (expected->type == OPERAND_TEXT)
			print_quoted(out, (const uint8_t *)expected->text, expected->length);
		else
			fputs(expected->text, out);
	}
	fputs(", got ", out);
	print_outcome(out, error, result, DBL_DECIMAL_DIG);
	fclose(out);
	complain(&st->place, "%s: %s", st->verb->name, message);
	free(message);
	return -1;
}
