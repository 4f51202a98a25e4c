// SPDX-License-Identifier: GPL-2.0
/* Naming the winners of replay and bench. */
#include <math.h>

#include "verdict.h"

/* Times nearer than this are not told apart. */
#define SAME_TIME	1.1

/* Which rows take part. */
struct contest {
	const struct table *rows;
	const char *key;	/* the least wins */
	bool peers;		/* those, and not the policies */
	const char *backend;	/* or NULL for any */
	const char *none_of;	/* a key that must be 0, or NULL */
	double fills;		/* the least number of them behind a mean */
};

static const char *name_of(const struct row *row)
{
	return row_string(row, "policy");
}

static bool takes_part(const struct contest *contest, const struct row *row)
{
	return row_has(row, contest->key) && (row_number(row, "peer") != 0) == contest->peers &&
	       (!contest->backend || !strcmp(row_string(row, "backend"), contest->backend)) &&
	       (!contest->none_of || !row_number(row, contest->none_of)) &&
	       row_number(row, "fills") >= contest->fills;
}

/* NULL if no row but @except takes part. */
static const struct row *best_of(const struct contest *contest, const struct row *except)
{
	const struct row *best = NULL;
	size_t i;

	for (i = 0; i < contest->rows->count; i++) {
		const struct row *row = &contest->rows->rows[i];

		if (row != except && takes_part(contest, row) &&
		    (!best || row_number(row, contest->key) < row_number(best, contest->key)))
			best = row;
	}
	return best;
}

static void start_sentence(char **text)
{
	if (*text)
		append_text(text, "\n");
}

static void compare_time(char **text, const struct row *other, double ns)
{
	const double ratio = other ? row_number(other, "ns_per_op") / ns : 0;

	if (other && ratio < SAME_TIME && ratio > 1 / SAME_TIME)
		append_text(text, "; %s is about as quick", name_of(other));
	else if (other)
		append_text(text, "; %s takes %.*f times as long", name_of(other), 1 + (ratio < 1),
			    ratio);
}

/* A call that fails is cheap, so a policy that fails none comes first. */
static void judge_time(char **text, const struct table *rows, const char *backend, const char *over)
{
	struct contest contest = { rows, "ns_per_op", .backend = backend, .none_of = "failed" };
	const struct row *best, *next, *unchecked;
	double ns;

	contest.none_of = best_of(&contest, NULL) ? contest.none_of : NULL;
	contest.backend = best_of(&contest, NULL) ? backend : NULL;
	contest.peers = !best_of(&contest, NULL);
	best = best_of(&contest, NULL);
	if (!best)
		return;
	ns = row_number(best, "ns_per_op");
	next = best_of(&contest, best);
	start_sentence(text);
	append_text(text,
		    next ? "%s is quickest, at %.1f ns a call%s" : "%s takes %.1f ns a call%s",
		    name_of(best), ns, over);
	compare_time(text, next, ns);
	if (!contest.peers)
		compare_time(text, best_of(&(struct contest) { rows, "ns_per_op", true }, NULL),
			     ns);
	contest.key = "ns_unchecked";
	unchecked = best_of(&contest, NULL);
	if (unchecked && row_number(unchecked, contest.key) < ns)
		append_text(text, "; without z88mem's checks, %s takes %.1f ns", name_of(unchecked),
			    row_number(unchecked, contest.key));
	append_text(text, ".");
}

static void name_least_memory(char **text, const struct contest *contest, const struct row *best)
{
	const double total = row_number(best, "total_bytes");
	const double machine = row_number(best, "smallest_bytes");
	const struct row *next = best_of(contest, best);

	append_text(text, "%s needs %s%s", name_of(best), next ? "the least memory, " : "",
		    in_kib(total).text);
	if (total > machine)
		append_text(text, " (a machine of %s and %s of bookkeeping)", in_kib(machine).text,
			    in_kib(total - machine).text);
	/* An unchanged program could not use that, so the next is the best that needs no change. */
	if (row_number(best, "split")) {
		struct contest whole = *contest;

		append_text(text, ", but only if the program splits %s of over 16K",
			    counted((uint64_t)row_number(best, "split"), "request").text);
		whole.none_of = "split";
		next = best_of(&whole, NULL);
	}
	if (next && row_number(next, "total_bytes") == total)
		append_text(text, "; %s needs the same", name_of(next));
	else if (next)
		append_text(text, "; %s needs %.1f%% more", name_of(next),
			    100 * (row_number(next, "total_bytes") / total - 1));
}

