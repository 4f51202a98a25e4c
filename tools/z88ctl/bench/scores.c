// SPDX-License-Identifier: GPL-2.0
/* Turning the trials of a bench into scores. */
#include <math.h>

#include "scores.h"

const struct metric *const bench_metrics[NR_BENCH_FIGURES] = {
	[BENCH_Z88_TIME] = &metric_seconds,
	[BENCH_TIME] = &metric_ns,
	[BENCH_FILL] = &metric_fill,
	[BENCH_ADVERSARY_FILL] = &metric_fill,
	[BENCH_RUNS] = &metric_count,
	[BENCH_SPEEDUP] = &metric_ratio,
	[BENCH_P50] = &metric_count,
	[BENCH_P99] = &metric_count,
	[BENCH_WORST] = &metric_count,
};

bool is_judged_by(const struct trial *trial, enum bench_figure figure)
{
	/* The adversary makes different calls on each allocator, so times cannot be compared. */
	if (is_of_kind(trial, WORKLOAD_ADVERSARY))
		return figure == BENCH_ADVERSARY_FILL;
	if (figure == BENCH_Z88_TIME)
		return trial->options->z88_time;
	if (is_of_kind(trial, WORKLOAD_ASSEMBLER))
		return figure == BENCH_RUNS;
	if (figure == BENCH_FILL)
		return !trial->clients && !trial->workload->trace;
	if (figure == BENCH_SPEEDUP)
		return trial->baseline;
	return figure == BENCH_TIME || (trial->clients && figure >= BENCH_P50);
}

static struct candidate candidate_of(const struct bench *bench, const struct trial *trial,
				     bool on_z88)
{
	/* The adversary always ends with one failed request, which does not count as a misfit. */
	const uint64_t expected_failures = is_of_kind(trial, WORKLOAD_ADVERSARY) ? 1 : 0;

	return (struct candidate) {
		.allocator = trial->allocator,
		.group = went_wrong(trial) ? GROUP_WRONG :
			 group_of(&bench->allocators, trial->allocator, &trial->stats, on_z88),
		.failed = trial->stats.failed_allocs > expected_failures,
		.times = has_run(trial) ? compared_times(&trial->timings, &trial->setup) : NULL,
		.tstates = trial->tstates,
	};
}

/*
 * Return the score of @trial for a @figure about memory. Normally that is the percentage of the
 * memory that was live when a request first failed. For BENCH_RUNS it is the number of separate
 * runs of pages in the second pool of the "assembler" workload, which shows how badly the pool
 * under test fragmented its neighbour.
 */
static struct score memory_score(const struct candidate *candidate, const struct trial *trial,
				 enum bench_figure figure)
{
	const struct setup *setup = &trial->setup;
	struct score score;

	if (trial->allocator->kind == ALLOCATOR_SYSTEM)
		return (struct score) { .group = candidate->group };
	if (figure == BENCH_RUNS) {
		score = score_of(candidate, trial->neighbour_runs);
		/*
		 * "assembler" is an experiment on pools, not advice on replacing malloc(), so
		 * rank the allocators that are not drop-in together with those that are.
		 */
		if (score.group != GROUP_WRONG)
			score.group = GROUP_DROP_IN;
		return score;
	}
	/* Round to the one decimal that is printed, so that fills that look equal are tied. */
	score = score_of(candidate, round(1000 * net_fill(trial)) / 10);
	if (setup->pool_size && setup->pool_size != setup->memory.bytes)
		score.marks |= MARK_LESS_MEMORY;
	return score;
}

/*
 * Return the score of @trial for a @figure that only concurrent clients have: the speedup, or a
 * latency. @time is the trial's score for its time per call. If that cannot be ranked, for
 * instance because requests failed, then neither can this score.
 */
static struct score load_score(const struct candidate *candidate, const struct trial *trial,
			       enum bench_figure figure, const struct score *time)
{
	struct score score;

