// SPDX-License-Identifier: GPL-2.0
/* The statements that show the script's arena. */
#include "live.h"
#include "row.h"
#include "script/language/names.h"
#include "script/language/operand.h"
#include "script/language/result.h"
#include "verbs.h"
#include "view/fetch.h"
#include "view/map.h"
#include "view/stats.h"

static struct snapshot take_snapshot(const struct script *script, unsigned int parts)
{
	struct snapshot snapshot = { .catalog = &script->catalog };
	size_t i;

	snapshot_from_client(&snapshot, script->z, parts);
	for (i = 0; i < snapshot.nr_pools; i++)
		snapshot.pools[i].name = pool_name(script, snapshot.pools[i].info.handle);
	/* With --fd, earlier commands may have made allocations that the script does not know. */
	if (parts & SNAPSHOT_BANKS && script->options->fd < 0)
		live_measure_pages(script, &snapshot);
	return snapshot;
}

static int run_stats(struct script *script, struct statement *st, struct result *result)
{
	const struct snapshot snapshot = take_snapshot(script, SNAPSHOT_STATS);

	if (script->options->json)
		stats_cells(&result->report, &snapshot);
	else
		print_stats(&snapshot);
	return 0;
}

static int run_pools(struct script *script, struct statement *st, struct result *result)
{
	struct snapshot snapshot = take_snapshot(script, SNAPSHOT_POOLS);

	if (script->options->json)
		row_table(&result->report, "pool_list", pools_table(&snapshot));
	else
		print_pools(&snapshot, pool_columns, snapshot.nr_pools);
	snapshot_free(&snapshot);
	return 0;
}

static int run_map(struct script *script, struct statement *st, struct result *result)
{
	struct snapshot snapshot = take_snapshot(script, SNAPSHOT_POOLS | SNAPSHOT_BANKS);

	if (script->options->json)
		row_table(&result->report, "map", map_table(&snapshot));
	else
		print_map(&snapshot, script->options->color);
	snapshot_free(&snapshot);
	return 0;
}

/* Refuse a file that "svg" may not write, before the script starts. */
static int check_svg(struct script *script, struct statement *st, const struct word *words,
		     size_t count)
{
	return output_check(st->args[0].text, &svg_file) ? 0 : -1;
}

static int run_svg(struct script *script, struct statement *st, struct result *result)
{
	struct output *svg = output_open(st->args[0].text, &svg_file);
	struct snapshot snapshot = take_snapshot(script, SNAPSHOT_POOLS | SNAPSHOT_BANKS);

	write_svg(&snapshot, svg->file);
	snapshot_free(&snapshot);
	return output_commit(svg) ? ERROR_PRINTED : 0;
}

static int parse_echo(struct script *script, struct statement *st, const struct word *words,
		      size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		if (parse_operand(script, st, APPEND(st->args, st->nr_args), &words[i],
				  words[i].quoted || words[i].was_set ? 't' : 'a'))
			return -1;
	return 0;
}

static int echo_operand(struct script *script, const struct statement *st,
			const struct operand *operand, FILE *out)
{
	struct z88_ptr ptr;
	double number = 0;
	int error = 0;

	if (operand->type == OPERAND_TEXT) {
		fputs(operand->text, out);
	} else if (is_pointer(operand)) {
		error = get_pointer(st, operand, &ptr);
		fputs(ptr_text(ptr).text, out);
	} else {
		error = get_real(script, st, operand, &number);
		fputs(to_digits(number, SHOWN_DIGITS).text, out);
	}
	return error;
}

static int run_echo(struct script *script, struct statement *st, struct result *result)
{
	char *text = NULL;
	size_t size, i;
	FILE *out = open_memstream(&text, &size);
	int error = 0;

	for (i = 0; i < st->nr_args && !error; i++) {
		fputs(i ? " " : "", out);
		error = echo_operand(script, st, &st->args[i], out);
	}
	fclose(out);
	if (script->options->json)
		row_text(&result->report, "text", text);
	else if (!error)
		puts(make_lines_printable(text));
	free(text);
	return error;
}

const struct verb report_verbs[] = {
	{ "stats", "", "the arena's totals and fragmentation", "", run_stats, .traits = REPORTS },
	{ "pools", "", "the script's pools", "", run_pools, .traits = REPORTS },
	{ "map", "", "who holds each page, and how full it is", "", run_map, .traits = REPORTS },
	{ "svg", "FILE", "draw that map", "t", run_svg, .traits = REPORTS, .parse = check_svg },
	{ "echo", "[\"TEXT\" or VALUE]...", "print a line", NULL, run_echo, .traits = REPORTS,
	  .parse = parse_echo },
	{ "row", "KEY=VALUE...", "print a line of a table; see run --csv", NULL, run_row,
	  .traits = REPORTS, .parse = parse_row },
	{}
};
