// SPDX-License-Identifier: GPL-2.0
/* z88ctl's entry point: the tables of commands and flags, the help, and parsing the options. */
#include <ctype.h>
#include <getopt.h>
#include <limits.h>
#include <stddef.h>
#include <unistd.h>

#include "base/loaded.h"
#include "bench/command.h"
#include "replay/command.h"
#include "script/commands.h"
#include "script/language/words.h"
#include "script/script.h"
#include "trace/record.h"
#include "view/commands.h"

static const struct command {
	const char *name;
	const char *args;
	size_t min_args, max_args;
	int (*run)(const struct options *options);
	const char *summary;
	const char *details;	/* printed only by the command's own --help */
} commands[] = {
	{ "run", "FILE...", 1, SIZE_MAX, cmd_run, "run scripts of allocations; - is standard input",
	  "Each starts afresh. 'z88ctl help statements' lists what they may hold." },
	{ "shell", "", 0, 0, cmd_shell, "type statements, with history and completion",
	  "'help' lists the statements, and 'quit' ends it." },
	{ "stats", "", 0, 0, cmd_stats, "show the arena's totals and fragmentation",
	  "That is the shared arena, or with --fd the one of that file." },
	{ "pools", "", 0, 0, cmd_pools, "list the open pools",
	  "Listing everyone's needs CAP_NET_ADMIN. With --fd, it lists that file's." },
	{ "map", "", 0, 0, cmd_map, "show who holds each page",
	  "A row is a bank of 16K, and a character is a page of 256 bytes." },
	{ "top", "", 0, 0, cmd_top, "watch the totals, the banks and the largest pools",
	  "On a terminal it redraws until you press q. Into a pipe it prints once." },
	{ "monitor", "", 0, 0, cmd_monitor, "print a line as pools open, close or run out",
	  "It needs the module, and CAP_NET_ADMIN." },
	{ "policies", "", 0, 0, cmd_policies, "list the policies, their parameters and sizes",
	  "A policy is an allocator; each pool has one." },
	{ "record", "-- PROGRAM...", 1, SIZE_MAX, cmd_record,
	  "save a program's calls of malloc and free",
	  "As in: z88ctl record -o my.trace -- my-program ARGUMENT...\n"
	  "The program must be dynamically linked. Its children are recorded too, and its\n"
	  "exit status is passed on. 'z88ctl replay my.trace' then compares allocators." },
	{ "replay", "FILE...", 1, SIZE_MAX, cmd_replay,
	  "find the allocator and heap that suit a trace",
	  "A FILE is from 'z88ctl record', mtrace, valgrind or the malloc lab, or is a log\n"
	  "with lines like: malloc(40) = 0x20001000\n"
	  "With several, the table shows each allocator against each trace." },
	{ "bench", "", 0, 0, cmd_bench, "compare allocators on workloads, or under load",
	  "It times their calls, and finds how much of the memory each can fill." },
};

enum flag_type {
	FLAG_SWITCH, FLAG_TEXT, FLAG_NUMBER, FLAG_LIST, FLAG_BACKEND, FLAG_FD, FLAG_COLOR,
	FLAG_LOAD, FLAG_SET
};

#define SWITCH(field)		{ FLAG_SWITCH, NULL, offsetof(struct options, field) }
#define TEXT(field, name)	{ FLAG_TEXT, name, offsetof(struct options, field) }
#define NUMBER(field, min, max)	{ FLAG_NUMBER, "N", offsetof(struct options, field), min, max }
#define LIST(field, min, max)	{ FLAG_LIST, "N,...", offsetof(struct options, field), min, max }

/* How a flag's argument is parsed, and which member of struct options receives it. */
struct flag_value {
	enum flag_type type;
	const char *name;	/* the argument's name in the help; NULL if there is none */
	size_t offset;		/* the offset of the member in struct options */
	uint32_t min, max;	/* the range allowed for a number */
};

#define HELP_INDENT	"                          "

