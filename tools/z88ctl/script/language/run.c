// SPDX-License-Identifier: GPL-2.0
/* Running statements in order, and loops. */
#include "base/output.h"
#include "operand.h"
#include "result.h"
#include "run.h"

/* If the loop was written "NAME = repeat N", set NAME to the number of the current iteration. */
static void start_iteration(struct script *script, const struct statement *repeat)
{
	struct result counter = {};

	add_number(&counter, "turn", script->loops[script->depth - 1].iteration, 0);
	if (repeat->target) {
		repeat->target->values = counter.values;
		repeat->target->names_pool = false;
	}
}

int run_repeat(struct script *script, struct statement *st, struct result *result)
{
	uint32_t iterations = 0;
	const int error = get_numbers(script, st, 0, &iterations, 1);

	add_number(result, "turn", 0, 0);
	if (error || !iterations)
		script->next = st->partner + 1;
	else
		script->loops[script->depth++] = (struct loop) { .iterations = iterations };
	return error;
}

int run_end(struct script *script, struct statement *st, struct result *result)
{
	struct loop *loop = &script->loops[script->depth - 1];

	if (++loop->iteration == loop->iterations) {
		script->depth--;
	} else {
		start_iteration(script, &script->statements[st->partner]);
		script->next = st->partner + 1;
	}
	return 0;
}

void leave_loop(struct script *script, const struct statement *st)
{
	script->depth--;
	script->next = script->statements[st->partner].partner + 1;
}

/* Report that @st failed with @error, explained by @meaning if that is not NULL. Return -1. */
static int complain_of_error(const struct statement *st, int error, const char *meaning)
{
	if (!meaning && error == -EINVAL)
		meaning = st->verb->invalid;
	return complain(&st->place, "%s: %s (%s)", st->verb->name, error_name(error),
			meaning ?: error_meaning(error));
}

/*
 * A script can read arena.tstates, the time that its calls would take on a Z88. That time is
 * unknown for verbs marked NO_CYCLE_COST, and for calls that fail with an @error other than RC_ROOM
 * (out of memory). If the statement @st, which has just run, is one of those, remember that, so
 * that the script gets a warning if it reads the total later.
 */
static void note_if_uncounted(struct script *script, const struct statement *st, int error)
{
	const bool refused = error && error != -ENOSPC && error != ERROR_PRINTED;

	if (script->clock && (refused || st->verb->traits & NO_CYCLE_COST))
		add_once(&script->uncounted, &script->nr_uncounted,
			 refused ? "a call that was refused" : st->verb->name);
}

/*
 * Return true if the result of @st should be printed. As a rule it is, unless the statement is
 * inside a loop, checks its own result with "=>", or has a SILENT verb. Errors that stop the
 * script are not decided here.
 */
static bool shows_result(const struct script *script, const struct statement *st)
{
	const unsigned int traits = st->verb->traits;
	const bool json = script->options->json;

	if (traits & REPORTS)
		return !st->expects;
	if (script->depth)
		return false;
	/* The output of --echo must run as a script, so it has the silent statements too. */
	if (st->source && !json)
		return !(traits & LOOPS);
	return !st->expects && (!(traits & SILENT) || (json && !script->file));
}

/*
 * Deal with the outcome of the statement @st, which has just run: compare it with what follows any
 * "=>", and print the @result or @error. Return 0, or -1 if the script must stop.
 *
 * It stops at a mismatch, or at an error that it did not expect. The exception is RC_ROOM (out of
 * memory), which is a normal result in a script, though not for a statement on the command line.
 */
static int finish_statement(struct script *script, struct statement *st, int error,
			    struct result *result)
{
	const bool fatal = error && !st->expects && (error != -ENOSPC || !script->file);

	if (error == ERROR_PRINTED)
		return -1;
	if (st->expects && check_expectation(script, st, error, result))
		return -1;
	/* A fatal error is printed as a result only in JSON. For people there is the message. */
	if (fatal ? script->options->json : shows_result(script, st))
		print_result(script, st, error, result);
	return fatal ? complain_of_error(st, error, result->meaning) : 0;
}

int script_run(struct script *script)
{
	int stop = 0;

	script->is_running = true;
	while (!stop && script->next < script->nr_statements && !(script->stop && *script->stop)) {
		struct statement *st = &script->statements[script->next++];
		struct result result = {};
		const int error = st->verb->run(script, st, &result);

		note_if_uncounted(script, st, error);
		if (error)
			result.values.count = 0;
		stop = finish_statement(script, st, error, &result);
		if (st->target) {
			st->target->values = result.values;
			st->target->names_pool = st->verb->traits & OPENS_POOL;
		}
		/* So that a script that is killed has lost none of its rows. */
		if (st->verb->traits & REPORTS)
			flush_output(stdout);
		free(result.bytes);
		free(result.meaning);
		row_free(&result.report);
	}
	script->next = script->nr_statements;
	script->depth = 0;
	script->is_running = false;
	return stop ? EXIT_FAILED : 0;
}
