// SPDX-License-Identifier: GPL-2.0
/*
 * The statements that evaluate expressions: "calc", "expect" and "break". Their arguments are
 * numbers and operators in turn, separated by spaces, as in "expect p.held <= 2 * p.granted".
 */
#include "expression.h"
#include "script/language/operand.h"
#include "script/language/run.h"

static const char *const comparisons[] = { "==", "!=", "<", "<=", ">", ">=" };

/* Return the index of the operator @word in comparisons[], or -1 if it is not a comparison. */
static int comparison(const char *word)
{
	int i = ARRAY_SIZE(comparisons);

	while (i-- && strcmp(word, comparisons[i]) != 0)
		;
	return i;
}

/*
 * Parse the @count @words, which must be numbers and operators in turn, with exactly
 * @wanted_comparisons comparisons among the operators. Return 0, or -1 after an error message.
 */
static int parse_expression(struct script *script, struct statement *st, const struct word *words,
			    size_t count, size_t wanted_comparisons)
{
	size_t i, found = 0;

	if (count % 2 == 0)
		return complain_of_usage(st);
	for (i = 0; i < count; i++) {
		if (parse_operand(script, st, APPEND(st->args, st->nr_args), &words[i],
				  i % 2 ? 'w' : 'n'))
			return -1;
		if (i % 2 && comparison(words[i].text) >= 0)
			found++;
		else if (i % 2 && (words[i].length != 1 || !strchr("+-*/", *words[i].text)))
			return complain(&st->place, "unknown operator '%.40s'", words[i].text);
	}
	return found == wanted_comparisons ? 0 : complain_of_usage(st);
}

int parse_calc(struct script *script, struct statement *st, const struct word *words, size_t count)
{
	return parse_expression(script, st, words, count, 0);
}

int parse_expect(struct script *script, struct statement *st, const struct word *words,
		 size_t count)
{
	return parse_expression(script, st, words, count, 1);
}

/*
 * Evaluate the arguments of @st from index @first to just before @end as an arithmetic
 * expression, with * and / before + and -, into *@sum. Return 0, a negative errno or ERROR_PRINTED.
 */
static int evaluate(struct script *script, const struct statement *st, size_t first, size_t end,
		    double *sum)
{
	double term = 0, number;
	size_t i;

	*sum = 0;
	for (i = first; i < end; i += 2) {
		const char *operator = i > first ? st->args[i - 1].text : "+";
		const int error = get_real(script, st, &st->args[i], &number);

		if (error)
			return error;
		if (*operator == '/' && number == 0) {
			complain(&st->place, "division by zero");
			return ERROR_PRINTED;
		}
		if (*operator == '*' || *operator == '/') {
			term = *operator == '*' ? term * number : term / number;
		} else {
			*sum += term;
			term = *operator == '-' ? -number : number;
		}
	}
	*sum += term;
	return 0;
}

int run_calc(struct script *script, struct statement *st, struct result *result)
{
	double value;
	const int error = evaluate(script, st, 0, st->nr_args, &value);

	add_number(result, "value", value, 0);
	return error;
}

/* Return the result of comparing @a with @b by the operator comparisons[@how]. */
static bool holds_for(double a, int how, double b)
{
	const bool outcomes[] = { a == b, a != b, a < b, a <= b, a > b, a >= b };

	return outcomes[how];
}

/* The values on the two sides of a comparison, for the message if it is false. */
struct sides {
	size_t middle;	/* the index of the comparison operator among the arguments */
	double left, right;
};

/*
 * Evaluate both sides of the comparison in @st into @sides. Return 1 if the comparison is true
 * and 0 if it is false, or a negative errno or ERROR_PRINTED if a side cannot be evaluated.
 */
static int compare(struct script *script, const struct statement *st, struct sides *sides)
{
	double a = 0, b = 0;
	size_t middle = 1;
	int error;

	while (comparison(st->args[middle].text) < 0)
		middle += 2;
	error = evaluate(script, st, 0, middle, &a);
	if (!error)
		error = evaluate(script, st, middle + 1, st->nr_args, &b);
	*sides = (struct sides) { middle, a, b };
	if (error)
		return error;
	return holds_for(a, comparison(st->args[middle].text), b);
}

int run_expect(struct script *script, struct statement *st, struct result *result)
{
	struct sides sides;
	const int holds = compare(script, st, &sides);

	if (holds < 0)
		return holds;
	if (holds) {
		script->expectations_held++;
		return 0;
	}
	complain(&st->place, "expected %.40s%s %s %.10g, got %.10g", st->args[0].text,
		 sides.middle > 1 ? " ..." : "", st->args[sides.middle].text, sides.right,
		 sides.left);
	return ERROR_PRINTED;
}

int run_break(struct script *script, struct statement *st, struct result *result)
{
	const int holds = compare(script, st, &(struct sides) {});

	if (holds > 0)
		leave_loop(script, st);
	return MIN(holds, 0);
}
