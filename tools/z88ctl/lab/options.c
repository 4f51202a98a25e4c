// SPDX-License-Identifier: GPL-2.0
/* The flags of replay and bench, and the parsing of those that have a syntax of their own. */
#include <ctype.h>

#include "options.h"

/* Overload is an experiment too, so the live bytes may be up to this many times the RAM. */
#define MOST_LIVE_SHARE		2

#define SHORTEST_DURATION_S	0.1
#define LONGEST_DURATION_S	(24 * 3600)

/* Return the decimal number at the start of @text, and set *@rest to what follows; or return 0. */
static double scan_decimal(const char *text, char **rest)
{
	*rest = (char *)text;
	return isdigit((uint8_t)*text) && !strpbrk(text, "xX") ? strtod(text, rest) : 0;
}

/* Parse @text, the value of @name, as a number of bytes or a percentage. Exit if it is neither. */
static struct amount parse_amount(const char *name, const char *text)
{
	struct amount amount = {};
	char *rest;
	const double percent = scan_decimal(text, &rest);

	if (!strcmp(rest, "%") && percent > 0 && percent <= 100 * MOST_LIVE_SHARE)
		amount.share = percent / 100;
	else if (!parse_number(text, &amount.bytes) || !amount.bytes ||
		 amount.bytes > Z88_ARENA_SIZE)
		errx(EXIT_USAGE, "%s takes up to 4M bytes or %d%% of the RAM, as in %s, not '%s'",
		     name, 100 * MOST_LIVE_SHARE, "512K or 40%", text);
	return amount;
}

uint32_t bytes_of(struct amount amount, uint32_t ram, uint32_t by_default)
{
	return amount.share ? (uint32_t)ceil(amount.share * ram) : amount.bytes ?: by_default;
}

static void flag_live(const struct flag *flag, const char *text, void *member)
{
	*(struct amount *)member = parse_amount("--live", text);
}

static void flag_duration(const struct flag *flag, const char *text, void *member)
{
	static const struct {
		const char *suffix;
		double seconds;
	} units[] = { { "", 1 }, { "ms", 0.001 }, { "s", 1 }, { "m", 60 }, { "h", 3600 } };
	char *rest;
	const double count = scan_decimal(text, &rest);
	double seconds = 0;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(units); i++)
		if (!strcmp(rest, units[i].suffix))
			seconds = count * units[i].seconds;
	if (seconds < SHORTEST_DURATION_S || seconds > LONGEST_DURATION_S)
		errx(EXIT_USAGE, "--duration takes from 100ms to 24h, as in 90s or 5m, not '%s'",
		     text);
	*(uint64_t *)member = (uint64_t)llround(seconds * 1e9);
}

struct neighbour_options parse_neighbour(const char *text)
{
	struct neighbour_options neighbour = {
		xstrdup(text), .workload = "mixed", .clients = 1, .live.share = 0.25
	};
	char *rest = neighbour.text;

	neighbour.policy = strsep(&rest, ",");
	while (rest) {
		const char *value = strsep(&rest, ",");

		if (skip_text(&value, "clients="))
			neighbour.clients = number_in("--neighbour: clients", value, 1,
						      MAX_NEIGHBOURS);
		else if (skip_text(&value, "workload="))
			neighbour.workload = value;
		else if (skip_text(&value, "sizes="))
			neighbour.sizes = value;
		else if (skip_text(&value, "live="))
			neighbour.live = parse_amount("--neighbour: live", value);
		else
			errx(EXIT_USAGE, "--neighbour: '%s' is none of %s", value,
			     "clients=N, workload=NAME, sizes=RANGE and live=N");
	}
	return neighbour;
}

