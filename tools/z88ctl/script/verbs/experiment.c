// SPDX-License-Identifier: GPL-2.0
/*
 * The statements for experiments. "fill" and "free", which make many calls at once, are
 * implemented here. The table of verbs at the end also lists those for loops and arithmetic.
 */
#include "calls.h"
#include "experiment.h"
#include "expression.h"
#include "live.h"
#include "script/language/names.h"
#include "script/language/operand.h"
#include "script/language/run.h"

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
