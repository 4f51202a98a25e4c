/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Deciding which allocator is best.
 *
 * A ranking is advice that someone will act on, so it compares only like with like. Each figure of
 * a run becomes a score. A score has a group, which says what kind of allocator it belongs to, and
 * marks, which are caveats about the measurement. Together they decide whether the score can win.
 * The tables show both, so that a reader can see why a good value was passed over.
 */
#ifndef Z88_RANKING_H
#define Z88_RANKING_H

#include "lab.h"

/*
 * The sections into which a table sorts allocators, in order. GROUP_SIZED_FREE and
 * GROUP_UNALIGNED usually win only if no drop-in allocator can. The groups after them never win.
 */
enum group {
	GROUP_DROP_IN,		/* can replace malloc() in an unchanged program */
	GROUP_SIZED_FREE,	/* free() must be given the block's size */
	GROUP_UNALIGNED,	/* blocks are aligned to less than the program needs */
	GROUP_NOT_OZ,		/* with --z88-time, an allocator that a Z88 does not have */
	GROUP_SYSTEM,		/* glibc and the like, which have no fixed heap */
	GROUP_WRONG,		/* it crashed, hung, corrupted memory or did not load */
	NR_GROUPS
};

enum mark {
	MARK_BEST = 1 << 0,		/* the winner, or tied with the winner */
	MARK_UNSTEADY = 1 << 1,		/* the timings are few, or differ by over a tenth */
	MARK_NO_COPY = 1 << 2,		/* the time leaves out the copying for realloc */

	/* The reasons for which a score cannot win */
	MARK_NO_ROOM = 1 << 3,		/* it did not fit; failed calls make it look too quick */
	MARK_REFUSED = 1 << 4,		/* the same under load, where a few refusals are allowed */
	MARK_IN_PROCESS = 1 << 5,	/* it ran in-process, while others made system calls */
	MARK_LESS_MEMORY = 1 << 6,	/* its pool could use only a part of the memory */
	MARK_PARTIAL = 1 << 7,		/* the mean lacks some of the traces or workloads */
	MARK_SYSTEM = 1 << 8,		/* GROUP_SYSTEM, in a table with no sections */
};

#define MARKS_NOT_RANKED	(~(MARK_NO_ROOM - 1U))

/* One allocator's figure, ready to be ranked against others. */
struct score {
	struct figure figure;	/* those whose ranges overlap are tied */
	enum group group;
	unsigned int marks;	/* a mask of enum mark */
};

/* The ranked scores of all the allocators by one field. The caller frees @scores. */
struct ranking {
	const struct field *field;
	struct score *scores;
	const struct score *best;	/* NULL if none can win */
	size_t nr_comparisons;		/* those that have the field; the scores are their means */
};

/*
 * Rank the allocators of @lab by @field, over @count comparisons from number @first on. With
 * --z88-time, only OZ's policies can win.
 */
struct ranking rank_by(const struct lab *lab, const struct field *field, size_t first,
		       size_t count);

/*
 * Return true if @field is one by which @run is judged, and so shown and ranked. A workload is
 * judged only by what it was designed to measure.
 */
bool is_judged_by(const struct run *run, const struct field *field);

/* Return the group of @run, which decides its section of a table and whether it can win. */
enum group group_of(const struct lab *lab, const struct run *run);

/* Return a key by which rows are sorted: the lower, the better @score of @field is. */
double sort_key(const struct field *field, const struct score *score);

/* Return true if @score, which may be NULL, is that of a drop-in allocator. */
static inline bool is_drop_in(const struct score *score)
{
	return score && score->group == GROUP_DROP_IN;
}

/*
 * Return true if the output should say which allocators have room for the traces of @lab: the user
 * gave a size of memory, or some allocator has not.
 */
bool is_fit_in_question(const struct lab *lab);

/* Return true if any trace in @count comparisons of @lab, from number @first on, has a warning. */
bool has_warnings(const struct lab *lab, size_t first, size_t count);

/* Set the fields of each run of @lab that depend on the other runs, such as "quickest". */
void relate_runs(const struct lab *lab);

#endif
