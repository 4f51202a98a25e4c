// SPDX-License-Identifier: GPL-2.0
/* The command compare: pairing the rows of two saved results, and showing how each has changed. */
#include "base/input.h"
#include "change.h"
#include "command.h"
#include "report/report.h"

#define MAX_ROWS	10000

struct compare_options {
	struct options common;
	bool check;
};

/* One of the two files. */
struct side {
	const char *path;
	struct table table;
	char **names;		/* of its rows; a name becomes NULL when its row finds a partner */
};

/* The keys that say which run a row is. Two rows are partners if they agree in all of them. */
static const char *const identity[] = {
	"policy", "file", "workload", "load", "batch", "backend", NULL
};

static const char *workload_of(const struct row *row)
{
	return row_string(row, "workload") ?: row_string(row, "file");
}

/* Return a name for @row that shows all of its identity[]. The caller frees it. */
static char *name_row(const struct row *row)
{
	char *name = xasprintf("%s %s %s", row_string(row, "policy"),
			       row_has(row, "file") ? "replaying" : "on", workload_of(row));

	if (row_has(row, "load"))
		append_text(&name, " with %s",
			    counted((uint64_t)row_number(row, "load"), "client").text);
	if (row_number(row, "batch"))
		append_text(&name, " in batches of %.0f", row_number(row, "batch"));
	if (!strcmp(row_string(row, "backend"), "device"))
		append_text(&name, " on the device");
	return name;
}

/* Read the results in the file @path into @side. Exit if it holds anything else. */
static void read_side(struct side *side, const char *path)
{
	size_t i;

	side->path = path;
	if (json_read_table(path, &side->table))
		exit(EXIT_USAGE);
	if (!side->table.count || side->table.count > MAX_ROWS)
		errx(EXIT_USAGE, "%s has %s, but compare takes from 1 to %s", path,
		     counted(side->table.count, "row").text, with_commas(MAX_ROWS).text);
	side->names = xcalloc(side->table.count, sizeof(*side->names));
	for (i = 0; i < side->table.count; i++) {
		const struct row *row = &side->table.rows[i];
		const char *bad = !row_string(row, "policy") ? "policy" :
				  !row_string(row, "backend") ? "backend" :
				  !workload_of(row) ? "workload" : invalid_key(row);

		if (bad)
			errx(EXIT_USAGE, "%s: row %zu has no valid \"%s\", so it is not from %s",
			     path, i + 1, bad, "bench --json or replay --json");
		side->names[i] = name_row(row);
	}
}

/* Append to *@warnings a line for each row of @side that has no partner, and free the names. */
static void name_the_rest(char **warnings, struct side *side)
{
	size_t i;

	for (i = 0; i < side->table.count; i++) {
		if (side->names[i])
			append_text(warnings, "No partner for %s, in %s.\n", side->names[i],
				    side->path);
		free(side->names[i]);
	}
	free(side->names);
}

/* Pair each row of @new with the first free one of @old that has its name. Return the changes. */
static struct change *pair_rows(struct side *old, struct side *new, size_t *count)
{
	struct change *changes = NULL;
	size_t i, n;

	for (i = 0; i < new->table.count; i++) {
		for (n = 0; n < old->table.count; n++)
			if (old->names[n] && !strcmp(old->names[n], new->names[i]))
				break;
		if (n == old->table.count)
			continue;
		*APPEND(changes, *count) = judge_change(&old->table.rows[n], &new->table.rows[i]);
		free(old->names[n]);
		free(new->names[i]);
		old->names[n] = NULL;
		new->names[i] = NULL;
	}
	return changes;
}

/* Return the text or whole number in @cell, as a string that the caller frees. */
static char *cell_text(const struct cell *cell)
{
	return cell->text ? xasprintf("\"%s\"", cell->text) : xasprintf("%.0f", cell->number);
}

