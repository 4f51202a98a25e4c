// SPDX-License-Identifier: GPL-2.0
/* Parsing --sweep, and numbering the combinations of its values. */
#include "language/names.h"
#include "language/operand.h"
#include "sweep.h"

#define BLANKS	" \t\r\n"

void flag_sweep(const struct flag *flag, const char *text, void *member)
{
	const size_t length = name_length(text);
	struct sweeps *sweeps = member;
	struct sweep *sweep;
	const char *at;
	size_t i;

	if (!length || text[length] != '=' || !text[length + 1 + strspn(text + length + 1, BLANKS)])
		errx(EXIT_USAGE, "--sweep takes 'NAME=A B C', in quotes, not '%s'", text);
	sweep = APPEND(sweeps->at, sweeps->count);
	sweep->name = checked(strndup(text, length));
	for (at = text + length + 1; *(at += strspn(at, BLANKS)); at += strcspn(at, BLANKS))
		*APPEND(sweep->values, sweep->count) = checked(strndup(at, strcspn(at, BLANKS)));

	for (i = 0; i + 1 < sweeps->count; i++)
		if (!strcmp(sweeps->at[i].name, sweep->name))
			errx(EXIT_USAGE, "%s is swept twice; give all its values to one --sweep",
			     sweep->name);
	if (sweep->count > MAX_COMBINATIONS || count_combinations(sweeps) > MAX_COMBINATIONS)
		errx(EXIT_USAGE, "--sweep asks for more than %s combinations",
		     with_commas(MAX_COMBINATIONS).text);
}

void sweeps_free(const struct sweeps *sweeps)
{
	size_t i, n;

	for (i = 0; i < sweeps->count; i++) {
		for (n = 0; n < sweeps->at[i].count; n++)
			free(sweeps->at[i].values[n]);
		free(sweeps->at[i].values);
		free(sweeps->at[i].name);
	}
	free(sweeps->at);
}

size_t count_combinations(const struct sweeps *sweeps)
{
	size_t product = 1, i;

	for (i = 0; i < sweeps->count; i++)
		product *= sweeps->at[i].count;
	return product;
}

const char *sweep_value(const struct sweeps *sweeps, size_t index, size_t combination)
{
	size_t i;

	for (i = index + 1; i < sweeps->count; i++)
		combination /= sweeps->at[i].count;
	return sweeps->at[index].values[combination % sweeps->at[index].count];
}

struct row sweep_cells(const struct sweeps *sweeps, size_t combination)
{
	struct row row = {};
	size_t i;

	for (i = 0; i < sweeps->count; i++) {
		const char *value = sweep_value(sweeps, i, combination);
		double number;

		if (parse_real(value, &number))
			row_real(&row, sweeps->at[i].name, number);
		else
			row_text(&row, sweeps->at[i].name, value);
	}
	return row;
}

char *describe_combination(const struct sweeps *sweeps, size_t combination)
{
	char *text = NULL;
	size_t i;

	for (i = 0; i < sweeps->count; i++)
		append_text(&text, "%s%s=%s", i ? " " : "", sweeps->at[i].name,
			    sweep_value(sweeps, i, combination));
	return text;
}
