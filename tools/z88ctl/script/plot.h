/* SPDX-License-Identifier: GPL-2.0 */
/* Drawing a script's rows as charts, for run --report. */
#ifndef SCRIPT_PLOT_H
#define SCRIPT_PLOT_H

#include "base/row.h"

/* The rows that are to be drawn: all of them, or a random sample if there are too many. */
struct plot {
	const char *file;	/* the running script's name, if there are several scripts */
	uint64_t nr_runs;	/* how many runs have started */
	uint64_t nr_seen;	/* how many rows they have made */

	/* Private */
	struct plotted_row *rows;
	size_t count;
	uint64_t random;
};

/* Offer @row to the struct plot at @context. */
void plot_add(const struct row *row, void *context);

/*
 * Write the rows of @plot, which must have some, to @out as a page of charts under @heading, and
 * free them. The keys of @swept are the names that --sweep gave.
 */
void plot_write(struct plot *plot, const struct row *swept, const char *heading, FILE *out);

#endif