/* Append to *@warnings a line that starts with @lead, if any of @count pairs differs in @key. */
static void warn_of_difference(char **warnings, const struct change *changes, size_t count,
			       const char *key, const char *lead)
{
	bool differs = false;
	size_t i;

	for (i = 0; i < count && !differs; i++) {
		char *old, *new;

		if (!row_has(changes[i].old, key) || !row_has(changes[i].new, key))
			continue;
		old = cell_text(row_find(changes[i].old, key));
		new = cell_text(row_find(changes[i].new, key));
		differs = strcmp(old, new) != 0;
		if (differs)
			append_text(warnings, "%s differ: %s was %s, and is %s.\n", lead, key, old,
				    new);
		free(old);
		free(new);
	}
}

/* Return the old and the new value of @shift, as in "1.10 to 1.25". */
static struct number_text from_and_to(const struct shift *shift)
{
	const struct field *field = shift->field;
	struct number_text out;

	snprintf(out.text, sizeof(out.text), "%.20s to %.20s",
		 isinf(shift->old) ? field->if_null : field->unit->format(shift->old).text,
		 isinf(shift->new) ? field->if_null : field->unit->format(shift->new).text);
	return out;
}

/* Add to @grid the column for @aspect of @count changes, unless none of them has that aspect. */
static void add_aspect(struct grid *grid, const struct change *changes, size_t count,
		       enum aspect aspect)
{
	static const char *const marks[] = { [NO_DIFFERENCE] = "", [BETTER] = "*", [WORSE] = "!" };
	struct grid_cell *cells, *verdicts = NULL;
	const struct field *first = NULL;
	size_t i;

	for (i = 0; i < count && !first; i++)
		first = changes[i].shifts[aspect].field;
	if (!first)
		return;
	cells = grid_add_column(grid, "", first->title, COLUMN_FIGURES);
	if (aspect == ASPECT_TIME)
		verdicts = grid_add_column(grid, "", "change", COLUMN_FIGURES);
	for (i = 0; i < count; i++) {
		const struct shift *shift = &changes[i].shifts[aspect];
		const bool is_same = shift->old == shift->new && !verdicts;

		if (!shift->field) {
			cell_printf(&cells[i], "-");
			continue;
		}
		cell_printf(&cells[i], "%s%s%s", shift->field == first ? "" : shift->field->title,
			    shift->field == first ? "" : " ",
			    is_same ? "same" : from_and_to(shift).text);
		if (verdicts && shift->verdict)
			cell_printf(&verdicts[i], "%+.0f%%", 100 * (shift->new / shift->old - 1));
		else if (verdicts)
			cell_printf(&verdicts[i], "%s", shift->why_not_compared ?: "no difference");
		snprintf((verdicts ?: cells)[i].marks, sizeof(cells->marks), "%s",
			 marks[shift->verdict]);
	}
}

static void add_table(struct report *report, const struct change *changes, size_t count)
{
	struct grid *grid = report_add_grid(report);
	struct grid_cell *workloads, *clients = NULL;
	enum aspect aspect;
	size_t i;

	for (i = 0; i < count; i++)
		grid_add_row(grid, row_string(changes[i].new, "policy"));
	workloads = grid_add_column(grid, "", "workload", COLUMN_TEXT);
	for (i = 0; i < count; i++) {
		const struct row *row = changes[i].new;

		cell_printf(&workloads[i], "%s", basename(workload_of(row)));
		if (!row_has(row, "load"))
			continue;
		clients = clients ?: grid_add_column(grid, "", "clients", COLUMN_FIGURES);
		cell_printf(&clients[i], "%.0f", row_number(row, "load"));
	}
	grid->nr_keys = grid->nr_columns;
	for (aspect = 0; aspect < NR_ASPECTS; aspect++)
		add_aspect(grid, changes, count, aspect);
	grid->legend = xstrdup("* better\n! worse\n");
}

/* Append to *@answer a line that starts with @label, if @change has @verdict in any respect. */
static void add_verdict(char **answer, const struct change *change, enum verdict verdict,
			const char *label)
{
	char *name = name_row(change->new), *reasons = NULL;
	const struct shift *shift;

	if (change->outcome == verdict)
		append_text(&reasons, "%s", change->cause);
	for (shift = change->shifts; shift < change->shifts + NR_ASPECTS; shift++)
		if (shift->verdict == verdict)
			append_text(&reasons, "%s%s %s", reasons ? ", " : "", shift->field->title,
				    from_and_to(shift).text);
	if (reasons)
		append_text(answer, "%s: %s (%s).\n", label, name, reasons);
	free(reasons);
	free(name);
}

