// SPDX-License-Identifier: GPL-2.0
/* z88ctl top: show the arena's totals, its banks and its largest pools, and keep redrawing them. */
#include <poll.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

#include "commands.h"
#include "fetch.h"
#include "map.h"
#include "stats.h"

/* The most lines that print_screen() prints above the table of pools. */
#define HEADER_LINES	16

struct top_options {
	struct options common;
	bool all;
	uint32_t count;
	uint32_t interval;
};

static _Atomic bool stopping;
static struct termios saved_modes;

static void stop(int signal)
{
	stopping = true;
}

static void restore_terminal(void)
{
	tcsetattr(STDIN_FILENO, TCSANOW, &saved_modes);
	fputs("\033[?25h\033[?1049l", stdout);
}

/*
 * Switch the terminal to its alternate screen, hide the cursor, and have keys delivered at once
 * and without echo, all until exit. Return false, with nothing changed, if there is no terminal.
 */
static bool take_terminal(void)
{
	struct termios modes;

	if (!isatty(STDOUT_FILENO) || tcgetattr(STDIN_FILENO, &saved_modes))
		return false;
	modes = saved_modes;
	modes.c_lflag &= ~(ICANON | ECHO);
	tcsetattr(STDIN_FILENO, TCSANOW, &modes);
	atexit(restore_terminal);
	signal(SIGINT, stop);
	signal(SIGTERM, stop);
	fputs("\033[?1049h\033[?25l", stdout);
	return true;
}

static void print_screen(struct snapshot *snapshot, bool pools_listed,
			 const struct top_options *options, bool terminal)
{
	static const struct column columns[] = {
		{ "handle", "pool" }, { "pid", "pid" }, { "policy", "policy" },
		{ "flags", "flags" },
		{ "allocations", "allocs" }, { "requested", "requested" }, { "held", "held" },
		{ "refused", "refused" }, { "refused_per_second", "a second" }, {}
	};

	printf("%sz88ctl top at %s%s\n", terminal ? "\033[H\033[J" : "",
	       time_of_day(wall_clock()).text, terminal ? ": q quits" : "");
	print_stats(snapshot);
	print_overview(snapshot, options->common.color);
	putchar('\n');
	if (pools_listed)
		print_largest_pools(snapshot, columns, HEADER_LINES, options->all);
	else
		puts("Listing the pools needs CAP_NET_ADMIN.");
}

static void say_unloaded(bool terminal, bool is_news)
{
	static const char message[] = "the module was unloaded; waiting for it";

	if (terminal)
		printf("\033[H\033[Jz88ctl top: q quits\n%s\n", message);
	else if (is_news)
		warnx("%s", message);
}

static void print_json(const struct snapshot *snapshot)
{
	struct row row = {};

	row_real(&row, "time", wall_clock());
	stats_cells(&row, snapshot);
	if (snapshot->has_rate)
		row_real(&row, "refused_per_second", snapshot->refusal_rate);
	else
		row_null(&row, "refused_per_second");
	row_table(&row, "pool_list", pools_table(snapshot));
	row_table(&row, "map", map_table(snapshot));
	json_print_row(&row);
	row_free(&row);
}

/*
 * Sleep for @milliseconds. On a @terminal, wake at any key. If that is "q", or the input has ended,
 * set the global variable stopping.
 */
static void wait_for_key(bool terminal, uint32_t milliseconds)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	char key;

	if (poll(&input, terminal ? 1 : 0, (int)milliseconds) > 0 &&
	    (read(STDIN_FILENO, &key, 1) != 1 || key == 'q'))
		stopping = true;
}

static int by_handle(const void *a, const void *b)
{
	const struct snapshot_pool *first = a, *second = b;

	return (int)first->info.handle - (int)second->info.handle;
}

/*
 * Work out the rates of refusals in @snapshot from the one taken @seconds @before it, whose pools
 * are sorted here. There are none if the arena's count fell, as when the module is reloaded.
 */
static void add_rates(struct snapshot *snapshot, struct snapshot *before, double seconds)
{
	size_t i;

	if (snapshot->stats.refused < before->stats.refused)
		return;
	snapshot->has_rate = true;
	snapshot->refusal_rate = (snapshot->stats.refused - before->stats.refused) / seconds;
	if (before->pools)
		qsort(before->pools, before->nr_pools, sizeof(*before->pools), by_handle);
	for (i = 0; i < snapshot->nr_pools; i++) {
		struct snapshot_pool *pool = &snapshot->pools[i];
		const struct snapshot_pool *old = !before->pools ? NULL :
			bsearch(pool, before->pools, before->nr_pools, sizeof(*pool), by_handle);
		const uint64_t earlier = old ? MIN(old->info.refused, pool->info.refused) : 0;

		pool->has_rate = true;
		pool->refusal_rate = (pool->info.refused - earlier) / seconds;
	}
}

static int cmd_top(const void *given)
{
	const struct top_options *options = given;
	const unsigned int parts = SNAPSHOT_STATS | SNAPSHOT_POOLS | SNAPSHOT_BANKS;
	/* A count of 0 means for ever, the default on a terminal. Into a pipe, print once. */
	const uint32_t count = options->count ?: (isatty(STDOUT_FILENO) ? 0 : 1);
	bool terminal = false, was_loaded = true;
	struct snapshot before = {};
	uint64_t before_ns = 0;
	uint32_t shown;

	for (shown = 1; !stopping; shown++) {
		struct snapshot snapshot;
		const int error = snapshot_fetch(&snapshot, &options->common,
						 parts | (shown > 1 ? SNAPSHOT_IF_LOADED : 0));
		const uint64_t taken_ns = now_ns();

		if (shown > 1 && was_loaded && error != -ENODEV)
			add_rates(&snapshot, &before, (double)(taken_ns - before_ns) / 1e9);
		if (shown == 1 && !count && !options->common.json)
			terminal = take_terminal();
		if (error == -ENODEV)
			say_unloaded(terminal, was_loaded);
		else if (options->common.json)
			print_json(&snapshot);
		else
			print_screen(&snapshot, !error, options, terminal);
		was_loaded = error != -ENODEV;
		snapshot_free(&before);
		before = snapshot;
		before_ns = taken_ns;
		if (fflush(stdout) || shown == count)
			break;
		wait_for_key(terminal, options->interval);
	}
	snapshot_free(&before);
	return 0;
}

static const struct flag top_flags[] = {
	{ "all", NULL, "list every pool, not just a screenful", SWITCH(top_options, all) },
	{ "count", "N", "stop after N screens", NUMBER(top_options, count, 1, UINT32_MAX) },
	{ "interval", "MS", "milliseconds between screens (1000)",
	  NUMBER(top_options, interval, 10, 3600000) },
	{}
};

const struct command top_command = {
	.name = "top",
	.summary = "watch the totals, the banks and the largest pools",
	.details = "On a terminal it redraws until you press q. Into a pipe it prints once.",
	.traits = USES_BACKEND | USES_FD | USES_COLOR,
	.flags = { top_flags },
	.options = &(struct top_options) { .interval = 1000 },
	.run = cmd_top,
};
