// SPDX-License-Identifier: GPL-2.0
/* Results as a table, JSON, CSV and the page. */
#include <sys/stat.h>
#include <unistd.h>

#include "base/backend.h"
#include "base/progress.h"
#include "output.h"

#define TEMPLATE	"tools/z88ctl/report/page.html"
#define DATA_MARK	"/*DATA*/"
#define NOT_APPLICABLE	"not applicable: "

/* Global, since link-time optimisation may put its users in another object. */
asm(".globl report_html");
asm(".pushsection .rodata; report_html: .incbin \"" TEMPLATE "\"; .byte 0; .popsection");

void time_cells(struct row *row, const struct timings *timings, const struct setup *setup)
{
	const struct series *compared = compared_times(timings, setup);

	row_real(row, "ns_compared", quantile(compared, 0.5));
	row_int(row, "repeats", compared->count);
	row_bool(row, "unsteady", is_unsteady(compared));
	if (timings->direct.count)
		row_real(row, "ns_unchecked", quantile(&timings->direct, 0.5));
}

void check_report(const struct options *options, const char *input)
{
	struct stat report, read;

	if (options->report && input && !stat(options->report, &report) &&
	    !(strcmp(input, "-") ? stat(input, &read) : fstat(STDIN_FILENO, &read)) &&
	    S_ISREG(read.st_mode) && report.st_dev == read.st_dev && report.st_ino == read.st_ino)
		errx(EXIT_USAGE, "--report %s would overwrite the trace", options->report);
	check_writable(options->report);
}

static bool same_text(const struct row *a, const struct row *b, const char *key)
{
	return !strcmp(row_string(a, key) ?: "", row_string(b, key) ?: "");
}

/* Whether an earlier row than number @n has the same @key, and with @policy_too the same policy. */
static bool said_before(const struct table *rows, size_t n, const char *key, bool policy_too)
{
	size_t i;

	for (i = 0; i < n; i++)
		if (same_text(&rows->rows[i], &rows->rows[n], key) &&
		    (!policy_too || same_text(&rows->rows[i], &rows->rows[n], "policy")))
			return true;
	return false;
}

/* The policies whose @key is that of row @n, which is the first of them. */
static char *policies_sharing(const struct table *rows, size_t n, const char *key)
{
	char *names = NULL;
	size_t i;

	for (i = n; i < rows->count; i++)
		if (same_text(&rows->rows[i], &rows->rows[n], key) &&
		    !said_before(rows, i, key, true))
			append_text(&names, "%s%s", names ? ", " : "",
				    row_string(&rows->rows[i], "policy"));
	return names;
}

static void note_rows(struct results *results, const char *key, const char *verb)
{
	const struct table *rows = &results->rows;
	char *left_out = NULL;
	size_t i;

	for (i = 0; i < rows->count; i++) {
		const char *note = row_string(&rows->rows[i], key);
		char *names;

		if (!note || said_before(rows, i, key, false))
			continue;
		names = policies_sharing(rows, i, key);
		if (!strncmp(note, NOT_APPLICABLE, strlen(NOT_APPLICABLE)))
			append_text(&left_out, "%s%s (%s)", left_out ? "; " : "", names,
				    note + strlen(NOT_APPLICABLE));
		else
			append_text(&results->notes, "%s: %s%s.\n", names, verb, note);
		free(names);
	}
	if (left_out)
		append_text(&results->notes, "Not applicable: %s.\n", left_out);
	free(left_out);
}

/* Say under the table what the rows' own notes say, each thing once. */
void add_notes(struct results *results, const struct options *options)
{
	const char *backend = backend_name(backend_choose(options));
	const struct table *rows = &results->rows;
	bool unsteady = false, elsewhere = false;
	size_t i;

	for (i = 0; i < rows->count; i++) {
		unsteady |= row_number(&rows->rows[i], "unsteady") != 0;
		if (elsewhere || !row_has(&rows->rows[i], "ns_compared") ||
		    !strcmp(row_string(&rows->rows[i], "backend"), backend))
			continue;
		append_text(&results->notes, "%s, %s.\n",
			    "Peers, and allocators that the kernel has not got, ran in-process",
			    "so their times have no system call in them and are not ranked");
		elsewhere = true;
	}
	if (unsteady)
		append_text(&results->notes,
			    "* The repeats of this time disagree by more than a tenth.\n");
	note_rows(results, "condition", "only with ");
	note_rows(results, "note", "");
}

