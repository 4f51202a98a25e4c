/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Deciding which allocator is best. replay and bench both rank through this module.
 *
 * A ranking is advice that someone will act on, so it compares only like with like. Each measured
 * value becomes a score. A score has a group, which says what kind of allocator it belongs to,
 * and marks, which are caveats about the measurement. Together they decide whether the score can
 * win. The tables show both, so that a reader can see why a good value was passed over.
 */
#ifndef Z88_RANKING_H
#define Z88_RANKING_H

#include "play/timing.h"

/*
 * The sections into which a table sorts allocators, in order. GROUP_SIZED_FREE and
 * GROUP_UNALIGNED can win only if no drop-in allocator can. The groups after them never win.
 */
enum group {
	GROUP_DROP_IN,		/* can replace malloc() in an unchanged program */
	GROUP_RECORDED,		/* the allocator of the firmware that printed the trace */
	GROUP_SIZED_FREE,	/* free() must be given the block's size */
	GROUP_UNALIGNED,	/* blocks are aligned to less than MIN_ALIGNMENT */
	GROUP_NOT_OZ,		/* with --z88-time, an allocator that a Z88 does not have */
	GROUP_SYSTEM,		/* glibc and the like, which have no fixed heap */
	GROUP_WRONG,		/* it crashed, hung, corrupted memory or did not load */
	NR_GROUPS
};

/* Flags on a score, each of which a table shows as a symbol beside the value. */
enum mark {
	MARK_BEST = 1 << 0,		/* the winner, or tied with the winner */
	MARK_UNSTEADY = 1 << 1,		/* repeated timings differ by over a tenth */
	MARK_NO_COPY = 1 << 2,		/* the time leaves out the copying for realloc */
	MARK_FAILS_IN_LARGER = 1 << 3,	/* the trace failed in a larger heap than this one */
	MARK_FAILED = 1 << 4,		/* it did not fit; failed calls make it look too quick */
	MARK_IN_PROCESS = 1 << 5,	/* it ran in-process, while others made system calls */
	MARK_LESS_MEMORY = 1 << 6,	/* its pool could use only a part of the memory */
	MARK_PARTIAL = 1 << 7,		/* the mean lacks some of the traces or workloads */
};

/* A score with any of these marks cannot win. */
#define MARKS_NOT_RANKED	(MARK_FAILED | MARK_IN_PROCESS | MARK_LESS_MEMORY | MARK_PARTIAL)

/*
 * A kind of measured value, such as bytes or ns: whether more is better, how the values from
 * several traces or workloads are combined into one, and how a value is printed.
 */
struct metric {
	bool more_is_better;
	enum { GEOMETRIC_MEAN, ARITHMETIC_MEAN, MAXIMUM } combined_by;
	struct number_text (*format)(double value);
};

extern const struct metric metric_bytes, metric_ns, metric_seconds, metric_count, metric_ratio,
			   metric_fill, metric_utilisation;

/* One allocator's measured value, ready to be ranked against others. All zeros means no value. */
struct score {
	bool known;		/* false if there is no value */
	double value;
	double low, high;	/* the range of uncertainty; scores whose ranges overlap are tied */
	enum group group;
	unsigned int marks;	/* a mask of enum mark */
	const char *text;	/* shown if the value is not known; NULL for a dash */
};

/* What a ranking needs to know about one allocator's run of one trace or workload. */
struct candidate {
	const struct allocator *allocator;
	enum group group;
	bool failed;			/* the trace or workload did not fit in the memory */
	const struct series *times;	/* NULL if it was skipped or had an error */
	uint64_t tstates;		/* its cycle cost on a Z88, or 0 */
};

/*
 * Return the group of @allocator, which decides the section of the table that it is listed in and
 * whether it can win.
 *
 * @stats, from a run without errors, show how well its blocks are aligned. A system allocator can
 * win only if all the @allocators being compared are system allocators. With @on_z88 the ranking
 * is for a real Z88, so only OZ's policies can win.
 */
enum group group_of(const struct allocators *allocators, const struct allocator *allocator,
		    const struct run_stats *stats, bool on_z88);

/*
 * Wrap the measurement @value in a score, so that it can be ranked. The score takes its group from
 * @candidate, the run that was measured, and gets MARK_FAILED if that run did not fit. If the run
 * was skipped or had an error, return a score without a value.
 */
struct score score_of(const struct candidate *candidate, double value);

/*
 * Fill in @scores with the median ns per call of each of the @count runs in @candidates. Each
 * score also gets a range of uncertainty, so that close times tie. It is marked if its timings
 * were unsteady, or if it ran in-process while other allocators paid for system calls.
 */
void score_times(const struct candidate *candidates, size_t count, struct score *scores);

/*
 * Fill in @scores with the seconds that each of the @count runs in @candidates would take on a
 * real Z88. Only OZ's policies have such a time, and the others get a score without a value.
 */
void score_z88_times(const struct candidate *candidates, size_t count, struct score *scores);

/*
 * Combine one allocator's scores on @count traces or workloads into their mean or maximum, as
 * @metric says. This allocator's scores are @scores[0], @scores[@stride], @scores[2 * @stride] and
 * so on; those in between belong to other allocators. If only some of them have a value, the result
 * gets MARK_PARTIAL, which keeps it from winning.
 */
struct score combine_scores(const struct metric *metric, const struct score *scores,
			    size_t count, size_t stride);

/*
 * Find the best of the @count @scores: the lowest or the highest, as @metric says. Set MARK_BEST on
 * it and on every score that ties with it, and clear that mark on the others. Return the best
 * score, or NULL if none can win.
 *
 * A score cannot win if it has no value, or has one of MARKS_NOT_RANKED, as when requests failed.
 * Nor can it if its allocator is in a section of the table that is not ranked, such as the system
 * allocators. A drop-in allocator beats any other, whatever their values.
 */
const struct score *rank(const struct metric *metric, struct score *scores, size_t count);

/* Return true if @score, which may be NULL, is that of a drop-in allocator. */
static inline bool is_drop_in(const struct score *score)
{
	return score && score->group == GROUP_DROP_IN;
}

/* Return true if any of the @count @scores has a value. */
bool has_figures(const struct score *scores, size_t count);

/* Return a key by which rows are sorted: the lower, the better @score is. */
double sort_key(const struct metric *metric, const struct score *score);

#endif
