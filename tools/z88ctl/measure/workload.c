// SPDX-License-Identifier: GPL-2.0
/* Turning the --workload and --sizes options into the list of workloads that bench will run. */
#include <unistd.h>

#include "workload.h"

#define MIB		(1U << 20)
#define BY_DEFAULT	"chunks,pages,mixed,small,lifetimes"

static const struct workload named[] = {
	{ "chunks", WORKLOAD_CHURN, { 2, 253 }, 2 * MIB },
	{ "pages", WORKLOAD_CHURN, { 256, 256 }, 2 * MIB },
	{ "mixed", WORKLOAD_CHURN, { 2, Z88_BANK_SIZE, .logarithmic = true }, 2 * MIB },
	{ "small", WORKLOAD_CHURN, { 1, 64 }, MIB },
	{ "lifetimes", WORKLOAD_BURSTS, { 128, 256 }, 2 * MIB },
	{ "assembler", WORKLOAD_ASSEMBLER, { 8, 40 } },
	{ "adversary", WORKLOAD_ADVERSARY, { 8, Z88_BANK_SIZE } },
	{ "handoff", WORKLOAD_HANDOFF, { 2, 253 }, 2 * MIB },
};

static void add(struct workloads *workloads, struct workload workload)
{
	size_t i;

	for (i = 0; !workload.trace && i < workloads->count; i++)
		if (!strcmp(workloads->at[i].name, workload.name))
			return;
	workload.name = xstrdup(workload.name);
	workload.label = workload.name;
	*APPEND(workloads->at, workloads->count) = workload;
}

static void add_trace(struct workloads *workloads, char *path, const struct lab_options *options)
{
	struct workload workload = { path, WORKLOAD_TRACE,
				     .trace = xcalloc(1, sizeof(struct trace)) };

	trace_load(path, &(struct trace_options) {
		options->pid, options->max_size, options->skip_failed, options->strict
	}, workload.trace);
	if (!workload.trace->processes->nr_ops)
		errx(EXIT_USAGE, "%s: there is nothing in it to replay", path);
	if (options->sizes)
		errx(EXIT_USAGE, "%s has sizes of its own, and takes no --sizes", path);
	workload.sizes.high = workload.trace->processes->max_size;
	add(workloads, workload);
}

/* Add one @item of the --workload list: "all", a workload's name, or the path of a trace. */
static void add_item(struct workloads *workloads, char *item, const struct lab_options *options)
{
	const bool all = !strcasecmp(item, "all");
	bool found = false;
	char *names = NULL;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(named); i++) {
		if (all || !strcasecmp(item, named[i].name)) {
			add(workloads, named[i]);
			found = true;
		}
	}
	if (found)
		return;
	if (strchr(item, '/') || !strcmp(item, "-") || !access(item, F_OK)) {
		add_trace(workloads, item, options);
		return;
	}
	for (i = 0; i < ARRAY_SIZE(named); i++)
		append_text(&names, " %s", named[i].name);
	errx(EXIT_USAGE, "unknown workload '%s'; there are: all%s, or a trace's path", item, names);
}

static void shorten_labels(const struct workloads *workloads)
{
	const char **names = xcalloc(workloads->count, sizeof(*names));
	size_t i;

	for (i = 0; i < workloads->count; i++)
		names[i] = workloads->at[i].name;
	for (i = 0; i < workloads->count; i++)
		workloads->at[i].label = short_name(names[i], names, workloads->count);
	free(names);
}

struct workloads select_workloads(const struct lab_options *options)
{
	struct workloads workloads = {};
	struct range sizes = {};
	char *copy, *rest;
	size_t i;

	if (options->sizes &&
	    (!parse_range(options->sizes, &sizes) || !sizes.low || sizes.high > Z88_ARENA_SIZE))
		errx(EXIT_USAGE, "--sizes is like " RANGE_FORMS ", within 1..4M, not '%s'",
		     options->sizes);
	if (options->sizes && !options->workload) {
		add(&workloads,
		    (struct workload) { (char *)options->sizes, .sizes = sizes, 2 * MIB });
		return workloads;
	}
	copy = xstrdup(options->workload ?: BY_DEFAULT);
	for (rest = copy; rest;)
		add_item(&workloads, strsep(&rest, ","), options);
	for (i = 0; options->sizes && i < workloads.count; i++)
		workloads.at[i].sizes = sizes;
	shorten_labels(&workloads);
	free(copy);
	return workloads;
}

void workloads_free(struct workloads *workloads)
{
	size_t i;

	for (i = 0; i < workloads->count; i++) {
		if (workloads->at[i].trace)
			trace_free(workloads->at[i].trace);
		free(workloads->at[i].trace);
		free(workloads->at[i].name);
	}
	free(workloads->at);
}