static void name_nearest(char **text, const struct contest *contest, uint64_t peak)
{
	const struct row *nearest = best_of(contest, NULL);

	if (!nearest)
		return;
	append_text(text, "The program does not fit in 4 MiB under %s",
		    best_of(contest, nearest) ? "any of these policies" : "this policy");
	append_text(text, ", though its peak is %.0f%% of that; %s fails %s, for %s bytes in all",
		    100.0 * (double)peak / Z88_ARENA_SIZE, name_of(nearest),
		    counted((uint64_t)row_number(nearest, "failed"), "request").text,
		    with_commas((uint64_t)row_number(nearest, "failed_bytes")).text);
}

static void judge_memory(char **text, const struct table *rows, const struct op_log *log)
{
	const struct contest contest = { rows, "total_bytes" };
	const struct row *best = best_of(&contest, NULL);
	const uint64_t peak = log->peak_live_bytes;

	if (peak > Z88_ARENA_SIZE)
		append_text(text, "%s: its peak is %s bytes over, %.2f times that size",
			    "The program does not fit in 4 MiB",
			    with_commas(peak - Z88_ARENA_SIZE).text, (double)peak / Z88_ARENA_SIZE);
	else if (best)
		name_least_memory(text, &contest, best);
	else
		name_nearest(text, &(struct contest) { rows, "failed_bytes" }, peak);
	if (*text)
		append_text(text, "%s.", log->skipped ? ", without the requests left out" : "");
}

char *replay_verdict(const struct table *rows, const char *backend, const struct op_log *log)
{
	char *text = NULL;

	judge_memory(&text, rows, log);
	if (log->nr_ops >= FEWEST_CALLS)
		judge_time(&text, rows, backend, "");
	else if (text)
		append_text(&text, "\nIt makes too few calls to say which policy is quickest.");
	return text;
}

/* Add the geometric mean of @key over @policy's rows to @mean. Returns how many have it. */
static size_t add_mean(struct row *mean, const struct table *rows, const char *policy,
		       const char *key)
{
	size_t count = 0, i;
	double sum = 0;

	for (i = 0; i < rows->count; i++) {
		if (!row_has(&rows->rows[i], key) || strcmp(name_of(&rows->rows[i]), policy) != 0)
			continue;
		sum += log(row_number(&rows->rows[i], key));
		count++;
	}
	if (count)
		row_real(mean, key, exp(sum / (double)count));
	return count;
}

/* A row for each policy that ran in as many of the runs as any did; that number is returned. */
static size_t average(const struct table *rows, struct table *means)
{
	size_t most = 0, i;

	for (i = 0; i < rows->count; i++) {
		const struct row *row = &rows->rows[i];
		struct row mean = {};
		size_t count, fills;

		/* The policies come round again for the next workload. */
		if (i && !strcmp(name_of(row), name_of(rows->rows)))
			break;
		count = add_mean(&mean, rows, name_of(row), "ns_per_op");
		if (count > most)
			table_free(means);
		most = MAX(most, count);
		row_text(&mean, "policy", name_of(row));
		row_text(&mean, "backend", row_string(row, "backend"));
		row_bool(&mean, "peer", row_number(row, "peer") != 0);
		add_mean(&mean, rows, name_of(row), "ns_unchecked");
		fills = add_mean(&mean, rows, name_of(row), "fill_with_metadata");
		if (fills)
			row_real(&mean, "waste", 1 - row_number(&mean, "fill_with_metadata"));
		row_int(&mean, "fills", fills);
		if (count == most)
			*table_add(means) = mean;
		else
			row_free(&mean);
	}
	return most;
}

static void judge_fill(char **text, const struct table *means)
{
	struct contest contest = { means, "waste" };
	const struct row *best, *next;
	size_t i;

	for (i = 0; i < means->count; i++)
		contest.fills = MAX(contest.fills, row_number(&means->rows[i], "fills"));
	best = best_of(&contest, NULL);
	next = best_of(&contest, best);
	if (!best)
		return;
	append_text(text, "%s fills %s%.1f%% of its memory, bookkeeping counted", name_of(best),
		    next ? "the most, " : "", 100 * row_number(best, "fill_with_metadata"));
	if (next)
		append_text(text, "; %s fills %.1f%%", name_of(next),
			    100 * row_number(next, "fill_with_metadata"));
	append_text(text, ".");
}

char *bench_verdict(const struct table *rows, const char *backend)
{
	struct table means = {};
	const size_t count = average(rows, &means);
	char *text = NULL;

	judge_fill(&text, &means);
	judge_time(&text, &means, backend, count > 1 ? " on average" : "");
	table_free(&means);
	return text;
}
