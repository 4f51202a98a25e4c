/* SPDX-License-Identifier: GPL-2.0 */
/* All the output of one replay or bench command, collected before a format is chosen for it. */
#ifndef Z88_RESULTS_H
#define Z88_RESULTS_H

#include "base/row.h"
#include "base/output.h"
#include "grid.h"

/* A note under the table, with the labels of all the allocators to which it applies. */
struct remark {
	char **names;
	size_t nr_names;
	char *text;
};

/* The first error that one allocator made, for the ERROR line under the table. */
struct error_report {
	const struct allocator *allocator;
	char *text;
	size_t nr_later;	/* errors that it made on other traces or workloads */
};

/*
 * The output of one replay or bench command. Each string member consists of lines that end in a
 * newline, or is NULL if there is nothing to say.
 */
struct results {
	const struct lab_options *options;
	const struct allocators *allocators;
	int status;				/* z88ctl's exit status */

	/* For programs */
	struct table rows;
	struct output *report;		/* for --report, or NULL */

	/* For people, in the order in which a terminal shows them */
	char *heading;
	struct grid *grids;			/* only the first is shown without --verbose */
	size_t nr_grids;
	struct table callers;
	char *details;				/* shown only with --verbose */
	char *notes;
	char *warnings;
	char *answer;

	/* For the charts of the HTML report */
	struct table histograms;
	struct table timelines;

	/* Private; see results_notes() and results_errors() */
	struct remark *remarks;
	size_t nr_remarks;
	struct error_report *errors;
	size_t nr_errors;
};

/* Add a table with @nr_rows empty rows. The pointer is valid until the next table is added. */
struct grid *results_add_grid(struct results *results, size_t nr_rows);

/*
 * Add the note @text about @allocator, or do nothing if @text is NULL. If several allocators get
 * the same text, it is printed once with all their names.
 */
void results_add_remark(struct results *results, const struct allocator *allocator,
			const char *text);

/*
 * Record the error message @text for @allocator, and set a failing exit status. @trace names the
 * trace on which the error happened, or is NULL if the message need not name one.
 */
void results_add_error(struct results *results, const struct allocator *allocator,
		       const char *trace, const char *text);

/*
 * Add a note that says whether the times of textbook and plugin allocators include z88mem's checks
 * on each call. @nr_direct is how many of their runs were timed by direct calls, which skip the
 * checks. @nr_checked is how many went through a pool.
 *
 * The note warns that their times may not be comparable with the other allocators', so it is left
 * out if there are no others.
 */
void results_note_checks(struct results *results, size_t nr_direct, size_t nr_checked);

/* Return the remarks and notes of @results as one text, to be freed, or NULL if there are none. */
char *results_notes(const struct results *results);

/* Return a line for each allocator that had an error, to be freed, or NULL if none had. */
char *results_errors(const struct results *results);

/*
 * Add the keys that summarise one allocator's @timings to its JSON @row: the median time by which
 * it is ranked, the number of timings, whether they were unsteady, and the time of direct calls if
 * it has one.
 */
void time_cells(struct row *row, const struct timings *timings, const struct setup *setup);

void results_free(struct results *results);

#endif
