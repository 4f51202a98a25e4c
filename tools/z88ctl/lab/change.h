/* SPDX-License-Identifier: GPL-2.0 */
/* Deciding whether a row of saved results is really better or worse than an earlier one. */
#ifndef Z88_CHANGE_H
#define Z88_CHANGE_H

#include "measure/fields.h"

enum aspect { ASPECT_TIME, ASPECT_REFUSALS, ASPECT_MEMORY, NR_ASPECTS };

enum verdict { NO_DIFFERENCE, BETTER, WORSE };

/* How one figure has moved. */
struct shift {
	const struct field *field;	/* NULL if the two rows have no such figure in common */
	double old, new;		/* INFINITY stands for the field's @if_null */
	enum verdict verdict;
	const char *why_not_compared;	/* NULL if the two values can be compared */
};

struct change {
	const struct row *old, *new;
	struct shift shifts[NR_ASPECTS];
	enum verdict outcome;	/* on whether it runs and fits at all */
	const char *cause;	/* of that verdict, as in "it no longer fits" */
};

/* Return a key of @row whose value replay and bench could not have written, or NULL. */
const char *invalid_key(const struct row *row);

/* Compare the row @new with @old. Neither may have an invalid_key(). */
struct change judge_change(const struct row *old, const struct row *new);

/* Return true if @change has @verdict in any respect. It may be both better and worse. */
bool has_verdict(const struct change *change, enum verdict verdict);

#endif