const struct flag lab_flags[] = {
	{ "policy", "NAMES", "as in fast,puddle:puddle=8K,./mine.so, or all\n"
	  "(all but next-fit and worst-fit)", TEXT(lab_options, policy) },
	{ "verbose", NULL, "add the details behind the table", SWITCH(lab_options, verbose) },
	{ "batch", "N", "N calls to a system call", NUMBER(lab_options, batch, 1, 65536) },
	CSV_FLAG,
	{ "z88-time", NULL, "compare OZ's policies by their time on a Z88",
	  SWITCH(lab_options, z88_time) },
	{ "report", "FILE", "also write a page of HTML", TEXT(lab_options, report) },
	{ "repeat", "N", "timings of each (5; one client may stop at 0.5 s)",
	  NUMBER(lab_options, repeat, 1, MAX_REPEATS) },
	{ "threaded", NULL, "add an idle thread, so that glibc takes its locks",
	  SWITCH(lab_options, threaded) },
	{ "pid", "N", "only this process of the trace",
	  NUMBER(lab_options, trace.pid, 1, UINT32_MAX) },
	{ "max-size", "N", "leave out the trace's larger requests",
	  NUMBER(lab_options, trace.max_size, 1, UINT32_MAX) },
	{ "skip-failed", NULL, "leave out the requests that failed in the program",
	  SWITCH(lab_options, trace.skip_failed) },
	{ "strict", NULL, "refuse a damaged trace", SWITCH(lab_options, trace.strict) },
	{ "machine", "SIZES", "a Z88 with this RAM in slots 0-3, booted if OZ can\n"
	  "(1M,1M,1M,1M, which it cannot)", TEXT(lab_options, memory.machine) },
	{ "empty", NULL, "give it the pages that OZ would hold too",
	  SWITCH(lab_options, memory.empty) },
	{ "booted", NULL, "insist on a booted Z88 (512K,1M,1M,1M)",
	  SWITCH(lab_options, memory.booted) },
	{ "heap", "N", "not a machine, but a heap of N bytes, as in 40K",
	  NUMBER(lab_options, memory.heap, Z88_PAGE_SIZE, Z88_ARENA_SIZE) },
	{}
};

const struct flag replay_flags[] = {
	{ "check", NULL, "exit 1 unless every --policy is known to fit",
	  SWITCH(replay_options, check) },
	{ "smallest", NULL, "add the heap that it needs to JSON and CSV",
	  SWITCH(replay_options, smallest) },
	{}
};

const struct flag bench_flags[] = {
	{ "workload", "NAMES", "chunks, pages, mixed, small, lifetimes (those five),\n"
	  "assembler, adversary, handoff, waves, or a trace", TEXT(bench_options, workload) },
	{ "sizes", "RANGE", "of the requests, as in " RANGE_FORMS, TEXT(bench_options, sizes) },
	{ "ops", "N", "calls to time (400000)", NUMBER(bench_options, ops, 2, 20000000) },
	{ "live", "N", "bytes kept live, or a share of the RAM, as in 40%\n"
	  "(2M, or half of less RAM; small has half of that)",
	  flag_live, OFFSET_OF_TYPE(bench_options, live, struct amount) },
	{ "seed", "N", "for the workloads and --lockstep (1)",
	  NUMBER(bench_options, seed, 0, UINT32_MAX) },
	{ "threads", "N,...", "load the shared arena from each N in turn",
	  NUMBERS(bench_options, threads, 1, MAX_MEASURED) },
	{ "processes", "N,...", "likewise", NUMBERS(bench_options, processes, 1, MAX_MEASURED) },
	{ "neighbour", "POLICY", "other clients in the arena; may be repeated, and add\n"
	  ",clients=N (1) ,workload=NAME (mixed; or idle)\n"
	  ",sizes=RANGE ,live=N (25%)", TEXTS(bench_options, neighbours) },
	{ "duration", "TIME", "one continuous run of each row, as in 90s or 5m",
	  flag_duration, OFFSET_OF_TYPE(bench_options, duration_ns, uint64_t) },
	{ "lockstep", NULL, "clients take turns, untimed, so a run repeats exactly",
	  SWITCH(bench_options, lockstep) },
	{}
};