/* Fill in @row, which --json and --csv print for @change. */
static void describe_change(struct row *row, const struct change *change)
{
	const struct shift *time = &change->shifts[ASPECT_TIME], *shift;
	const char *const *key;

	for (key = identity; *key; key++) {
		if (row_string(change->new, *key))
			row_text(row, *key, row_string(change->new, *key));
		else if (row_has(change->new, *key))
			row_int(row, *key, (uint64_t)row_number(change->new, *key));
	}
	row_int(row, "clients", (uint64_t)row_number(change->new, "load") ?: 1);
	row_real(row, "time_ratio", time->field ? time->new / time->old : NAN);
	row_bool(row, "worse", has_verdict(change, WORSE));
	row_bool(row, "better", has_verdict(change, BETTER));
	for (shift = change->shifts; shift < change->shifts + NR_ASPECTS; shift++) {
		char name[64];

		if (!shift->field)
			continue;
		snprintf(name, sizeof(name), "old_%s", shift->field->key);
		row_real(row, name, shift->old);
		snprintf(name, sizeof(name), "new_%s", shift->field->key);
		row_real(row, name, shift->new);
	}
}

static void print_changes(struct report *report, const struct options *options,
			  const struct change *changes, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++) {
		describe_change(table_add(&report->rows), &changes[i]);
		add_verdict(&report->answer, &changes[i], BETTER, "Better");
	}
	for (i = 0; i < count; i++)
		add_verdict(&report->answer, &changes[i], WORSE, "Worse");
	if (!report->answer)
		append_text(&report->answer, "The rows above show no difference.\n");
	add_table(report, changes, count);
	if (options->json)
		json_write_table(stdout, &report->rows);
	else if (options->csv)
		print_csv(&report->rows);
	else
		print_report(report, options->color, false);
}

static int cmd_compare(const void *given)
{
	const struct compare_options *options = given;
	struct side old = {}, new = {};
	struct report report = {};
	struct change *changes;
	size_t count = 0, i;
	int status = 0;

	read_side(&old, options->common.args[0]);
	read_side(&new, options->common.args[1]);
	changes = pair_rows(&old, &new, &count);
	warn_of_difference(&report.warnings, changes, count, "cpu", "The machines");
	warn_of_difference(&report.warnings, changes, count, "cpus", "The machines");
	warn_of_difference(&report.warnings, changes, count, "kernel", "The machines");
	warn_of_difference(&report.warnings, changes, count, "settings", "The experiments");
	warn_of_difference(&report.warnings, changes, count, "seed", "The experiments");
	name_the_rest(&report.warnings, &old);
	name_the_rest(&report.warnings, &new);

	if (!count || prints_data(&options->common))
		fputs(report.warnings ?: "", stderr);
	if (!count)
		errx(EXIT_USAGE, "no row has a partner, so there is nothing to compare");
	report.heading = xasprintf("From %s to %s\n", old.path, new.path);
	print_changes(&report, &options->common, changes, count);
	for (i = 0; options->check && i < count; i++)
		if (has_verdict(&changes[i], WORSE))
			status = EXIT_FAILED;

	report_free(&report);
	free(changes);
	table_free(&old.table);
	table_free(&new.table);
	return status;
}

static const struct flag compare_flags[] = {
	{ "check", NULL, "exit 1 if any row is worse", SWITCH(compare_options, check) },
	CSV_FLAG,
	{}
};

const struct command compare_command = {
	.name = "compare",
	.args = "OLD NEW",
	.min_args = 2,
	.max_args = 2,
	.summary = "show what changed between two saved results",
	.details = "OLD and NEW are the output of bench --json or replay --json. Rows are matched\n"
		   "by allocator, workload, clients, batch and backend.",
	.traits = USES_COLOR,
	.flags = { compare_flags },
	.options = &(struct compare_options) {},
	.run = cmd_compare,
};
