// SPDX-License-Identifier: GPL-2.0
/* z88ctl's entry point: the list of commands, their common flags, the help and the command line. */
#include <ctype.h>
#include <getopt.h>
#include <limits.h>
#include <unistd.h>

#include "base/loaded.h"
#include "base/output.h"
#include "lab/command.h"
#include "script/commands.h"
#include "script/script.h"
#include "trace/record.h"
#include "view/commands.h"

static const struct command *const commands[] = {
	&run_command, &shell_command, &stats_command, &pools_command, &map_command, &top_command,
	&monitor_command, &policies_command, &record_command, &replay_command, &bench_command,
	&compare_command, &keys_command,
};

/* Return 0, 1 or 2 if @text, the argument of @flag, is "auto", @first or @second. Else exit. */
static int auto_or(const struct flag *flag, const char *text, const char *first, const char *second)
{
	if (!strcmp(text, "auto"))
		return 0;
	if (!strcmp(text, first))
		return 1;
	if (!strcmp(text, second))
		return 2;
	errx(EXIT_USAGE, "--%s is auto, %s or %s, not '%s'", flag->name, first, second, text);
}

static void flag_backend(const struct flag *flag, const char *text, void *member)
{
	*(enum z88_backend *)member = auto_or(flag, text, "device", "embedded");
}

static void flag_fd(const struct flag *flag, const char *text, void *member)
{
	*(int *)member = (int)number_in("--fd", text, 0, INT_MAX);
}

static void flag_load(const struct flag *flag, const char *text, void *member)
{
	char *problem;

	if (plugin_load(text, &problem) < 0)
		errx(EXIT_USAGE, "%s", problem);
	*(bool *)member = true;
}

static void flag_color(const struct flag *flag, const char *text, void *member)
{
	const int when = auto_or(flag, text, "always", "never");

	if (when)
		*(bool *)member = when == 1;
}

/* The flags that every command accepts, each with the traits of those that it affects. */
static const struct {
	unsigned int traits;
	struct flag flag;
} common_flags[] = {
	{ USES_BACKEND, { "backend", "NAME", "auto (the default), device or embedded",
			  flag_backend, offsetof(struct options, backend) } },
	{ USES_FD, { "fd", "N", "use a descriptor that the shell holds; or set Z88_FD",
		     flag_fd, offsetof(struct options, fd) } },
	{ USES_BACKEND, { "load", "FILE.so", "add your own allocator, in-process",
			  flag_load, offsetof(struct options, loads) } },
	{ 0, { "json", NULL, "print JSON", SWITCH(options, json) } },
	{ USES_COLOR, { "color", "WHEN", "auto (the default), always or never",
			flag_color, offsetof(struct options, color) } },
};

/* Return the command called @name, or NULL if there is none or @name is NULL. */
static const struct command *find_command(const char *name)
{
	size_t i;

	for (i = 0; name && i < ARRAY_SIZE(commands); i++)
		if (!strcasecmp(name, commands[i]->name))
			return commands[i];
	return NULL;
}

/* Return flag number @index of @command's own, counting through its tables, or NULL at the end. */
static const struct flag *nth_flag(const struct command *command, size_t index)
{
	const struct flag *flag;
	size_t table;

	for (table = 0; table < ARRAY_SIZE(command->flags); table++)
		for (flag = command->flags[table]; flag && flag->name; flag++)
			if (!index--)
				return flag;
	return NULL;
}

/* Return the flag called @name if @command accepts one, or else NULL. */
static const struct flag *find_flag(const struct command *command, const char *name)
{
	const struct flag *flag;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(common_flags); i++)
		if (!strcmp(common_flags[i].flag.name, name))
			return &common_flags[i].flag;
	for (i = 0; (flag = nth_flag(command, i)); i++)
		if (!strcmp(flag->name, name))
			return flag;
	return NULL;
}

