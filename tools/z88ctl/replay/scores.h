/* SPDX-License-Identifier: GPL-2.0 */
/* The quantities ("figures") by which replay ranks allocators, on one trace or over several. */
#ifndef Z88_REPLAY_SCORES_H
#define Z88_REPLAY_SCORES_H

#include "replay.h"
#include "lab/ranking.h"

enum replay_figure {
	/*
	 * Whether the trace fits. The value is always 0, and a score gets MARK_FAILED if the trace
	 * did not fit, so the allocators with which it fits tie as winners.
	 */
	REPLAY_FITS,
	REPLAY_NEED,		/* the smallest heap plus external metadata, in bytes */
	REPLAY_UTILISATION,	/* the peak of live bytes, as a percentage of REPLAY_NEED */
	REPLAY_TIME,		/* ns per call on this machine */
	REPLAY_Z88_TIME,	/* seconds on a real Z88 */
	NR_REPLAY_FIGURES
};

extern const struct metric *const replay_metrics[NR_REPLAY_FIGURES];

struct replay_scores {
	struct score *of[NR_REPLAY_FIGURES];		/* a score for each allocator */
	const struct score *best[NR_REPLAY_FIGURES];	/* the winner, or NULL if none can win */
};

/*
 * Score and rank the allocators over all @count @replays together. With @on_z88, only OZ's
 * policies can win. Free the result with replay_scores_free().
 */
struct replay_scores score_replays(const struct replay *replays, size_t count, bool on_z88);
void replay_scores_free(const struct replay_scores *scores);

/*
 * Return true if the output should say which allocators the trace fits with. That is worth saying
 * if the user gave a size of memory, or if the trace did not fit with some allocator. @fits has a
 * score for each allocator, with MARK_FAILED on those with which it did not fit.
 */
bool is_fit_in_question(const struct replay *replay, const struct score *fits);

/*
 * Decide which allocators won on the trace of @replay, for the JSON and CSV rows. Set the flags
 * least_memory, quickest and quickest_on_z88 in the winners' outcomes. The first two go only to
 * drop-in allocators with which the trace fits.
 */
void mark_winners(const struct replay *replay);

#endif
