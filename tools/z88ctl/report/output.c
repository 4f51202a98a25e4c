// SPDX-License-Identifier: GPL-2.0
/* Printing the results of replay or bench as text, JSON or CSV, and writing the HTML report. */
#include <sys/stat.h>
#include <unistd.h>

#include "base/progress.h"
#include "output.h"
#include "page.h"
#include "terminal.h"

/* Return true if @path is the same regular file as @input, which is "-" for standard input. */
static bool is_same_file(const char *path, const char *input)
{
	struct stat path_stat, input_stat;

	if (stat(path, &path_stat))
		return false;
	if (!strcmp(input, "-") ? fstat(STDIN_FILENO, &input_stat) : stat(input, &input_stat))
		return false;
	return S_ISREG(input_stat.st_mode) && path_stat.st_dev == input_stat.st_dev &&
	       path_stat.st_ino == input_stat.st_ino;
}

void check_report(const struct options *options, const char *input)
{
	if (options->report && input && is_same_file(options->report, input))
		errx(EXIT_USAGE, "--report %s would overwrite the trace", options->report);
	check_writable(options->report);
}

int output_results(struct results *results)
{
	const struct options *options = results->options;
	const int status = results->status;

	progress_end();
	if (options->json)
		json_write_table(stdout, &results->rows);
	else if (options->csv)
		print_csv(&results->rows, results->csv_order);
	else
		print_results(results);
	if (options->report)
		write_page(results, options->report);
	results_free(results);
	return status;
}