static void print_wrapped(const char *text)
{
	int indent = 0;

	while (text && *text) {
		size_t length = strcspn(text, "\n");
		const bool fits = indent + length <= SCREEN_WIDTH;
		const char *space = fits ? NULL : memrchr(text, ' ', SCREEN_WIDTH - indent + 1);

		if (!fits && !space)
			space = memchr(text, ' ', length);
		if (space)
			length = space - text;
		printf("%*s%.*s\n", indent, "", (int)length, text);
		text += length + !!text[length];
		indent = space ? 2 : 0;
	}
}

void print_text(const struct results *results, const struct table *rows,
		const struct column *columns)
{
	progress_end();
	print_wrapped(results->heading);
	if (rows->count) {
		putchar('\n');
		print_table(rows, columns);
	}
	print_wrapped(results->notes);
	if (results->verdict)
		putchar('\n');
	print_wrapped(results->verdict);
}

/* As JSON, as CSV, or else as a table with a line for each row that has figures. */
void print_data(const struct results *results, const struct options *options)
{
	struct table shown = {};
	size_t i, k;

	progress_end();
	if (options->json || options->csv) {
		if (options->json)
			json_write_table(stdout, &results->rows);
		else
			print_csv(&results->rows, results->released_keys);
		return;
	}
	for (i = 0; i < results->rows.count; i++) {
		const struct row *row = &results->rows.rows[i];
		struct row *line;

		if (!row_has(row, "ns_compared"))
			continue;
		line = table_add(&shown);
		row_text(line, "unsteady", row_number(row, "unsteady") ? "*" : "");
		row_text(line, "as_is", row_has(row, "condition") ? "no" : "yes");
		for (k = 0; k < row->count; k++)
			if (row->cells[k].type == CELL_TEXT)
				row_text(line, row->cells[k].key, row->cells[k].text);
			else if (row->cells[k].type != CELL_NULL)
				row_real(line, row->cells[k].key, row->cells[k].number);
	}
	print_text(results, &shown, results->columns);
	table_free(&shown);
}

static void add_titles(struct table *titles, const struct column *column)
{
	for (; column->key; column++) {
		struct row *row = table_add(titles);

		row_text(row, "key", column->key);
		row_text(row, "title", column->title);
		row_int(row, "style", column->style);
	}
}

/* The page builds itself from the data, and only ever treats a string as text. */
static void write_report(const struct results *results, const char *path)
{
	const char *mark = strstr(report_html, DATA_MARK);
	struct table titles = {}, about = {};
	struct row *texts = table_add(&about);
	FILE *out = create_file(path);

	row_text(texts, "heading", results->heading);
	row_text(texts, "notes", results->notes ?: "");
	row_text(texts, "verdict", results->verdict ?: "");
	add_titles(&titles, results->columns);
	add_titles(&titles, results->page_columns);

	fwrite(report_html, 1, mark - report_html, out);
	json_write_table(out, &about);
	fputc(',', out);
	json_write_table(out, &titles);
	fputc(',', out);
	json_write_table(out, &results->rows);
	fputc(',', out);
	json_write_table(out, &results->timelines);
	fputc(',', out);
	json_write_table(out, &results->histograms);
	fputs(mark + strlen(DATA_MARK), out);
	finish_file(out, path);
	table_free(&about);
	table_free(&titles);
}

int results_finish(struct results *results, const struct options *options)
{
	int status = 0;
	size_t i;

	if (options->report)
		write_report(results, options->report);
	fflush(stdout);
	for (i = 0; i < results->rows.count; i++) {
		const struct row *row = &results->rows.rows[i];

		if (!row_has(row, "error"))
			continue;
		warnx("%s: %s", row_string(row, "policy"), row_string(row, "error"));
		status = EXIT_FAILED;
	}
	table_free(&results->rows);
	table_free(&results->timelines);
	table_free(&results->histograms);
	free(results->heading);
	free(results->notes);
	free(results->verdict);
	return status;
}
