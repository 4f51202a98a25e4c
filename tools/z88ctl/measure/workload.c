// SPDX-License-Identifier: GPL-2.0
/* Turning the command line's traces, --workload and --sizes into a list of workloads. */
#include <search.h>
#include <unistd.h>

#include "trace/caveats.h"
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
	{ "waves", WORKLOAD_WAVES, { 8, 2048, .logarithmic = true }, 2 * MIB },
	{ "idle", WORKLOAD_IDLE, { 2, Z88_BANK_SIZE, .logarithmic = true }, 2 * MIB },
};

/* Label each of @workloads with the last part of its name, if that tells it from the others. */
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

static void add(struct workloads *workloads, struct workload workload)
{
	size_t i;

	for (i = 0; !workload.trace && i < workloads->count; i++)
		if (!strcmp(workloads->at[i].name, workload.name))
			return;
	workload.name = xstrdup(workload.name);
	*APPEND(workloads->at, workloads->count) = workload;
	shorten_labels(workloads);
}

static int by_address(const void *a, const void *b)
{
	return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

static int by_parent_then_fork(const void *a, const void *b)
{
	const struct process *first = *(const struct process *const *)a,
			     *second = *(const struct process *const *)b;

	if (first->parent != second->parent)
		return by_address(first->parent, second->parent);
	return (first->inherited_ops > second->inherited_ops) -
	       (first->inherited_ops < second->inherited_ops);
}

static void keep(void *process)
{
}

/*
 * Fill in @workload->family, from the processes of its trace whose peak of live bytes is at least
 * half of the highest. Leave it empty if there is only one such process.
 */
static void find_family(struct workload *workload)
{
	const struct trace *trace = workload->trace;
	const struct process *process;
	size_t count = 0, i;
	void *seen = NULL;

	while (count < trace->nr_processes &&
	       2 * trace->processes[count].peak_live_bytes >= trace->processes->peak_live_bytes)
		count++;
	for (i = 0; count > 1 && i < count; i++) {
		for (process = &trace->processes[i]; process && !tfind(process, &seen, by_address);
		     process = process->parent) {
			if (!tsearch(process, &seen, by_address))
				errx(EXIT_FAILED, "out of memory");
			*APPEND(workload->family, workload->family_size) = process;
		}
	}
	tdestroy(seen, keep);
	if (workload->family)
		qsort(workload->family, workload->family_size, sizeof(void *), by_parent_then_fork);
}

void add_trace(struct workloads *workloads, const char *path, const struct trace_options *options)
{
	struct trace *trace = xcalloc(1, sizeof(*trace));
	struct workload workload = { (char *)path, WORKLOAD_TRACE, .trace = trace };
	size_t i;

	trace_load(path, options, trace);
	for (i = 0; i < trace->nr_processes; i++)
		workload.sizes.high = MAX(workload.sizes.high, trace->processes[i].max_size);
	workload.warnings = trace_warnings(trace);
	find_family(&workload);
	add(workloads, workload);
}

/* Add one @item of the --workload list: "all", a workload's name, or the path of a trace. */
static void add_item(struct workloads *workloads, const char *item,
		     const struct trace_options *options)
{
	const bool all = !strcasecmp(item, "all");
	bool found = false;
	char *names = NULL;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(named); i++) {
		if (all ? named[i].kind != WORKLOAD_IDLE : !strcasecmp(item, named[i].name)) {
			add(workloads, named[i]);
			found = true;
		}
	}
	if (found)
		return;
	if (strchr(item, '/') || !strcmp(item, "-") || !access(item, F_OK)) {
		add_trace(workloads, item, options);
		if (!workloads->at[workloads->count - 1].trace->processes->nr_ops)
			errx(EXIT_USAGE, "%s: there is nothing in it to replay", item);
		return;
	}
	for (i = 0; i < ARRAY_SIZE(named); i++)
		append_text(&names, " %s", named[i].name);
	errx(EXIT_USAGE, "unknown workload '%s'; there are: all%s, or a trace's path", item, names);
}

void add_workloads(struct workloads *workloads, const char *names, const char *sizes,
		   const struct trace_options *options)
{
	struct range range = {};
	char *copy, *rest;
	size_t i;

	if (sizes && (!parse_range(sizes, &range) || !range.low || range.high > Z88_ARENA_SIZE))
		errx(EXIT_USAGE, "sizes are like " RANGE_FORMS ", within 1..4M, not '%s'", sizes);
	if (sizes && !names) {
		add(workloads, (struct workload) { (char *)sizes, .sizes = range, 2 * MIB });
		return;
	}
	copy = xstrdup(names ?: BY_DEFAULT);
	for (rest = copy; rest;)
		add_item(workloads, strsep(&rest, ","), options);
	free(copy);
	for (i = 0; sizes && i < workloads->count; i++) {
		if (workloads->at[i].trace)
			errx(EXIT_USAGE, "%s has sizes of its own, and takes no --sizes",
			     workloads->at[i].name);
		workloads->at[i].sizes = range;
	}
}

void workloads_free(struct workloads *workloads)
{
	struct workload *workload;

	while (workloads->count) {
		workload = &workloads->at[--workloads->count];
		if (workload->trace)
			trace_free(workload->trace);
		free(workload->trace);
		free(workload->warnings);
		free(workload->family);
		free(workload->name);
	}
	free(workloads->at);
}
