// SPDX-License-Identifier: GPL-2.0
/* Adding up the blocks that are live at a trace's peak, by the function that allocated them. */
#include "callers.h"

static int by_name(const void *a, const void *b)
{
	const struct caller *first = a, *second = b;

	return strcmp(first->name, second->name);
}

static int most_bytes_first(const void *a, const void *b)
{
	const struct caller *first = a, *second = b;

	return (first->bytes < second->bytes) - (first->bytes > second->bytes) ?: by_name(a, b);
}

/*
 * Fill @callers with an entry for each block that is live when @process's memory use peaks: the
 * function that allocated it, and its size. Return the number of entries.
 */
static size_t list_blocks(const struct op_log *log, const struct process *process,
			  struct caller *callers)
{
	struct live_op *live = op_log_live_after(log, process, process->peak_op);
	size_t count = 0, id;

	for (id = 0; id < process->nr_ids; id++) {
		struct op_source source;

		if (!live[id].size)
			continue;
		source = op_log_source(log, process, live[id].number);
		callers[count++] = (struct caller) {
			op_log_caller(log, &source) ?: xstrdup("unknown"), source.size, 1
		};
	}
	free(live);
	return count;
}

/* Sort the @count @callers by name, and add up entries of one name. Return how many are left. */
static size_t merge_by_name(struct caller *callers, size_t count)
{
	size_t kept = 0, i;

	qsort(callers, count, sizeof(*callers), by_name);
	for (i = 0; i < count; i++) {
		if (!kept || by_name(&callers[kept - 1], &callers[i])) {
			callers[kept++] = callers[i];
			continue;
		}
		callers[kept - 1].bytes += callers[i].bytes;
		callers[kept - 1].blocks += callers[i].blocks;
		free(callers[i].name);
	}
	return kept;
}

struct callers callers_at_peak(const struct op_log *log, const struct process *process)
{
	struct callers top = {};
	struct caller *all;
	size_t count, i;

	if (!log->has_callers)
		return top;
	all = xcalloc(process->nr_ids, sizeof(*all));
	count = merge_by_name(all, list_blocks(log, process, all));
	qsort(all, count, sizeof(*all), most_bytes_first);
	for (i = 0; i < count; i++) {
		if (i < CALLERS_LISTED)
			top.at[top.count++] = all[i];
		else
			free(all[i].name);
	}
	free(all);
	return top;
}

void callers_free(struct callers *callers)
{
	while (callers->count)
		free(callers->at[--callers->count].name);
}

struct table callers_table(const struct callers *callers)
{
	struct table table = {};
	size_t i;

	for (i = 0; i < callers->count; i++) {
		struct row *row = table_add(&table);

		row_text(row, "caller", callers->at[i].name);
		row_int(row, "bytes", callers->at[i].bytes);
		row_int(row, "blocks", callers->at[i].blocks);
	}
	return table;
}
