// SPDX-License-Identifier: GPL-2.0
/* An arena's totals and its list of pools, as rows for JSON and as text. */
#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "stats.h"

#define DEFAULT_SCREEN_LINES	24

/*
 * The lines that a table of pools needs besides its rows: the heading, a note on omitted rows, a
 * note on omitted columns, and the line that the cursor is left on.
 */
#define OTHER_LINES	4

static const char *const unusable_keys[Z88_FRAG_SIZES] = {
	"unusable_256", "unusable_1k", "unusable_4k", "unusable_16k",
};

static const char *policy_name(const struct catalog *catalog, uint32_t policy)
{
	return policy < catalog->count && catalog->policies[policy].name[0] ?
	       catalog->policies[policy].name : "loaded";
}

char *describe_pool(const struct catalog *catalog, const struct z88_pool_info *info)
{
	char *text = xasprintf("S%u", info->segment);
	size_t i;

	for (i = 0; info->policy < catalog->count && i < Z88_MAX_FLAGS; i++) {
		const struct z88_flag_info *flag = &catalog->policies[info->policy].flags[i];
		char *before = text;

		if (!(info->flags & flag->value))
			continue;
		text = xasprintf("%s,%s", before, flag->name);
		free(before);
	}
	return text;
}

/*
 * Return the fraction of the unallocated memory that is in holes too small for a request of 256
 * bytes, 1K, 4K or 16K. @size is the index, 0 to 3, of one of those sizes.
 */
static double unusable_share(const struct z88_stats *stats, size_t size)
{
	return stats->unusable[size] / (double)((stats->free + stats->spare) ?: 1);
}

static uint32_t total_ram(const struct z88_stats *stats)
{
	return stats->ram[0] + stats->ram[1] + stats->ram[2] + stats->ram[3];
}

void fragmentation_cells(struct row *row, const struct z88_stats *stats)
{
	size_t i;

	for (i = 0; i < Z88_FRAG_SIZES; i++)
		row_real(row, unusable_keys[i], unusable_share(stats, i));
	row_int(row, "largest_run", stats->largest_run);
	row_int(row, "metadata_bytes", stats->metadata);
}

void stats_cells(struct row *row, const struct snapshot *snapshot)
{
	const struct z88_stats *stats = &snapshot->stats;

	row_text(row, "backend", backend_name(snapshot->backend));
	row_int(row, "arena", stats->arena);
	row_ints(row, "slots", stats->ram, Z88_SLOTS);
	row_int(row, "ram", total_ram(stats));
	row_int(row, "reserved", stats->reserved);
	row_int(row, "swap", stats->swap);
	row_int(row, "free", stats->free);
	row_int(row, "held", stats->held);
	row_int(row, "peak_held", stats->peak_held);
	row_int(row, "granted", stats->granted);
	row_int(row, "requested", stats->requested);
	row_int(row, "spare", stats->spare);
	row_int(row, "free_runs", stats->free_runs);
	fragmentation_cells(row, stats);
	row_int(row, "clients", stats->clients);
	row_int(row, "pools", stats->pools);
	row_int(row, "allocations", stats->allocations);
	row_int(row, "refused", stats->refused);
}

