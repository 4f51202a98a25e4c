// SPDX-License-Identifier: GPL-2.0
/* Printing the results of replay or bench as text, JSON or CSV, and writing the HTML report. */
#include "base/progress.h"
#include "output.h"
#include "page.h"
#include "terminal.h"

int output_results(struct results *results)
{
	const struct lab_options *options = results->options;
	int status = results->status;

	progress_end();
	if (options->common.json)
		json_write_table(stdout, &results->rows);
	else if (options->common.csv)
		print_csv(&results->rows);
	else
		print_results(results);
	if (results->report) {
		write_page(results, results->report->file);
		status = output_commit(results->report) ?: status;
	}
	results_free(results);
	return status;
}