static void print_flag(const struct flag *flag)
{
	const int indent = printf("  --%s %-*s ", flag->name, 20 - (int)strlen(flag->name),
				  flag->argument ?: "");
	const char *at;

	for (at = flag->help; *at; at++)
		printf("%c%*s", *at, *at == '\n' ? indent : 0, "");
	putchar('\n');
}

/* Print the flags that affect @command, and what its exit status means. */
static void print_flags(const struct command *command)
{
	const struct flag *flag;
	size_t i;

	puts("\nOptions:");
	for (i = 0; i < ARRAY_SIZE(common_flags); i++)
		if (!(common_flags[i].traits & ~command->traits))
			print_flag(&common_flags[i].flag);
	for (i = 0; (flag = nth_flag(command, i)); i++)
		print_flag(flag);
	if (!(command->traits & OWN_STATUS))
		puts("\nExit status: 0 done, 1 a call or a check failed, 2 bad usage or input.");
}

static void print_usage(FILE *out, const struct command *command)
{
	fprintf(out, "usage: z88ctl [OPTION]... %s%s%s\n", command->name, command->args ? " " : "",
		command->args ?: "");
}

/* Print the help for the command or statement @topic, or for z88ctl if that is NULL. */
static int print_help(const char *topic)
{
	const struct command *command = find_command(topic);
	size_t i;

	if (topic && !command)
		return print_statement_help(topic);
	if (command) {
		print_usage(stdout, command);
		printf("\n%c%s.\n%s\n", toupper(*command->summary), command->summary + 1,
		       command->details);
		print_flags(command);
		return 0;
	}
	puts("usage: z88ctl [OPTION]... COMMAND [ARGUMENT]...");
	puts("       z88ctl [OPTION]... --fd N STATEMENT\n");
	puts("Script, watch and compare allocators, in /dev/z88mem or in this process.\n");
	puts("Commands (each has a --help):");
	for (i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-8s %-14s %s\n", commands[i]->name, commands[i]->args ?: "",
		       commands[i]->summary);
	printf("  %-23s %s\n", "help statements", "the statements of scripts and of --fd");
	print_flags(&statement_command);
	return 0;
}

/*
 * The command line, split into flags and other arguments. Flags may come before the command, so
 * they are first collected by name, and interpreted once the command is known.
 */
struct command_line {
	struct given_flag {
		const char *name;
		const char *text;	/* its argument, or NULL */
	} *flags;
	size_t nr_flags;
	char **args;
	size_t nr_args;
	bool help, version;
};

/* getopt_long() returns values from this one up for flags that have no short form. */
#define FIRST_LONG_FLAG	256

/* What getopt_long() is to look for. */
struct syntax {
	struct option *names;
	size_t count;
	char *letters;
};

/* Add @flag to @syntax, unless one of that name is there already. */
static void add_syntax(struct syntax *syntax, const struct flag *flag)
{
	size_t i;

	for (i = 0; i < syntax->count; i++)
		if (!strcmp(syntax->names[i].name, flag->name))
			return;
	*APPEND(syntax->names, syntax->count) = (struct option) {
		.name = flag->name,
		.has_arg = flag->argument ? required_argument : no_argument,
		.val = flag->letter ?: FIRST_LONG_FLAG + (int)i,
	};
	if (flag->letter)
		append_text(&syntax->letters, "%c%s", flag->letter, flag->argument ? ":" : "");
}

/* Return the syntax of the flags of all the commands together. */
static struct syntax whole_syntax(void)
{
	struct syntax syntax = {};
	const struct flag *flag;
	size_t i, n;

	add_syntax(&syntax, &(struct flag) { "help", .letter = 'h' });
	add_syntax(&syntax, &(struct flag) { "version" });
	for (i = 0; i < ARRAY_SIZE(common_flags); i++)
		add_syntax(&syntax, &common_flags[i].flag);
	for (n = 0; n < ARRAY_SIZE(commands); n++)
		for (i = 0; (flag = nth_flag(commands[n], i)); i++)
			add_syntax(&syntax, flag);
	*APPEND(syntax.names, syntax.count) = (struct option) {};
	return syntax;
}