static const struct flag {
	const char *name;
	const char *commands;	/* names of the commands that accept the flag; NULL for all */
	const char *help;
	struct flag_value value;
} flags[] = {
	{ "backend", NULL, "auto (the default), device or embedded", { FLAG_BACKEND, "NAME" } },
	{ "fd", NULL, "use a descriptor that the shell holds; or set Z88_FD", { FLAG_FD, "N" } },
	{ "load", NULL, "add your own allocator, in-process", { FLAG_LOAD, "FILE.so" } },
	{ "json", NULL, "print JSON", SWITCH(json) },
	{ "color", NULL, "auto (the default), always or never", { FLAG_COLOR, "WHEN" } },
	{ "echo", "run", "print each statement before its result", SWITCH(echo) },
	{ "summary", "run", "say how many expectations held", SWITCH(summary) },
	{ "set", "run shell", "give a name a number or a word", { FLAG_SET, "NAME=VALUE" } },
	{ "all", "pools top", "list every pool, not just a screenful", SWITCH(all) },
	{ "svg", "map", "draw the map", TEXT(svg, "FILE") },
	{ "count", "top monitor", "stop after printing N times", NUMBER(count, 1, UINT32_MAX) },
	{ "interval", "top", "milliseconds between screens (1000)", NUMBER(interval, 10, 3600000) },
	{ "output", "record", "or -o; needed. .gz, .xz, .zst or .bz2 compresses",
	  TEXT(output, "FILE") },
	{ "policy", "replay bench", "as in fast,puddle:puddle=8K,./mine.so, or all\n"
	  HELP_INDENT "(a table leaves out next-fit and worst-fit)", TEXT(policy, "NAMES") },
	{ "verbose", "replay bench", "add the details behind the table", SWITCH(verbose) },
	{ "batch", "replay bench", "N calls to a system call", NUMBER(batch, 1, 65536) },
	{ "csv", "run replay bench", "print the rows as CSV", SWITCH(csv) },
	{ "z88-time", "replay bench", "compare OZ's policies by their time on a Z88",
	  SWITCH(z88_time) },
	{ "report", "replay bench", "also write a page of HTML", TEXT(report, "FILE") },
	{ "repeat", "replay bench", "timings of each (5, or half a second's worth)",
	  NUMBER(repeat, 1, 1000) },
	{ "threaded", "replay bench", "add an idle thread, so that glibc takes its locks",
	  SWITCH(threaded) },
	{ "pid", "replay bench", "only this process of the trace", NUMBER(pid, 1, UINT32_MAX) },
	{ "max-size", "replay bench", "leave out the trace's larger requests",
	  NUMBER(max_size, 1, UINT32_MAX) },
	{ "skip-failed", "replay bench", "leave out the requests that failed in the program",
	  SWITCH(skip_failed) },
	{ "strict", "replay bench", "refuse a damaged trace", SWITCH(strict) },
	{ "machine", "replay bench", "RAM in slots 0-3 (1M,1M,1M,1M)", TEXT(machine, "SIZES") },
	{ "booted", "replay bench", "leave out the pages that OZ holds (512K,1M,1M,1M)",
	  SWITCH(booted) },
	{ "heap", "replay bench", "not a machine, but a heap of N bytes, as in 40K",
	  NUMBER(heap, Z88_PAGE_SIZE, Z88_ARENA_SIZE) },
	{ "check", "replay", "exit 1 unless every --policy fits, with no warning",
	  SWITCH(check) },
	{ "smallest", "replay", "add the least heap that runs it to JSON and CSV",
	  SWITCH(smallest) },
	{ "workload", "bench", "chunks, pages, mixed, small, lifetimes (those five),\n"
	  HELP_INDENT "assembler, adversary, handoff, or a trace's path", TEXT(workload, "NAMES") },
	{ "sizes", "bench", "of the requests, as in " RANGE_FORMS, TEXT(sizes, "RANGE") },
	{ "ops", "bench", "calls to time (400000)", NUMBER(ops, 2, 20000000) },
	{ "live", "bench", "bytes kept live (half the RAM; small a quarter)",
	  NUMBER(live, 1, Z88_ARENA_SIZE) },
	{ "seed", "bench", "for the workloads (1)", NUMBER(seed, 0, UINT32_MAX) },
	{ "threads", "bench", "load the shared arena from each N in turn", LIST(threads, 1, 64) },
	{ "processes", "bench", "likewise", LIST(processes, 1, 64) },
};

/* getopt_long() returns FIRST_FLAG + i for flags[i], which is above every short option. */
#define FIRST_FLAG	256

static bool takes(const struct command *command, const struct flag *flag)
{
	return !flag->commands || (command && strstr(flag->commands, command->name));
}

/* Return true if @command opens its own connections to a backend, and so cannot use --fd. */
static bool opens_own_files(const struct command *command)
{
	return command && strstr("run record replay bench monitor", command->name);
}

/*
 * Return true if the help for @command (NULL for the general help) should list @flag. Every
 * command accepts the common flags, but its help omits those that have no effect on it.
 */
static bool is_listed_in_help(const struct command *command, const struct flag *flag)
{
	if (!command)
		return true;
	switch (flag->value.type) {
	case FLAG_FD:
		return !opens_own_files(command);
	case FLAG_COLOR:
		return strstr("run shell map top replay bench", command->name);
	case FLAG_BACKEND:
	case FLAG_LOAD:
		return !strstr("record monitor", command->name);
	default:
		return true;
	}
}

