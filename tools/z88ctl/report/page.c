// SPDX-License-Identifier: GPL-2.0
/*
 * The HTML report is page.html with a report put into it as JSON. Its script builds the
 * page from those, and treats every string as text, so no name in a trace can inject markup.
 */
#include "report.h"

#define TEMPLATE	"tools/z88ctl/report/page.html"
#define DATA_MARK	"/*DATA*/"

/* The symbol is global because link-time optimisation may move its users to another object. */
asm(".globl report_html");
asm(".pushsection .rodata; report_html: .incbin \"" TEMPLATE "\"; .byte 0; .popsection");

/* Convert row @index of @grid into @out, a JSON object for the script in page.html. */
static void describe_row(struct row *out, const struct grid *grid, size_t index)
{
	const struct grid_row *row = &grid->rows[index];
	struct table cells = {};
	size_t i;

	for (i = 0; i < grid->nr_columns; i++) {
		struct row *cell = table_add(&cells);

		row_text(cell, "figure", grid->columns[i].cells[index].figure);
		row_text(cell, "marks", grid->columns[i].cells[index].marks);
	}
	row_text(out, "name", row->name);
	row_text(out, "group", row->section ?: "");
	row_bool(out, "wrong", row->is_wrong);
	row_text(out, "remark", row->remark ?: "");
	row_real(out, "live", row->bar[BAR_LIVE]);
	row_real(out, "overhead", row->bar[BAR_OVERHEAD]);
	row_real(out, "holes", row->bar[BAR_HOLES]);
	row_table(out, "cells", cells);
}

static void describe_grid(struct row *out, const struct grid *grid)
{
	static const char *const kinds[] = {
		[COLUMN_FIGURES] = "figure", [COLUMN_TEXT] = "text", [COLUMN_BARS] = "bars",
	};
	struct table columns = {}, rows = {};
	size_t i;

	for (i = 0; i < grid->nr_columns; i++) {
		struct row *about = table_add(&columns);

		row_text(about, "heading", grid->columns[i].heading);
		row_text(about, "title", grid->columns[i].title);
		row_text(about, "kind", kinds[grid->columns[i].kind]);
	}
	for (i = 0; i < grid->nr_rows; i++)
		describe_row(table_add(&rows), grid, i);
	row_text(out, "caption", grid->caption ?: "");
	row_text(out, "legend", grid->legend ?: "");
	row_table(out, "columns", columns);
	row_table(out, "rows", rows);
}

void write_page(const struct report *report, FILE *out)
{
	const char *mark = strstr(report_html, DATA_MARK);
	struct table about = {}, grids = {};
	const struct table *const parts[] = {
		&about, &grids, &report->rows, &report->maps, &report->histograms, &report->callers,
		&report->charts,
	};
	struct row *texts = table_add(&about);
	size_t i;

	row_text(texts, "heading", report->heading ?: "");
	row_text(texts, "notes", report->notes ?: "");
	row_text(texts, "details", report->details ?: "");
	row_text(texts, "errors", report->errors ?: "");
	row_text(texts, "warnings", report->warnings ?: "");
	row_text(texts, "answer", report->answer ?: "");
	for (i = 0; i < report->nr_grids; i++)
		if (report->grids[i].shown != ON_TERMINAL)
			describe_grid(table_add(&grids), &report->grids[i]);

	fwrite(report_html, 1, mark - report_html, out);
	for (i = 0; i < ARRAY_SIZE(parts); i++) {
		if (i)
			fputc(',', out);
		json_write_table(out, parts[i]);
	}
	fputs(mark + strlen(DATA_MARK), out);
	table_free(&about);
	table_free(&grids);
}