static struct command_line split_command_line(int argc, char **argv)
{
	const struct syntax syntax = whole_syntax();
	struct command_line line = {};
	int found;

	while ((found = getopt_long(argc, argv, syntax.letters, syntax.names, NULL)) != -1) {
		const struct option *option = syntax.names;

		if (found == '?')
			errx(EXIT_USAGE, "see z88ctl --help");
		while (option->val != found)
			option++;
		if (!strcmp(option->name, "help"))
			line.help = true;
		else if (!strcmp(option->name, "version"))
			line.version = true;
		else
			*APPEND(line.flags, line.nr_flags) =
				(struct given_flag) { option->name, optarg };
	}
	line.args = argv + optind;
	line.nr_args = argc - optind;
	free(syntax.names);
	free(syntax.letters);
	return line;
}

/* Say which commands accept the flag called @name, and exit. */
static _Noreturn void refuse_flag(const char *name)
{
	char *takers = NULL;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(commands); i++)
		if (find_flag(commands[i], name))
			append_text(&takers, " %s", commands[i]->name);
	errx(EXIT_USAGE, "--%s is only for:%s", name, takers);
}

/*
 * Set @options->fd, the descriptor of /dev/z88mem that the user's shell holds open for us, from
 * --fd or else from $Z88_FD. Some commands cannot use such a descriptor, and nor can the embedded
 * backend. In those cases --fd is an error, and $Z88_FD is ignored.
 */
static void resolve_fd(struct options *options, const struct command *command)
{
	const char *inherited = getenv("Z88_FD");

	if (!(command->traits & USES_FD)) {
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

/* Fill in @command's struct of options, which starts at @options, from @line. Exit on an error. */
static void read_options(struct options *options, const struct command *command,
			 const struct command_line *line)
{
	size_t i;

	options->fd = -1;
	options->color = isatty(STDOUT_FILENO) && !getenv("NO_COLOR") &&
			 strcmp(getenv("TERM") ?: "dumb", "dumb") != 0;
	for (i = 0; i < line->nr_flags; i++) {
		const struct flag *flag = find_flag(command, line->flags[i].name);

		if (!flag)
			refuse_flag(line->flags[i].name);
		flag->parse(flag, line->flags[i].text, (char *)options + flag->offset);
	}
	if (options->json && options->csv)
		errx(EXIT_USAGE, "choose --json or --csv");
	if (options->loads && (options->backend == Z88_DEVICE || options->fd >= 0))
		errx(EXIT_USAGE, "--load works in-process; for the device, load it as a module");
	if (options->loads)
		options->backend = Z88_EMBEDDED;
	resolve_fd(options, command);
}

/*
 * Run the command that the first argument names, and return its exit status. If no command has
 * that name, run the arguments as one statement of a script.
 */
static int dispatch(const struct command_line *line)
{
	const struct command *named = find_command(line->args[0]);
	const struct command *command = named ?: &statement_command;
	struct options common = {}, *options = command->options ?: &common;

	read_options(options, command, line);
	options->args = line->args + (named ? 1 : 0);
	options->nr_args = line->nr_args - (named ? 1 : 0);
	if (options->nr_args < command->min_args || options->nr_args > command->max_args) {
		print_usage(stderr, command);
		return EXIT_USAGE;
	}
	return command->run(options);
}

int main(int argc, char **argv)
{
	const struct command_line line = split_command_line(argc, argv);
	int status = 0;

	if (line.version)
		puts("z88ctl " Z88_VERSION);
	else if (line.nr_args && !strcmp(line.args[0], "help"))
		status = print_help(line.args[1]);
	else if (line.help)
		status = print_help(line.args[0]);
	else if (!line.nr_args)
		errx(EXIT_USAGE, "no command; see z88ctl --help");
	else
		status = dispatch(&line);

	free(line.flags);
	flush_output(stdout);
	return status;
}
