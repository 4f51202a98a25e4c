/* SPDX-License-Identifier: GPL-2.0 */
/* What replay and bench print, and their HTML report. */
#ifndef Z88_OUTPUT_H
#define Z88_OUTPUT_H

#include "base/row.h"
#include "play/timing.h"

extern const char report_html[];

/* Rows that have no "ns_compared" are left out of the printed table; the notes say why. */
struct results {
	char *heading;
	struct table rows;
	const struct column *columns;
	const struct column *page_columns;	/* which only the page adds */
	const char *const *released_keys;	/* these keep their places in CSV */
	char *notes;
	char *verdict;

	struct table histograms;	/* these two are for the report */
	struct table timelines;
};

/* "ns_compared" is the median of compared_times(). */
void time_cells(struct row *row, const struct timings *timings, const struct setup *setup);

/* Exits unless the report, if one is wanted, can be written and is not the file @input. */
void check_report(const struct options *options, const char *input);

void add_notes(struct results *results, const struct options *options);
void print_text(const struct results *results, const struct table *rows,
		const struct column *columns);
void print_data(const struct results *results, const struct options *options);

/* Write the report if one is wanted, free @results, and return the exit status. */
int results_finish(struct results *results, const struct options *options);

#endif
