/* SPDX-License-Identifier: GPL-2.0 */
/* The statement "row": a line of a table, which is written as soon as it is made. */
#ifndef SCRIPT_ROW_H
#define SCRIPT_ROW_H

#include "script/language/state.h"

/* Where the rows go. All the scripts of one command share it, so that they make one table. */
struct row_output {
	struct row swept;	/* the values of --sweep, which each row gains if it lacks them */
	FILE *csv;		/* NULL unless the rows are to be CSV */
	struct row keys;	/* the columns of @csv; see add_row_keys() */
	int text_width;		/* as text, the least width of a column of words */
	void (*observe)(const struct row *row, void *context);	/* sees each row; may be NULL */
	void *context;

	/* Private */
	uint64_t count;		/* of the rows so far */
	char *heading;		/* the last one that was printed as text */
};

void row_output_free(struct row_output *rows);

/* Add the keys of @script's "row" statements to @keys, a set of columns for csv_print_row(). */
void add_row_keys(struct row *keys, const struct script *script);

/* Add a copy of each cell of @from, a number or a text, to @to unless that has its key already. */
void add_missing_cells(struct row *to, const struct row *from);

int parse_row(struct script *script, struct statement *st, const struct word *words, size_t count);
int run_row(struct script *script, struct statement *st, struct result *result);

#endif
