/* SPDX-License-Identifier: GPL-2.0 */
/* The "answer": the closing lines of replay and bench, which name the winning allocators. */
#ifndef Z88_ANSWER_H
#define Z88_ANSWER_H

#include "ranking.h"

/* The fixed words of a line such as "Smallest: tlsf, at least 43,520 bytes." */
struct answer_form {
	const struct metric *metric;
	const char *label;	/* "Smallest" */
	const char *before;	/* "at least ", or "" */
	const char *after;	/* " bytes" */
};

/*
 * Append a line such as "Smallest: tlsf, 43,520 bytes." to *@answer. @scores has a score for each
 * of @allocators, and the line names those to which rank() gave MARK_BEST. Append nothing if
 * there is no winner.
 */
void answer_best(char **answer, const struct answer_form *form, const struct allocators *allocators,
		 const struct score *scores);

/*
 * Append a line to *@answer that says whether the program fits in @memory, and with which of
 * @allocators. @fits has a score for each allocator, and the line names those with MARK_BEST: the
 * drop-in allocators that fit or, if there are none, the others that do. If the trace is
 * @incomplete, the line says only that the program may fit.
 */
void answer_fit(char **answer, const char *memory, bool incomplete,
		const struct allocators *allocators, const struct score *fits);

#endif
