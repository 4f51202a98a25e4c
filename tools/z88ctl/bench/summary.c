// SPDX-License-Identifier: GPL-2.0
/* bench's table for one screen. */
#include "summary.h"

#define CELL_WIDTH	12

static char *summarise(const struct row *row)
{
	const double ns = row_number(row, "ns_compared");
	char *text;

	if (!row_has(row, "ns_compared"))
		return xasprintf("%5s", "-");
	text = xasprintf("%5.*f%s", ns < 999, ns,
			 row_number(row, "unsteady") ? "*" : row_has(row, "fill") ? " " : "");
	if (row_has(row, "fill"))
		append_text(&text, "%5.1f%%", 100 * row_number(row, "net_fill"));
	return text;
}

void print_summary(const struct results *results, size_t each)
{
	const size_t nr_workloads = results->rows.count / each;
	struct column *columns = xcalloc(nr_workloads + 2, sizeof(*columns));
	struct table lines = {};
	size_t i;

	columns[0] = (struct column) { "policy", "policy" };
	for (i = 0; i < results->rows.count; i++) {
		const struct row *row = &results->rows.rows[i];
		const char *workload = row_string(row, "workload");
		char *text = summarise(row);

		if (i < each)
			row_text(table_add(&lines), "policy", row_string(row, "policy"));
		if (i % each == 0)
			columns[1 + i / each] = (struct column) {
				workload, xasprintf("%*s", CELL_WIDTH, workload)
			};
		row_text(&lines.rows[i % each], workload, text);
		free(text);
	}
	print_text(results, &lines, columns);
	for (i = 1; i <= nr_workloads; i++)
		free((char *)columns[i].title);
	table_free(&lines);
	free(columns);
}