static void print_help(const struct command *command)
{
	size_t i;

	if (command) {
		printf("usage: z88ctl [OPTION]... %s%s%s\n\n%c%s.\n%s\n", command->name,
		       *command->args ? " " : "", command->args, toupper(*command->summary),
		       command->summary + 1, command->details);
	} else {
		puts("usage: z88ctl [OPTION]... COMMAND [ARGUMENT]...");
		puts("       z88ctl [OPTION]... --fd N STATEMENT\n");
		puts("Script, watch and compare allocators, in /dev/z88mem or in this process.\n");
		puts("Commands (each has a --help):");
		for (i = 0; i < ARRAY_SIZE(commands); i++)
			printf("  %-8s %-14s %s\n", commands[i].name, commands[i].args,
			       commands[i].summary);
		printf("  %-23s %s\n", "help statements", "the statements of scripts and of --fd");
	}
	puts("\nOptions:");
	for (i = 0; i < ARRAY_SIZE(flags); i++)
		if (takes(command, &flags[i]) && is_listed_in_help(command, &flags[i]))
			printf("  --%s %-*s %s\n", flags[i].name, 20 - (int)strlen(flags[i].name),
			       flags[i].value.name ?: "", flags[i].help);
	if (!command || command->run != cmd_record)
		puts("\nExit status: 0 done, 1 a call or a check failed, 2 bad usage or input.");
}

/* Parse @text, the value of the option @name. Exit unless it is a number from @min to @max. */
static uint32_t number_in(const char *name, const char *text, uint32_t min, uint32_t max)
{
	uint32_t value;

	if (!parse_number(text, &value) || value < min || value > max)
		errx(EXIT_USAGE, "%s takes a number from %u to %u, not '%s'; numbers look like %s",
		     name, min, max, text, NUMBER_FORMS);
	return value;
}

static void read_list(struct number_list *list, const char *name, const char *text,
		      const struct flag_value *limits)
{
	char *copy = xstrdup(text), *rest = copy;

	for (list->count = 0; rest; list->count++) {
		uint32_t *value = &list->at[list->count];

		if (list->count == MAX_LISTED)
			errx(EXIT_USAGE, "%s takes up to %d numbers", name, MAX_LISTED);
		if (!parse_number(strsep(&rest, ","), value) || *value < limits->min ||
		    *value > limits->max)
			errx(EXIT_USAGE, "%s takes numbers from %u to %u %s, not '%s'", name,
			     limits->min, limits->max,
			     "with commas between them, as in 1,2,4", text);
	}
	free(copy);
}

/* Return 0, 1 or 2 if @text, the value of the option @name, is @a, @b or @c. Otherwise exit. */
static int one_of(const char *name, const char *text, const char *a, const char *b, const char *c)
{
	if (!strcmp(text, a))
		return 0;
	if (!strcmp(text, b))
		return 1;
	if (!strcmp(text, c))
		return 2;
	errx(EXIT_USAGE, "%s is %s, %s or %s, not '%s'", name, a, b, c, text);
}

/* Return true if @text has the form NAME=VALUE, with a value and without white space. */
static bool is_setting(const char *text)
{
	const size_t length = name_length(text);

	return length && text[length] == '=' && text[length + 1] && !strpbrk(text, " \t\n");
}

static void set_flag(struct options *options, const struct flag *flag, const char *value)
{
	void *field = (char *)options + flag->value.offset;
	char *name = xasprintf("--%s", flag->name), *problem;
	int when;

	switch (flag->value.type) {
	case FLAG_SWITCH:
		*(bool *)field = true;
		break;
	case FLAG_TEXT:
		*(const char **)field = value;
		break;
	case FLAG_NUMBER:
		*(uint32_t *)field = number_in(name, value, flag->value.min, flag->value.max);
		break;
	case FLAG_LIST:
		read_list(field, name, value, &flag->value);
		break;
	case FLAG_LOAD:
		if (plugin_load(value, &problem) < 0)
			errx(EXIT_USAGE, "%s", problem);
		options->loads = true;
		break;
	case FLAG_SET:
		if (!is_setting(value))
			errx(EXIT_USAGE, "--set takes NAME=NUMBER or NAME=WORD, not '%s'", value);
		*APPEND(options->settings, options->nr_settings) = value;
		break;
	case FLAG_BACKEND:
		options->backend = one_of(name, value, "auto", "device", "embedded");
		break;
	case FLAG_FD:
		options->fd = (int)number_in(name, value, 0, INT_MAX);
		break;
	case FLAG_COLOR:
		when = one_of(name, value, "auto", "always", "never");
		if (when)
			options->color = when == 1;
		break;
	}
	free(name);
}

