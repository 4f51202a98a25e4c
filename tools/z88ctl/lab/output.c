// SPDX-License-Identifier: GPL-2.0
/* Results and the HTML report. */
#include "lab.h"

#define TEMPLATE	"tools/z88ctl/lab/report.html"
#define DATA_MARK	"/*DATA*/"

asm(".pushsection .rodata; report_html: .incbin \"" TEMPLATE "\"; .byte 0; .popsection");

void print_results(const struct options *options, const struct table *results,
		   const struct column *columns, const char *heading)
{
	progress_end();
	if (options->json) {
		json_write_table(stdout, results);
	} else if (options->csv) {
		print_csv(results);
	} else {
		puts(heading);
		print_table(results, columns);
	}
}

/* The page builds itself from the data, and only ever treats a string as text. */
void write_report(const char *path, const char *heading, const struct table *results,
		  const struct column *columns, const struct table *timelines)
{
	const char *mark = strstr(report_html, DATA_MARK);
	struct table titles = {}, about = {};
	FILE *out = create_file(path);

	row_text(table_add(&about), "heading", heading);
	for (; columns->key; columns++) {
		struct row *row = table_add(&titles);

		row_text(row, "key", columns->key);
		row_text(row, "title", columns->title);
		row_int(row, "style", columns->style);
	}

	fwrite(report_html, 1, mark - report_html, out);
	json_write_table(out, &about);
	fputc(',', out);
	json_write_table(out, &titles);
	fputc(',', out);
	json_write_table(out, results);
	fputc(',', out);
	json_write_table(out, timelines);
	fputs(mark + strlen(DATA_MARK), out);
	finish_file(out, path);
	table_free(&about);
	table_free(&titles);
}