	if (!candidate->times || (figure == BENCH_SPEEDUP && !speedup(trial)))
		return (struct score) {};
	if (figure == BENCH_SPEEDUP)
		score = score_of(candidate, speedup(trial));
	else if (figure == BENCH_P50)
		score = score_of(candidate, quantile(&trial->p50, 0.5));
	else if (figure == BENCH_P99)
		score = score_of(candidate, quantile(&trial->p99, 0.5));
	else
		score = score_of(candidate, (double)trial->worst);
	score.marks = time->marks & MARKS_NOT_RANKED;
	return score;
}

/*
 * Score and rank the allocators on one workload with one number of clients, by the quantity
 * @figure. Their trials are consecutive in @bench->trials, from index @first. Store each trial's
 * score in @all->of[@figure], at the same index as the trial.
 */
static void score_comparison(const struct bench *bench, struct bench_scores *all, size_t first,
			     enum bench_figure figure)
{
	const struct candidate *candidates = &all->candidates[first];
	const struct trial *trials = &bench->trials[first];
	struct score *scores = &all->of[figure][first];
	const size_t count = bench->allocators.count;
	size_t i;

	if (figure == BENCH_TIME)
		score_times(candidates, count, scores);
	else if (figure == BENCH_Z88_TIME)
		score_z88_times(candidates, count, scores);
	else if (figure < BENCH_SPEEDUP)
		for (i = 0; i < count; i++)
			scores[i] = memory_score(&candidates[i], &trials[i], figure);
	else
		for (i = 0; i < count; i++)
			scores[i] = load_score(&candidates[i], &trials[i], figure,
					       &all->of[BENCH_TIME][first + i]);
	/* Speedups are not ranked, since each is relative to that allocator's own baseline. */
	if (figure != BENCH_SPEEDUP)
		rank(bench_metrics[figure], scores, count);
}

/*
 * Score and rank every trial of @bench by the quantity @figure, and store the scores in @all. Then
 * do the same for each allocator's mean over all the workloads and numbers of clients.
 */
static void score_figure(const struct bench *bench, struct bench_scores *all,
			 enum bench_figure figure)
{
	struct score *terms = xcalloc(bench->count, sizeof(*terms));
	const size_t each = bench->allocators.count;
	size_t used = 0, i;

	all->of[figure] = xcalloc(bench->count, sizeof(*terms));
	all->mean[figure] = xcalloc(each, sizeof(*terms));
	for (i = 0; i < bench->count; i += each) {
		if (!is_judged_by(&bench->trials[i], figure))
			continue;
		score_comparison(bench, all, i, figure);
		if (has_figures(&all->of[figure][i], each))
			memcpy(&terms[each * used++], &all->of[figure][i], each * sizeof(*terms));
	}
	for (i = 0; i < each; i++)
		all->mean[figure][i] = combine_scores(bench_metrics[figure], terms + i, used, each);
	rank(bench_metrics[figure], all->mean[figure], each);
	all->nr_comparisons[figure] = used;
	free(terms);
}

struct bench_scores score_bench(const struct bench *bench, bool on_z88)
{
	struct bench_scores scores = { xcalloc(bench->count, sizeof(*scores.candidates)) };
	enum bench_figure figure;
	size_t i;

	for (i = 0; i < bench->count; i++)
		scores.candidates[i] = candidate_of(bench, &bench->trials[i], on_z88);
	for (figure = 0; figure < NR_BENCH_FIGURES; figure++)
		score_figure(bench, &scores, figure);
	return scores;
}

void bench_scores_free(const struct bench_scores *scores)
{
	enum bench_figure figure;

	for (figure = 0; figure < NR_BENCH_FIGURES; figure++) {
		free(scores->of[figure]);
		free(scores->mean[figure]);
	}
	free(scores->candidates);
}

void mark_bench_winners(const struct bench *bench)
{
	const struct bench_scores scores = score_bench(bench, false);
	size_t i;

	for (i = 0; i < bench->count; i++) {
		struct trial *trial = &bench->trials[i];

		trial->least_memory = (scores.of[BENCH_FILL][i].marks |
				       scores.of[BENCH_ADVERSARY_FILL][i].marks) & MARK_BEST;
		trial->quickest = scores.of[BENCH_TIME][i].marks & MARK_BEST;
		trial->quickest_on_z88 = scores.of[BENCH_Z88_TIME][i].marks & MARK_BEST;
	}
	bench_scores_free(&scores);
}