/*
 * Parse the command line into @options, and set *@help if it has --help. Return a mask in which
 * bit i is set if flags[i] was given.
 */
static uint64_t read_flags(struct options *options, int argc, char **argv, bool *help)
{
	struct option known[ARRAY_SIZE(flags) + 3] = {
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
	};
	int found, output = 0;
	uint64_t given = 0;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(flags); i++) {
		known[i + 2] = (struct option) {
			.name = flags[i].name,
			.has_arg = flags[i].value.name ? required_argument : no_argument,
			.val = FIRST_FLAG + (int)i,
		};
		if (flags[i].value.offset == offsetof(struct options, output))
			output = known[i + 2].val;
	}
	while ((found = getopt_long(argc, argv, "ho:", known, NULL)) != -1) {
		if (found == 'V') {
			puts("z88ctl " Z88_VERSION);
			exit(0);
		} else if (found == 'h') {
			*help = true;
		} else if (found == '?') {
			errx(EXIT_USAGE, "see z88ctl --help");
		} else {
			i = (found == 'o' ? output : found) - FIRST_FLAG;
			set_flag(options, &flags[i], optarg);
			given |= 1ULL << i;
		}
	}
	options->args = argv + optind;
	options->nr_args = argc - optind;
	return given;
}

static const struct command *find_command(const char *name)
{
	size_t i;

	for (i = 0; name && i < ARRAY_SIZE(commands); i++)
		if (!strcasecmp(name, commands[i].name))
			return &commands[i];
	return NULL;
}

/*
 * Set @options->fd, the descriptor of /dev/z88mem that the user's shell holds open for us, from
 * --fd or else from $Z88_FD. Some commands cannot use such a descriptor, and nor can the embedded
 * backend. In those cases --fd is an error, and $Z88_FD is ignored.
 */
static void resolve_fd(struct options *options, const struct command *command)
{
	const char *inherited = getenv("Z88_FD");

	if (opens_own_files(command)) {
		if (options->fd >= 0)
			errx(EXIT_USAGE, "%s opens its own files and takes no --fd", command->name);
	} else if (options->backend == Z88_EMBEDDED) {
		if (options->fd >= 0)
			errx(EXIT_USAGE,
			     "--fd names the device, so the backend cannot be embedded");
	} else if (options->fd < 0 && inherited && *inherited) {
		options->fd = (int)number_in("Z88_FD", inherited, 0, INT_MAX);
	}
}

/*
 * Check that the options suit the command that the first argument names, run it, and return its
 * exit status. If no command has that name, run the arguments as one script statement. Bit i of
 * @given is set if the option flags[i] was on the command line.
 */
static int dispatch(struct options *options, uint64_t given)
{
	const struct command *command = find_command(options->args[0]);
	size_t i;

	for (i = 0; i < ARRAY_SIZE(flags); i++)
		if (given >> i & 1 && !takes(command, &flags[i]))
			errx(EXIT_USAGE, "--%s is only for: %s", flags[i].name, flags[i].commands);
	if (options->json && options->csv)
		errx(EXIT_USAGE, "choose --json or --csv");
	if (options->loads && (options->backend == Z88_DEVICE || options->fd >= 0))
		errx(EXIT_USAGE, "--load works in-process; for the device, load it as a module");
	if (options->loads)
		options->backend = Z88_EMBEDDED;
	resolve_fd(options, command);
	if (!command)
		return cmd_statement(options);

	options->args++;
	options->nr_args--;
	if (options->nr_args < command->min_args || options->nr_args > command->max_args)
		errx(EXIT_USAGE, "usage: z88ctl [OPTION]... %s %s", command->name, command->args);
	return command->run(options);
}

int main(int argc, char **argv)
{
	struct options options = {
		.fd = -1,
		.color = isatty(STDOUT_FILENO) && !getenv("NO_COLOR") &&
			 strcmp(getenv("TERM") ?: "dumb", "dumb") != 0,
		.interval = 1000,
		.ops = 400000,
		.seed = 1,
	};
	bool help = false;
	const uint64_t given = read_flags(&options, argc, argv, &help);
	int status = 0;

	if (options.nr_args && !strcmp(options.args[0], "help")) {
		help = true;
		options.args++;
	}
	if (help && options.args[0] && !find_command(options.args[0]))
		status = print_statement_help(options.args[0]);
	else if (help)
		print_help(find_command(options.args[0]));
	else if (!options.nr_args)
		errx(EXIT_USAGE, "no command; see z88ctl --help");
	else
		status = dispatch(&options, given);

	free(options.settings);
	finish_file(stdout, "the output");
	return status;
}