void print_stats(const struct snapshot *snapshot)
{
	const struct z88_stats *stats = &snapshot->stats;

	printf("arena        %s, %s backend: %uK + %uK + %uK + %uK\n",
	       stats->arena ? "private" : "shared", backend_name(snapshot->backend),
	       stats->ram[0] / 1024, stats->ram[1] / 1024, stats->ram[2] / 1024,
	       stats->ram[3] / 1024);
	printf("ram          %7u  reserved %u, swap %u\n", total_ram(stats), stats->reserved,
	       stats->swap);
	printf("free         %7u  runs %u, the largest %u\n", stats->free, stats->free_runs,
	       stats->largest_run);
	printf("held         %7u  pools %u, files %u, peak %u\n", stats->held, stats->pools,
	       stats->clients, stats->peak_held);
	printf("granted      %7u  allocations %u, requested %u\n", stats->granted,
	       stats->allocations, stats->requested);
	printf("refused      %7llu  requests that found no room", stats->refused);
	if (snapshot->has_rate)
		printf(", now %.0f a second", ceil(snapshot->refusal_rate));
	printf("\nspare        %7u  in holes inside held pages\n", stats->spare);
	printf("bookkeeping  %7llu  outside the arena\n", stats->metadata);
	printf("unusable     %.1f%% of free and spare for 256, %.1f%% 1K, %.1f%% 4K, %.1f%% 16K\n",
	       100 * unusable_share(stats, 0), 100 * unusable_share(stats, 1),
	       100 * unusable_share(stats, 2), 100 * unusable_share(stats, 3));
}

void pool_cells(struct row *row, const struct catalog *catalog, const struct snapshot_pool *pool)
{
	const struct z88_pool_info *info = &pool->info;
	char *flags = describe_pool(catalog, info);

	row_int(row, "handle", info->handle);
	if (pool->name)
		row_text(row, "name", pool->name);
	if (pool->pid)
		row_int(row, "pid", pool->pid);
	row_text(row, "policy", policy_name(catalog, info->policy));
	row_text(row, "flags", flags);
	row_int(row, "allocations", info->allocations);
	row_int(row, "requested", info->requested);
	row_int(row, "granted", info->granted);
	row_int(row, "held", info->held);
	row_int(row, "spare", info->spare);
	row_int(row, "runs", info->runs);
	row_int(row, "banks", info->banks);
	row_int(row, "metadata_bytes", info->metadata);
	row_int(row, "refused", info->refused);
	if (pool->has_rate)
		row_real(row, "refused_per_second", pool->refusal_rate);
	free(flags);
}

struct table pools_table(const struct snapshot *snapshot)
{
	struct table table = {};
	size_t i;

	for (i = 0; i < snapshot->nr_pools; i++)
		pool_cells(table_add(&table), snapshot->catalog, &snapshot->pools[i]);
	return table;
}

/* The columns on the right are left out if they do not fit, so the ones that matter most lead. */
const struct column pool_columns[] = {
	{ "handle", "pool" }, { "name", "name" }, { "pid", "pid" }, { "policy", "policy" },
	{ "flags", "flags" }, { "allocations", "allocs" }, { "requested", "requested" },
	{ "held", "held" }, { "refused", "refused" }, { "granted", "granted" }, { "runs", "runs" },
	{ "banks", "banks" }, { "metadata_bytes", "bookkeeping" }, {}
};

void print_pools(const struct snapshot *snapshot, const struct column *columns, size_t most)
{
	struct table table = pools_table(snapshot);

	print_table(&(struct table) { table.rows, MIN(most, table.count) }, columns);
	if (table.count > most)
		printf("and %zu smaller, which --all lists\n", table.count - most);
	table_free(&table);
}

static int by_held(const void *a, const void *b)
{
	const struct z88_pool_info *first = &((const struct snapshot_pool *)a)->info;
	const struct z88_pool_info *second = &((const struct snapshot_pool *)b)->info;

	return (int)second->held - (int)first->held ?: (int)first->handle - (int)second->handle;
}

void print_largest_pools(struct snapshot *snapshot, const struct column *columns, int lines_used,
			 bool all)
{
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) || !size.ws_row)
		size.ws_row = DEFAULT_SCREEN_LINES;
	if (!snapshot->pools)
		snapshot->nr_pools = 0;
	else
		qsort(snapshot->pools, snapshot->nr_pools, sizeof(*snapshot->pools), by_held);
	print_pools(snapshot, columns,
		    all ? snapshot->nr_pools :
			  (size_t)MAX(size.ws_row - lines_used - OTHER_LINES, 1));
}
