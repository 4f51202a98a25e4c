// SPDX-License-Identifier: GPL-2.0
/*
 * The statements for experiments: "fill" and "free", which make many calls at once, and "calc",
 * "expect" and "break", which evaluate expressions such as "p.held <= 2 * p.granted".
 */
#include "live.h"
#include "script/language/names.h"
#include "script/language/operand.h"
#include "script/language/run.h"
#include "verbs.h"

static int run_seed(struct script *script, struct statement *st, struct result *result)
{
	uint32_t seed = 0;
	const int error = get_numbers(script, st, 0, &seed, 1);

	script->random = seed;
	return error;
}

static int run_fill(struct script *script, struct statement *st, struct result *result)
{
	struct z88_mal req;
	uint32_t count = 0;
	int error;

	while (!(error = allocate(script, st, &req, result)))
		count++;
	add_number(result, "count", count, 0);
	return error == -ENOSPC ? 0 : error;
}

/*
 * For a statement such as "free POOL 30%", which frees that share of the pool's blocks, set
 * *@percent to the number. For the other forms, such as "free POOL all", set it to 100. Return 0,
 * or ERROR_PRINTED if it is not from 0 to 100.
 */
static int get_share(const struct script *script, const struct statement *st, uint32_t *percent)
{
	const struct operand *pattern = &st->args[1];
	char *number = xasprintf("%.*s", (int)pattern->length - 1, pattern->text);
	bool valid;

	*percent = 100;
	valid = pattern->text[pattern->length - 1] != '%' ||
		(parse_number_or_name(script, number, percent) && *percent <= 100);
	if (!valid)
		complain(&st->place, "a share is a whole number from 0%% to 100%%%s",
			 advise_set(script, number).text);
	free(number);
	return valid ? 0 : ERROR_PRINTED;
}

static int parse_free(struct script *script, struct statement *st, const struct word *words,
		      size_t count)
{
	const char *pattern = st->args[1].text;

	st->free_every = strcasecmp(pattern, "alternate") ? 1 : 2;
	if (count == 3)
		return strcasecmp(pattern, "every") ? complain_of_usage(st) : 0;
	if (st->free_every == 2 || !strcasecmp(pattern, "all"))
		return 0;
	if (pattern[words[1].length - 1] != '%')
		return complain_of_usage(st);
	return get_share(script, st, &(uint32_t) { 0 });
}

static int run_free(struct script *script, struct statement *st, struct result *result)
{
	uint32_t every = st->free_every, percent = 0, wanted, freed = 0;
	struct z88_pool_info pool = {};
	struct live *blocks;
	size_t count, i;
	int error;

	error = get_numbers(script, st, 0, &pool.handle, 1);
	if (!error)
		error = get_numbers(script, st, 2, &every, 1);
	if (!error)
		error = get_share(script, st, &percent);
	if (error)
		return error;
	if (!every) {
		result->meaning = xstrdup("in 'every N', N must be 1 or more");
		return -ERANGE;
	}
	error = z88_call(script->z, Z88_IOC_POOL, &pool);
	if (error)
		return error;

	blocks = live_list(script, pool.handle, &count);
	wanted = count * percent / 100;
	for (i = 0; i < count && !error; i += every) {
		/*
		 * Pick each block with the probability (blocks still wanted) / (blocks left). That
		 * gives a random sample of exactly the wanted size.
		 */
		if (percent < 100 && random_between(&script->random, 1, count - i) > wanted)
			continue;
		wanted--;
		error = release(script, pool.handle, blocks[i].ptr, 0);
		live_remove(script, blocks[i].ptr, 0);
		if (!error)
			freed++;
		else if (error == -EINVAL)	/* the policy had already reclaimed the block */
			error = 0;
	}
	free(blocks);
	add_number(result, "count", freed, 0);
	return error;
}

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

static int parse_calc(struct script *script, struct statement *st, const struct word *words,
		      size_t count)
{
	return parse_expression(script, st, words, count, 0);
}

static int parse_expect(struct script *script, struct statement *st, const struct word *words,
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

static int run_calc(struct script *script, struct statement *st, struct result *result)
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

static int run_expect(struct script *script, struct statement *st, struct result *result)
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

static int run_break(struct script *script, struct statement *st, struct result *result)
{
	const int holds = compare(script, st, &(struct sides) {});

	if (holds > 0)
		leave_loop(script, st);
	return MIN(holds, 0);
}

const struct verb experiment_verbs[] = {
	{ "repeat", "COUNT", "loop until 'end', quietly; a name counts from 0", "n", run_repeat,
	  VALUE_NUMBER, SILENT | SCRIPTS_ONLY | OPENS_LOOP },
	{ "end", "", "close a loop", "", run_end, .traits = SILENT | SCRIPTS_ONLY | CLOSES_LOOP },
	{ "break", "SUM == != < <= > >= SUM", "leave the loop if it holds", NULL, run_break,
	  .traits = SILENT | SCRIPTS_ONLY | LEAVES_LOOP, .parse = parse_expect },
	{ "seed", "NUMBER", "restart the sizes of 8..40 and log:2..16K", "n", run_seed,
	  .traits = SILENT | SCRIPTS_ONLY },
	{ "fill", "POOL SIZE [A or FLAGS]", "allocate until RC_ROOM; gives the count", "nn|f",
	  run_fill, VALUE_NUMBER },
	{ "free", "POOL all|alternate|every N|N%", "free by age or at random; gives the count",
	  "nw|n", run_free, VALUE_NUMBER, SCRIPTS_ONLY, parse_free },
	{ "calc", "N [+ - * / N]...", "arithmetic; N may be POOL.runs, arena.free, ...", NULL,
	  run_calc, VALUE_NUMBER, .parse = parse_calc },
	{ "expect", "SUM == != < <= > >= SUM", "stop unless it holds", NULL, run_expect,
	  .traits = SILENT, .parse = parse_expect },
	{}
};
