// SPDX-License-Identifier: GPL-2.0
/*
 * replay's verdict is advice: build with this allocator, and a heap of this size. So it names
 * as best only a subject that served every request in the memory that was asked about, went
 * wrong in no size, and can be used as it stands.
 */
#include "report/condition.h"
#include "report/field.h"
#include "oom_report.h"
#include "verdict.h"

#define for_each_outcome(outcome, replay)						\
	for ((outcome) = (replay)->outcomes;						\
	     (outcome) < (replay)->outcomes + (replay)->allocators.count; (outcome)++)

static const char *name_of(const struct outcome *outcome)
{
	return outcome->asked.allocator->name;
}

static bool is_peer(const struct outcome *outcome)
{
	return outcome->asked.allocator->kind == ALLOCATOR_SYSTEM;
}

static bool is_sound(const struct outcome *outcome)
{
	return has_run(outcome) && !outcome->crash.kind;
}

static bool has_served(const struct outcome *outcome)
{
	return has_run(outcome) && !outcome->asked.stats.failed_allocs;
}

static struct ranking *ranking_of(struct field *field, const struct outcome *outcome)
{
	return ranking_for(field, outcome->asked.allocator, &outcome->asked.stats);
}

/* The best of those with a condition, if it beats all that have none. */
static const struct entry *better_with_condition(const struct field *field)
{
	const struct entry *best = field->conditional.at;

	return best && beats_the_usable(field, best) ? best : NULL;
}

static void end_with_condition(char **text, const struct outcome *outcome)
{
	char *condition = condition_of(outcome->asked.allocator, &outcome->asked.stats);

	append_text(text, ", but only with %s.\n", condition);
	free(condition);
}

/* The heap, the machine, or its own size= if that is less. */
static struct memory limit_of(const struct outcome *outcome)
{
	const struct allocator *subject = outcome->asked.allocator;
	const int param = size_parameter(subject);
	struct memory memory = outcome->asked.setup.memory;

	if (param >= 0 && subject->mop.params[param] && subject->mop.params[param] < memory.bytes)
		memory = (struct memory) { .bytes = subject->mop.params[param], .is_heap = true };
	return memory;
}

static void say_too_large(char **text, const struct op_log *log, const struct memory *memory)
{
	append_text(text, "The program does not fit in %s: its peak is %s bytes over, %.2f %s.\n",
		    memory_text(memory).text,
		    with_commas(log->peak_live_bytes - memory->bytes).text,
		    (double)log->peak_live_bytes / memory->bytes, "times that size");
	if (log->largest.size > memory->bytes)
		append_text(text, "Its request for %s at line %llu is larger than the %s; %s.\n",
			    counted(log->largest.size, "byte").text,
			    (unsigned long long)log->largest.line,
			    memory->is_heap ? "heap" : "machine",
			    "--max-size leaves such requests out");
}

/* Of those that were given @memory. */
static void say_what_fits(char **text, const struct replay *replay, const struct memory *memory)
{
	const struct op_log *log = &replay->trace.log;
	struct ranking fit = {}, others = {};
	struct outcome *outcome;
	char *names, *other_names;

	for_each_outcome(outcome, replay)
		if (has_run(outcome) && !is_peer(outcome) &&
		    limit_of(outcome).bytes == memory->bytes)
			enter_exact(has_served(outcome) ? &fit : &others, name_of(outcome), 0,
				    NULL);
	names = list_names(&fit, fit.count);
	other_names = list_names(&others, others.count);
	if (others.count && log->peak_live_bytes > memory->bytes)
		say_too_large(text, log, memory);
	else if (others.count && !fit.count)
		append_text(text, "%s %s under %s, though its peak is %.0f%% of that.\n",
			    "The program does not fit in", memory_text(memory).text,
			    others.count > 2 ? "any of these policies" : other_names,
			    100.0 * (double)log->peak_live_bytes / memory->bytes);
	else if (others.count)
		append_text(text, "The program fits in %s under %s, but not under %s.\n",
			    memory_text(memory).text, names, other_names);
	else if (fit.count && memory->bytes < Z88_ARENA_SIZE)
		append_text(text, "The program fits in %s under %s.\n", memory_text(memory).text,
			    fit.count > 2 ? "all of these policies" : names);
	free(names);
	free(other_names);
	free(fit.at);
	free(others.at);
}

static void judge_fit(char **text, const struct replay *replay)
{
	const struct outcome *outcome, *first;

	for_each_outcome(outcome, replay) {
		const struct memory limit = limit_of(outcome);

		for (first = replay->outcomes; limit_of(first).bytes != limit.bytes;)
			first++;
		if (first == outcome)
			say_what_fits(text, replay, &limit);
	}
}

static void say_need(char **text, const struct outcome *outcome)
{
	append_text(text, "%s", in_bytes(outcome->need).text);
	if (outcome->need % 1024)
		append_text(text, " (%s)", in_kib((double)outcome->need).text);
	if (outcome->need > outcome->heap)
		append_text(text, ", as a heap of %s and %s beside it",
			    in_bytes(outcome->heap).text,
			    in_bytes(outcome->need - outcome->heap).text);
}

static void say_why(char **text, const struct outcome *outcome)
{
	char *why = outcome->why.heap ? describe_oom(&outcome->why) : NULL;

	if (why)
		append_text(text, "Why: under %s, %s.\n", name_of(outcome), why);
	if (outcome->fails_again)
		append_text(text, "That heap is a lucky one: %s fails again in %s.\n",
			    name_of(outcome), in_bytes(outcome->fails_again).text);
	free(why);
}

