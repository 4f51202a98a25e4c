// SPDX-License-Identifier: GPL-2.0
/*
 * Turning the outcomes of replays into scores, which are the values by which allocators are
 * ranked.
 */
#include "scores.h"

const struct metric *const replay_metrics[NR_REPLAY_FIGURES] = {
	[REPLAY_FITS] = &metric_count,
	[REPLAY_NEED] = &metric_bytes,
	[REPLAY_UTILISATION] = &metric_utilisation,
	[REPLAY_TIME] = &metric_ns,
	[REPLAY_Z88_TIME] = &metric_seconds,
};

static struct candidate candidate_of(const struct replay *replay, const struct outcome *outcome,
				     bool on_z88)
{
	const struct pass *pass = &outcome->main_pass;

	return (struct candidate) {
		.allocator = pass->allocator,
		.group = went_wrong(outcome) ? GROUP_WRONG :
			 group_of(replay->allocators, pass->allocator, &pass->stats, on_z88),
		.failed = !outcome->fits && !went_wrong(outcome),
		.times = has_run(outcome) ? compared_times(&outcome->timings, &pass->setup) : NULL,
		.tstates = outcome->tstates,
	};
}

/*
 * Return the score of @outcome for a @figure about memory: whether the trace fits, how many bytes
 * it needs, or what percentage of those is live at its peak. A system allocator has no heap to
 * measure, so its score has no value.
 */
static struct score memory_score(const struct candidate *candidate, const struct outcome *outcome,
				 enum replay_figure figure)
{
	const double peak = (double)outcome->main_pass.process->peak_demand;
	const double need = (double)outcome->need;
	struct score score;

	if (candidate->allocator->kind == ALLOCATOR_SYSTEM)
		return (struct score) { .group = candidate->group };
	if (figure == REPLAY_FITS || !candidate->times)
		return score_of(candidate, 0);
	if (!outcome->heap)
		return (struct score) { .group = candidate->group, .text = ">4M" };
	score = score_of(candidate, figure == REPLAY_NEED ? need : 100 * peak / need);
	if (outcome->fails_again)
		score.marks |= MARK_FAILS_IN_LARGER;
	return score;
}

/*
 * Fill in @scores, which has an entry for each allocator, with the quantity @figure (such as the
 * time per call) as measured on the trace of @replay. With @on_z88, only OZ's policies can win.
 * Return false, and leave @scores alone, if the trace has too few calls to measure that quantity.
 */
static bool score_trace(const struct replay *replay, enum replay_figure figure, bool on_z88,
			struct score *scores)
{
	const struct process *process = replay->trace.processes;
	const struct op_log *log = &replay->trace.log;
	const size_t count = replay->allocators->count;
	struct candidate *candidates;
	size_t i;

	if (process->nr_ops < (figure == REPLAY_TIME ? MIN_TIMED_CALLS : 1))
		return false;
	candidates = xcalloc(count, sizeof(*candidates));
	for (i = 0; i < count; i++)
		candidates[i] = candidate_of(replay, &replay->outcomes[i], on_z88);
	if (figure == REPLAY_TIME) {
		score_times(candidates, count, scores);
		for (i = 0; i < count; i++)
			if (log->resizes && !candidates[i].allocator->can_resize)
				scores[i].marks |= MARK_NO_COPY;
	} else if (figure == REPLAY_Z88_TIME) {
		score_z88_times(candidates, count, scores);
	} else {
		for (i = 0; i < count; i++)
			scores[i] = memory_score(&candidates[i], &replay->outcomes[i], figure);
	}
	free(candidates);
	return true;
}

/*
 * Return an array with one score for each allocator, which the caller frees. Each is the mean or
 * maximum of the quantity @figure, such as the time per call, over the @count @replays. With
 * @on_z88, only OZ's policies can win.
 */
static struct score *combine_traces(const struct replay *replays, size_t count,
				    enum replay_figure figure, bool on_z88)
{
	const size_t each = replays->allocators->count;
	struct score *combined = xcalloc(each, sizeof(*combined));
	struct score *scores = xcalloc(count * each, sizeof(*scores));
	size_t used = 0, i;

	for (i = 0; i < count; i++)
		if (score_trace(&replays[i], figure, on_z88, scores + used * each))
			used++;
	for (i = 0; i < each; i++)
		combined[i] = combine_scores(replay_metrics[figure], scores + i, used, each);
	free(scores);
	return combined;
}

struct replay_scores score_replays(const struct replay *replays, size_t count, bool on_z88)
{
	const size_t each = replays->allocators->count;
	struct replay_scores scores;
	enum replay_figure figure;
	size_t i;

	for (figure = 0; figure < NR_REPLAY_FIGURES; figure++) {
		const bool is_about_need = figure == REPLAY_NEED || figure == REPLAY_UTILISATION;

		scores.of[figure] = combine_traces(replays, count, figure, on_z88);
		/*
		 * If no drop-in allocator fits, the user wants to know how much memory each would
		 * need, so rank even those that did not fit.
		 */
		if (is_about_need && !is_drop_in(scores.best[REPLAY_FITS]))
			for (i = 0; i < each; i++)
				scores.of[figure][i].marks &= ~MARK_FAILED;
		scores.best[figure] = rank(replay_metrics[figure], scores.of[figure], each);
	}
	return scores;
}

void replay_scores_free(const struct replay_scores *scores)
{
	enum replay_figure figure;

	for (figure = 0; figure < NR_REPLAY_FIGURES; figure++)
		free(scores->of[figure]);
}

bool is_fit_in_question(const struct replay *replay, const struct score *fits)
{
	size_t i;

	for (i = 0; i < replay->allocators->count; i++)
		if (fits[i].known &&
		    (asks_for_memory(replay->options) || fits[i].marks & MARK_FAILED))
			return true;
	return false;
}

void mark_winners(const struct replay *replay)
{
	const struct replay_scores scores = score_replays(replay, 1, false);
	size_t i;

	for (i = 0; i < replay->allocators->count; i++) {
		struct outcome *outcome = &replay->outcomes[i];
		const bool can_be_advised = outcome->fits && is_drop_in(&scores.of[REPLAY_FITS][i]);

		outcome->least_memory = can_be_advised &&
					scores.of[REPLAY_NEED][i].marks & MARK_BEST;
		outcome->quickest = can_be_advised && scores.of[REPLAY_TIME][i].marks & MARK_BEST;
		outcome->quickest_on_z88 = scores.of[REPLAY_Z88_TIME][i].marks & MARK_BEST;
	}
	replay_scores_free(&scores);
}
