// SPDX-License-Identifier: GPL-2.0
/*
 * bench's verdict. The trials of one workload and one number of clients are a group, and only
 * those of a group are compared. Each workload is judged by what it was made to show.
 */
#include <math.h>

#include "report/condition.h"
#include "report/field.h"
#include "verdict.h"

#define GROUPS_NAMED	5

enum measure { FILL, ADVERSARY, RUNS, TIME, NR_MEASURES };

/* What one winner does, and what several do. */
static const char *const phrases[NR_MEASURES][2] = {
	[FILL] = { "fills the most", "tie for the best fill" },
	[ADVERSARY] = { "keeps the best fill", "tie for the best fill" },
	[RUNS] = { "leaves its neighbour in the fewest runs", "tie for the fewest runs" },
	[TIME] = { "is quickest", "tie for quickest" },
};

struct contest {
	struct trial *group;
	struct field field;	/* if all have a condition, they count as usable */
	size_t winners;
	char *names;		/* theirs */
};

static bool is_judged_by(const struct trial *trial, enum measure measure)
{
	if (is_of_kind(trial, WORKLOAD_ADVERSARY))
		return measure == ADVERSARY;
	if (is_of_kind(trial, WORKLOAD_ASSEMBLER))
		return measure == RUNS;
	return measure == TIME || (measure == FILL && !trial->clients && !trial->workload->trace);
}

/* A failure is cheap, and the adversary's is its result. */
static bool has_failed(const struct trial *trial)
{
	return has_run(trial) && trial->stats.failed_allocs > is_of_kind(trial, WORKLOAD_ADVERSARY);
}

static void enter(struct field *field, struct trial *trial, enum measure measure)
{
	struct ranking *ranking = ranking_for(field, trial->allocator, &trial->stats);
	const struct setup *setup = &trial->setup;
	const char *name = trial->allocator->name;

	/* The assembler is an experiment on pools, and no advice for a program. */
	if (measure == RUNS)
		ranking = &field->usable;

	if (measure == TIME)
		enter_time(ranking, name, compared_times(&trial->timings, setup), trial);
	else if (measure == RUNS && has_fill(trial))
		enter_exact(ranking, name, trial->neighbour_runs, trial);
	/* Fills are told apart as far as they are printed, and only of the same memory. */
	else if (has_fill(trial) && (!setup->pool_size || setup->pool_size == setup->memory.bytes))
		enter_exact(ranking, name, -round(1000 * net_fill(trial)), trial);
}

/* System calls are timed against system calls, and otherwise functions against functions. */
static struct contest hold_contest(const struct bench *bench, struct trial *group,
				   enum measure measure)
{
	struct trial *trial, *end = group + bench->allocators.count;
	enum z88_backend backend = Z88_EMBEDDED;
	struct contest contest = { group, { &bench->allocators } };
	struct field *field = &contest.field;
	size_t i;

	for (trial = group; trial < end; trial++)
		if (has_run(trial) && trial->allocator->backend == Z88_DEVICE)
			backend = Z88_DEVICE;
	for (trial = group; trial < end; trial++)
		if (has_run(trial) && !has_failed(trial) && !trial->crash.kind &&
		    (measure != TIME || trial->allocator->backend == backend))
			enter(field, trial, measure);
	if (!field->usable.count) {
		field->usable = field->conditional;
		field->conditional = (struct ranking) {};
	}
	for (i = count_winners(&field->conditional); i--;)
		if (beats_the_usable(field, &field->conditional.at[i]))
			((struct trial *)field->conditional.at[i].result)->does_better = true;
	contest.winners = count_winners(&field->usable);
	contest.names = list_names(&field->usable, contest.winners);
	for (i = 0; i < contest.winners; i++) {
		trial = field->usable.at[i].result;
		trial->quickest |= measure == TIME;
		trial->least_memory |= measure == FILL || measure == ADVERSARY;
	}
	return contest;
}

static void contest_free(const struct contest *contest)
{
	field_free(&contest->field);
	free(contest->names);
}

