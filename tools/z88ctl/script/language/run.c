// SPDX-License-Identifier: GPL-2.0
/* Running statements in order, and loops. */
#include "operand.h"
#include "result.h"
#include "run.h"

static void start_turn(struct script *script, const struct statement *repeat)
{
	struct result counter = {};

	add_number(&counter, "turn", script->loops[script->depth - 1].turn, 0);
	if (repeat->target) {
		repeat->target->values = counter.values;
		repeat->target->names_pool = false;
	}
}

int run_repeat(struct script *script, struct statement *st, struct result *result)
{
	uint32_t turns = 0;
	const int error = get_numbers(script, st, 0, &turns, 1);

	add_number(result, "turn", 0, 0);
	if (error || !turns)
		script->next = st->partner + 1;
	else
		script->loops[script->depth++] = (struct loop) { .turns = turns };
	return error;
}

int run_end(struct script *script, struct statement *st, struct result *result)
{
	struct loop *loop = &script->loops[script->depth - 1];

	if (++loop->turn == loop->turns) {
		script->depth--;
	} else {
		start_turn(script, &script->statements[st->partner]);
		script->next = st->partner + 1;
	}
	return 0;
}

void leave_loop(struct script *script, const struct statement *st)
{
	script->depth--;
	script->next = script->statements[st->partner].partner + 1;
}

static int complain_of_error(const struct statement *st, int error, const char *meaning)
{
	if (!meaning && error == -EINVAL)
		meaning = st->verb->invalid;
	return complain(&st->place, "%s: %s (%s)", st->verb->name, error_name(error),
			meaning ?: error_meaning(error));
}

static void note_if_unpriced(struct script *script, const struct statement *st, int error)
{
	const bool refused = error && error != -ENOSPC && error != ERROR_PRINTED;

	if (script->clock && (refused || st->verb->traits & NO_CYCLE_COST))
		add_once(&script->uncounted, &script->nr_uncounted,
			 refused ? "a call that was refused" : st->verb->name);
}

static bool shows_result(const struct script *script, const struct statement *st)
{
	const unsigned int traits = st->verb->traits;
	const bool json = script->options->json;

	if (traits & REPORTS)
		return !st->expects;
	if (script->depth)
		return false;
	/* The copy that --echo makes needs those too that are otherwise quiet. */
	if (st->source && !json)
		return !(traits & LOOPS);
	return !st->expects && (!(traits & SILENT) || (json && !script->file));
}

/* Returns -1 if the script must stop. */
static int conclude(struct script *script, struct statement *st, int error, struct result *result)
{
	const bool fatal = error && !st->expects && (error != -ENOSPC || !script->file);

	if (error == ERROR_PRINTED || (st->expects && check_expectation(script, st, error, result)))
		return -1;
	/* A script reads JSON for errors too; a person reads the message. */
	if (fatal ? script->options->json : shows_result(script, st))
		print_result(script, st, error, result);
	return fatal ? complain_of_error(st, error, result->meaning) : 0;
}

int script_run(struct script *script)
{
	int stop = 0;

	script->is_running = true;
	while (!stop && script->next < script->nr_statements) {
		struct statement *st = &script->statements[script->next++];
		struct result result = {};
		const int error = st->verb->run(script, st, &result);

		note_if_unpriced(script, st, error);
		if (error)
			result.values.count = 0;
		stop = conclude(script, st, error, &result);
		if (st->target) {
			st->target->values = result.values;
			st->target->names_pool = st->verb->traits & OPENS_POOL;
		}
		free(result.bytes);
		free(result.meaning);
		row_free(&result.report);
	}
	script->next = script->nr_statements;
	script->depth = 0;
	script->is_running = false;
	return stop ? EXIT_FAILED : 0;
}
