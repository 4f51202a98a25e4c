// SPDX-License-Identifier: GPL-2.0
/*
 * The HTML report is page.html with the results put into it as JSON. Its script builds the
 * page from those, and treats every string as text, so no name in a trace can inject markup.
 */
#include "page.h"

#define TEMPLATE	"tools/z88ctl/report/page.html"
#define DATA_MARK	"/*DATA*/"

/* The symbol is global because link-time optimisation may move its users to another object. */
asm(".globl report_html");
asm(".pushsection .rodata; report_html: .incbin \"" TEMPLATE "\"; .byte 0; .popsection");

/* Add @text, which may be NULL, to @row under @key, and free it. */
static void take_text(struct row *row, const char *key, char *text)
{
	row_text(row, key, text ?: "");
	free(text);
}

/* Convert row @index of @grid into @out, a JSON object for the script in page.html. */
static void describe_row(struct row *out, const struct grid *grid, size_t index)
{
	const struct grid_row *row = &grid->rows[index];
	struct table cells = {};
	size_t i;

	for (i = 0; i < grid->nr_columns; i++) {
		const struct grid_column *column = &grid->columns[i];
		struct row *cell = table_add(&cells);

		if (column->cells) {
			const struct cell_text text = grid_cell(column, index);

			row_text(cell, "figure", text.figure);
			row_text(cell, "marks", text.marks);
		}
	}
	row_text(out, "name", row->name);
	row_text(out, "group", group_heading(row->group) ?: "");
	row_bool(out, "wrong", row->group == GROUP_WRONG);
	row_text(out, "remark", row->remark ?: "");
	row_real(out, "live", row->bar[BAR_LIVE]);
	row_real(out, "overhead", row->bar[BAR_OVERHEAD]);
	row_real(out, "holes", row->bar[BAR_HOLES]);
	row_table(out, "cells", cells);
}

static void describe_grid(struct row *out, const struct grid *grid)
{
	struct table columns = {}, rows = {};
	size_t count, i;
	size_t *order = grid_sorted_rows(grid, &count);

	for (i = 0; i < grid->nr_columns; i++) {
		const struct grid_column *column = &grid->columns[i];
		struct row *about = table_add(&columns);

		row_text(about, "heading", column->heading);
		row_text(about, "title", column->title);
		row_text(about, "kind",
			 !column->cells ? "bars" : column->metric ? "figure" : "text");
	}
	for (i = 0; i < count; i++)
		describe_row(table_add(&rows), grid, order[i]);
	row_text(out, "caption", grid->caption ?: "");
	take_text(out, "legend", grid_legend(grid));
	row_table(out, "columns", columns);
	row_table(out, "rows", rows);
	free(order);
}

/*
 * Put the heading, notes, answer and other texts of @results into @out, a JSON object for the
 * script in page.html. Add a table that maps each allocator's name to the label to display.
 */
static void describe_results(struct row *out, const struct results *results)
{
	struct table labels = {};
	size_t i;

	for (i = 0; i < results->allocators->count; i++) {
		struct row *row = table_add(&labels);

		row_text(row, "policy", results->allocators->at[i].name);
		row_text(row, "label", results->allocators->at[i].label);
	}
	row_table(out, "labels", labels);
	row_text(out, "heading", results->heading);
	row_text(out, "details", results->details ?: "");
	row_text(out, "warnings", results->warnings ?: "");
	row_text(out, "answer", results->answer ?: "");
	take_text(out, "notes", results_notes(results));
	take_text(out, "errors", results_errors(results));
}

void write_page(const struct results *results, FILE *out)
{
	const char *mark = strstr(report_html, DATA_MARK);
	struct table about = {}, grids = {};
	const struct table *const parts[] = {
		&about, &grids, &results->rows, &results->timelines, &results->histograms,
		&results->callers,
	};
	size_t i;

	describe_results(table_add(&about), results);
	for (i = 0; i < results->nr_grids; i++)
		describe_grid(table_add(&grids), &results->grids[i]);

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