static void say_figure(char **text, const struct entry *entry, enum measure measure)
{
	if (measure == RUNS)
		append_text(text, "%s", counted((uint64_t)entry->figure, "run").text);
	else
		append_text(text, "%.1f%%", fabs(entry->figure) / 10);
}

static void describe_contest(char **text, struct contest *contest, enum measure measure)
{
	struct ranking *ranking = &contest->field.usable;

	if (measure == TIME) {
		describe_times(text, ranking, &contest->field.peers);
		return;
	}
	append_text(text, "%s%s %s", measure == ADVERSARY ? "Against the adversary, " : "",
		    contest->names, ranking->count > 1 ? phrases[measure][contest->winners > 1] :
		    measure == RUNS ? "leaves its neighbour in" : "fills");
	append_text(text, ranking->count > 1 ? ", " : " ");
	say_figure(text, ranking->at, measure);
	if (contest->winners < ranking->count) {
		append_text(text, "; %s has ", ranking->at[contest->winners].name);
		say_figure(text, &ranking->at[contest->winners], measure);
	}
}

/* Where the winners of @first won, which is none of the contests before it. */
static void say_where(char **text, const struct bench *bench, const struct contest *first,
		      const struct contest *end, size_t in_all)
{
	const struct contest *contest;
	size_t count = 0, named = 0;

	for (contest = first; contest < end; contest++)
		count += !strcmp(contest->names, first->names);
	if ((count == in_all && count > 2) || count > GROUPS_NAMED) {
		append_text(text, count == in_all ? " in all %zu cases" : " in %zu of %zu cases",
			    count, in_all);
		return;
	}
	for (contest = first; contest < end; contest++) {
		if (strcmp(contest->names, first->names) != 0)
			continue;
		append_text(text, "%s %s", !named ? " on" : named + 1 < count ? "," : " and",
			    contest->group->workload->name);
		if (bench->sweep->count > 1)
			append_text(text, " with %u", contest->group->clients);
		named++;
	}
}

static void describe_contests(char **text, const struct bench *bench,
			      const struct contest *contests, size_t count, enum measure measure)
{
	const struct contest *contest, *first;

	for (contest = contests; contest < contests + count; contest++) {
		for (first = contests; strcmp(first->names, contest->names) != 0;)
			first++;
		if (first < contest)
			continue;
		append_text(text, "%s%s", contest > contests ? "; " : "", contest->names);
		if (contest->field.usable.count == 1)
			append_text(text, " is the only one ranked for %s",
				    measure == TIME ? "time" : measure == RUNS ? "runs" : "fill");
		else if (contest == contests || contest->winners > 1)
			append_text(text, " %s", contest > contests ? "tie" :
				    phrases[measure][contest->winners > 1]);
		say_where(text, bench, contest, contests + count, count);
	}
	for (contest = contests; contest < contests + count && !contest->field.peers.count;)
		contest++;
	if (contest < contests + count)
		append_text(text, ", the peers aside");
}

/* How loaded allocators were timed, if other policies are ranked too. */
static void qualify_times(char **text, const struct contest *contests, size_t count)
{
	size_t ranked = 0, loaded = 0, direct = 0, i, k;

	for (i = 0; i < count; i++) {
		for (k = 0; k < contests[i].field.usable.count; k++) {
			const struct trial *trial = contests[i].field.usable.at[k].result;

			ranked++;
			loaded += trial->allocator->kind == ALLOCATOR_LOADED;
			direct += is_timed_directly(&trial->timings, &trial->setup);
		}
	}
	if (!loaded || loaded == ranked)
		return;
	if (direct)
		append_text(text, ". Loaded allocators are called directly, unchecked%s",
			    direct < loaded ? ", except on handoff" : "");
	else
		append_text(text, ". Loaded allocators' times include z88mem's checks");
}

