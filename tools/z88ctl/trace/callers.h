/* SPDX-License-Identifier: GPL-2.0 */
/* Which functions of a program hold its memory, for traces that name their callers. */
#ifndef Z88_CALLERS_H
#define Z88_CALLERS_H

#include "base/row.h"
#include "op_log.h"

#define CALLERS_LISTED	10

struct caller {
	char *name;
	uint64_t bytes, blocks;
};

struct callers {
	struct caller at[CALLERS_LISTED];	/* the largest first */
	size_t count;
};

/*
 * Return the functions whose blocks add up to the most bytes when the memory use of @process
 * peaks. The list is empty if the trace does not say who made each call.
 */
struct callers callers_at_peak(const struct op_log *log, const struct process *process);
void callers_free(struct callers *callers);

/* Return @callers as a new table, with the keys "caller", "bytes" and "blocks". */
struct table callers_table(const struct callers *callers);

#endif
