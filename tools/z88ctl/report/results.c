// SPDX-License-Identifier: GPL-2.0
/* Collecting the tables, remarks and errors of a replay or a bench. */
#include <unistd.h>

#include "base/progress.h"
#include "results.h"

#define NOT_APPLICABLE	"not applicable: "

struct grid *results_add_grid(struct results *results, size_t nr_rows)
{
	struct grid *grid = APPEND(results->grids, results->nr_grids);

	grid->rows = xcalloc(nr_rows, sizeof(*grid->rows));
	grid->nr_rows = nr_rows;
	return grid;
}

void results_add_remark(struct results *results, const struct allocator *allocator,
			const char *text)
{
	struct remark *remark;
	size_t i = 0;

	if (!text)
		return;
	while (i < results->nr_remarks && strcmp(results->remarks[i].text, text) != 0)
		i++;
	if (i == results->nr_remarks)
		APPEND(results->remarks, results->nr_remarks)->text = xstrdup(text);
	remark = &results->remarks[i];
	add_once(&remark->names, &remark->nr_names, allocator->label);
}

/*
 * Print an allocator's error on stderr. Skip that if a table is going to the same terminal, since
 * the error will be shown under the table.
 */
static void print_error(const struct results *results, const struct allocator *allocator,
			const char *trace, const char *text)
{
	if (!prints_data(&results->options->common) && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO))
		return;
	progress_end();
	warnx("%s: %s%s%s%s%s", allocator->name, text, allocator->file ? "; from " : "",
	      allocator->file ?: "", trace ? "; on " : "", trace ?: "");
}

void results_add_error(struct results *results, const struct allocator *allocator,
		       const char *trace, const char *text)
{
	struct error_report *error;
	size_t i;

	results->status = MAX(results->status, allocator->load_error ? EXIT_USAGE : EXIT_FAILED);
	/* A file that did not load was reported at once, and has the same error on every trace. */
	if (!allocator->load_error)
		print_error(results, allocator, trace, text);
	for (i = 0; i < results->nr_errors; i++) {
		if (results->errors[i].allocator == allocator) {
			if (!allocator->load_error)
				results->errors[i].nr_later++;
			return;
		}
	}
	error = APPEND(results->errors, results->nr_errors);
	error->allocator = allocator;
	if (allocator->load_error)
		error->text = xasprintf(" did not load: %s", text);
	else
		error->text = xasprintf("%s%s: %s", trace ? " on " : "", trace ?: "", text);
}

void results_note_checks(struct results *results, size_t nr_direct, size_t nr_checked)
{
	const struct allocators *allocators = results->allocators;
	bool has_others = false;
	size_t i;

	for (i = 0; i < allocators->count; i++)
		has_others |= allocators->at[i].kind != ALLOCATOR_LOADED;
	if (!has_others)
		return;
	if (nr_direct && nr_checked)
		append_text(&results->notes,
			    "Some times of textbook and plugin allocators include z88mem's checks.\n");
	else if (nr_direct || nr_checked)
		append_text(&results->notes,
			    "Textbook and plugin allocators are timed %s z88mem's checks.\n",
			    nr_checked ? "with" : "without");
}

char *results_notes(const struct results *results)
{
	char *text = NULL, *not_applicable = NULL;
	size_t i, n;

	for (i = 0; i < results->nr_remarks; i++) {
		const struct remark *remark = &results->remarks[i];
		char *names = NULL;

		for (n = 0; n < remark->nr_names; n++)
			append_text(&names, "%s%s", n ? ", " : "", remark->names[n]);
		if (!strncmp(remark->text, NOT_APPLICABLE, strlen(NOT_APPLICABLE)))
			append_text(&not_applicable, "%s%s (%s)", not_applicable ? ", " : "", names,
				    remark->text + strlen(NOT_APPLICABLE));
		else
			append_text(&text, "%s: %s.\n", names, remark->text);
		free(names);
	}
	if (not_applicable)
		append_text(&text, "Not applicable: %s.\n", not_applicable);
	if (results->notes)
		append_text(&text, "%s", results->notes);
	free(not_applicable);
	return text;
}

char *results_errors(const struct results *results)
{
	char *text = NULL;
	size_t i;

	for (i = 0; i < results->nr_errors; i++) {
		const struct error_report *error = &results->errors[i];

		append_text(&text, "%s%s.", error->allocator->label, error->text);
		if (error->nr_later)
			append_text(&text, " It went wrong in %s; --verbose has each.",
				    counted(error->nr_later, "more run").text);
		append_text(&text, "\n");
	}
	return text;
}

void time_cells(struct row *row, const struct timings *timings, const struct setup *setup)
{
	const struct series *compared = compared_times(timings, setup);

	row_real(row, "ns_compared", quantile(compared, 0.5));
	row_int(row, "repeats", compared->count);
	row_bool(row, "unsteady", is_unsteady(compared));
	if (timings->direct.count)
		row_real(row, "ns_unchecked", quantile(&timings->direct, 0.5));
}

void results_free(struct results *results)
{
	while (results->nr_grids)
		grid_free(&results->grids[--results->nr_grids]);
	while (results->nr_errors)
		free(results->errors[--results->nr_errors].text);
	while (results->nr_remarks) {
		struct remark *remark = &results->remarks[--results->nr_remarks];

		while (remark->nr_names)
			free(remark->names[--remark->nr_names]);
		free(remark->names);
		free(remark->text);
	}
	free(results->grids);
	free(results->errors);
	free(results->remarks);
	table_free(&results->rows);
	table_free(&results->callers);
	table_free(&results->timelines);
	table_free(&results->histograms);
	free(results->heading);
	free(results->details);
	free(results->notes);
	free(results->warnings);
	free(results->answer);
}