/* For one screen: only whoever wins most often, ties included. */
static void summarise_contests(char **text, const struct bench *bench,
			       const struct contest *contests, size_t count, enum measure measure)
{
	struct ranking wins = {};
	size_t n, i, k;
	char *names;

	for (n = 0; n < bench->allocators.count; n++) {
		double won = 0;

		for (i = 0; i < count; i++)
			for (k = 0; k < contests[i].winners; k++)
				won += contests[i].field.usable.at[k].result ==
				       &contests[i].group[n];
		enter_exact(&wins, bench->allocators.at[n].name, -won, NULL);
	}
	k = count_winners(&wins);
	names = list_names(&wins, k);
	append_text(text, "%s %s, or tie%s for that, in %.0f of %zu cases%s", names,
		    measure == TIME ? (k > 1 ? "are quickest" : "is quickest") :
				      (k > 1 ? "fill the most" : "fills the most"),
		    k > 1 ? "" : "s", wins.at ? -wins.at->figure : 0, count,
		    measure == TIME ? ", peers aside" : "");
	free(names);
	free(wins.at);
}

static void judge(char **text, const struct bench *bench, enum measure measure)
{
	struct contest *contests = NULL, contest;
	size_t count = 0, i;

	for (i = 0; i < bench->count; i += bench->allocators.count) {
		if (!is_judged_by(&bench->trials[i], measure))
			continue;
		contest = hold_contest(bench, &bench->trials[i], measure);
		if (contest.winners)
			*APPEND(contests, count) = contest;
		else
			contest_free(&contest);
	}
	if (count == 1)
		describe_contest(text, contests, measure);
	else if (count && bench->summary)
		summarise_contests(text, bench, contests, count, measure);
	else if (count)
		describe_contests(text, bench, contests, count, measure);
	if (count && measure == TIME && !bench->summary)
		qualify_times(text, contests, count);
	if (count)
		append_text(text, ".\n");
	while (count)
		contest_free(&contests[--count]);
	free(contests);
}

static bool has_won(const struct trial *trial)
{
	return trial->least_memory || trial->quickest;
}

static bool does_better(const struct trial *trial)
{
	return trial->does_better;
}

/* A trial of the subject @number of which @test holds, or NULL. */
static struct trial *find_trial(const struct bench *bench, size_t number,
				bool (*test)(const struct trial *trial))
{
	for (; number < bench->count; number += bench->allocators.count)
		if (test(&bench->trials[number]))
			return &bench->trials[number];
	return NULL;
}

/* Name the subjects that pass @test and have a condition, with the briefest of those. */
static void say_conditions(char **text, const struct bench *bench,
			   bool (*test)(const struct trial *trial), const char *claim)
{
	char *names, *briefest = NULL;
	struct ranking named = {};
	bool differ = false;
	size_t n;

	for (n = 0; n < bench->allocators.count; n++) {
		const struct trial *trial = find_trial(bench, n, test);
		char *condition = trial ? condition_of(trial->allocator, &trial->stats) : NULL;

		if (!condition)
			continue;
		enter_exact(&named, trial->allocator->name, 0, NULL);
		differ |= briefest && strcmp(briefest, condition) != 0;
		if (!briefest || strlen(condition) < strlen(briefest)) {
			free(briefest);
			briefest = xstrdup(condition);
		}
		free(condition);
	}
	names = list_names(&named, named.count);
	if (named.count)
		append_text(text, "%s %s only with %s%s.\n", names, claim, briefest,
			    differ ? ", at the least" : "");
	free(briefest);
	free(names);
	free(named.at);
}

/* Whatever keeps a subject from winning, or a winner from being used as it stands. */
static void qualify(char **text, const struct bench *bench)
{
	struct ranking failed = {};
	char *names;
	size_t n;

	say_conditions(text, bench, has_won, "can be used");
	say_conditions(text, bench, does_better, "can do better, but");
	for (n = 0; n < bench->allocators.count; n++)
		if (find_trial(bench, n, has_failed))
			enter_exact(&failed, bench->allocators.at[n].name, 0, NULL);
	names = list_names(&failed, failed.count);
	if (failed.count)
		append_text(text, "Not ranked where requests failed: %s.\n", names);
	free(names);
	free(failed.at);
}

char *bench_verdict(const struct bench *bench)
{
	enum measure measure;
	char *text = NULL;

	for (measure = 0; measure < NR_MEASURES; measure++)
		judge(&text, bench, measure);
	qualify(&text, bench);
	return text;
}