/* Unless they have @served, these are only what would do in place of what was asked about. */
static void name_least(char **text, struct ranking *ranking, bool served)
{
	const size_t winners = count_winners(ranking);
	char *names = list_names(ranking, winners);
	size_t i;

	append_text(text, "%s need%s %s", names, winners > 1 ? "" : "s",
		    ranking->count == 1 ? "" : served ? "the least memory, " : "the least, ");
	say_need(text, ranking->at->result);
	if (winners < ranking->count)
		append_text(text, "; %s needs %s more", ranking->at[winners].name,
			    in_bytes((uint64_t)(ranking->at[winners].figure -
						ranking->at->figure)).text);
	append_text(text, ".\n");
	for (i = 0; served && i < winners; i++)
		((struct outcome *)ranking->at[i].result)->least_memory = true;
	free(names);
}

static void judge_memory(char **text, const struct replay *replay)
{
	struct field field = { &replay->allocators };
	const struct entry *conditional;
	struct outcome *outcome;
	bool served = false;

	for_each_outcome(outcome, replay)
		if (is_sound(outcome) && has_served(outcome) && outcome->heap)
			served |= ranking_of(&field, outcome) == &field.usable;
	for_each_outcome(outcome, replay)
		if (is_sound(outcome) && outcome->heap && (!served || has_served(outcome)))
			enter_exact(ranking_of(&field, outcome), name_of(outcome),
				    (double)outcome->need, outcome);
	if (field.usable.count)
		name_least(text, &field.usable, served);
	conditional = better_with_condition(&field);
	if (conditional) {
		append_text(text, "%s needs %s", conditional->name,
			    field.usable.count ? "less, " : "");
		say_need(text, conditional->result);
		end_with_condition(text, conditional->result);
	}
	if (field.usable.count || conditional)
		say_why(text, (field.usable.at ?: conditional)->result);
	field_free(&field);
}

/* What the times of these have in them, or have not, that the others' do. */
static void qualify_times(char **text, const struct replay *replay, const struct ranking *ranking)
{
	const struct outcome *best = ranking->at->result;
	bool has_fast = false, has_direct = false;
	size_t i;

	for (i = 0; i < ranking->count; i++) {
		const struct outcome *outcome = ranking->at[i].result;

		has_fast |= outcome->asked.allocator->mop.policy == Z88_POLICY_FAST;
		has_direct |= is_timed_directly(&outcome->timings, &outcome->asked.setup);
	}
	if (has_fast)
		append_text(text, " The time of fast includes checking every free%s.",
			    has_direct ? "; loaded allocators were called directly" : "");
	if (replay->trace.log.resizes && !best->asked.allocator->can_resize)
		append_text(text, " %s has no realloc, so its time leaves out the copying.",
			    name_of(best));
}

/* System calls are ranked with system calls, and otherwise functions with functions. */
static void judge_time(char **text, const struct replay *replay)
{
	enum z88_backend backend = Z88_EMBEDDED;
	struct field field = { &replay->allocators };
	const struct entry *conditional;
	struct outcome *outcome;
	size_t i;

	for_each_outcome(outcome, replay)
		if (has_run(outcome) && outcome->asked.allocator->backend == Z88_DEVICE)
			backend = Z88_DEVICE;
	for_each_outcome(outcome, replay)
		if (is_sound(outcome) && has_served(outcome) &&
		    outcome->asked.allocator->backend == backend)
			enter_time(ranking_of(&field, outcome), name_of(outcome),
				   compared_times(&outcome->timings, &outcome->asked.setup),
				   outcome);
	if (field.usable.count) {
		describe_times(text, &field.usable, &field.peers);
		append_text(text, ".");
		qualify_times(text, replay, &field.usable);
		append_text(text, "\n");
	}
	for (i = count_winners(&field.usable); i--;)
		((struct outcome *)field.usable.at[i].result)->quickest = true;
	conditional = better_with_condition(&field);
	if (conditional) {
		append_text(text, "%s takes %.1f ns a call", conditional->name,
			    conditional->figure);
		end_with_condition(text, conditional->result);
	}
	field_free(&field);
}

static void say_what_is_missing(char **text, const struct trace *trace)
{
	const struct {
		bool applies;
		const char *what;
	} gaps[] = {
		{ trace->log.skipped, "the requests over --max-size" },
		{ trace->log.failed, "the requests that failed in the program" },
		{ trace->nr_unseen, "what was not recorded" },
		{ trace->unreadable.count || trace->cut_short, "what is missing from the trace" },
	};
	size_t count = 0, i;

	for (i = 0; i < ARRAY_SIZE(gaps); i++)
		if (gaps[i].applies)
			append_text(text, "%s %s", count++ ? ", and" : "All this leaves out",
				    gaps[i].what);
	if (count)
		append_text(text, ".\n");
}

char *replay_verdict(const struct replay *replay)
{
	const struct op_log *log = &replay->trace.log;
	char *text = NULL;

	if (!log->nr_ops) {
		append_text(&text, "There is no allocation to replay, so there is no verdict.\n");
	} else {
		judge_fit(&text, replay);
		judge_memory(&text, replay);
	}
	if (log->nr_ops >= MIN_TIMED_CALLS)
		judge_time(&text, replay);
	else if (text && log->nr_ops)
		append_text(&text, "The trace has too few calls to compare times.\n");
	if (text)
		say_what_is_missing(&text, &replay->trace);
	return text;
}
