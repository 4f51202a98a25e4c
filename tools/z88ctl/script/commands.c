// SPDX-License-Identifier: GPL-2.0
/* The command z88ctl run, and running a single statement that is given on the command line. */
#include <unistd.h>

#include "base/backend.h"
#include "commands.h"
#include "script.h"

struct run_options {
	struct options common;
	bool echo;
	bool summary;
	struct text_list settings;
};

/*
 * What to print before the next JSON result: nothing at first, and then a comma. With --json, the
 * results of all the scripts form one array, which is printed as they come.
 */
static const char *separator = "";

static void emit_element(const struct row *row)
{
	fputs(separator, stdout);
	separator = ",";
	json_print_row(row);
}

/*
 * Parse and run the script at @path, on a client of its own, and return an exit status. With
 * --csv, add the output of its "row" statements to @rows. For --summary, add to *@held the number
 * of its checks ("expect" and "=>") that passed.
 */
static int run_file(const struct run_options *options, const char *path, struct table *rows,
		    uint64_t *held)
{
	struct input *input = input_open(path);
	struct script *script;
	struct z88 *z;
	int status;

	if (!input)
		return EXIT_USAGE;
	z = backend_open(&options->common);
	script = script_new(z, &options->common, input->place.file, emit_element);
	script->echo = options->echo;
	script_set_all(script, &options->settings);
	script->rows = options->common.csv ? rows : NULL;
	status = script_parse(script, input) ? EXIT_USAGE : script_run(script);
	*held += script->expectations_held;
	script_free(script);
	z88_close(z);
	input_close(input);
	return status;
}

/* Send standard output to @fd. Return a new descriptor for where it went before. */
static int redirect_output(int fd)
{
	const int old = dup(STDOUT_FILENO);

	if (fflush(stdout) || old < 0 || dup2(fd, STDOUT_FILENO) < 0)
		err(EXIT_FAILED, "cannot write the output");
	return old;
}

static int cmd_run(const void *given)
{
	const struct run_options *options = given;
	/* With --csv, standard output is for the CSV alone, so the rest goes to standard error. */
	const int output = options->common.csv ? redirect_output(STDERR_FILENO) : -1;
	struct table rows = {};
	uint64_t held = 0;
	int status = 0;
	size_t i;

	if (options->common.json)
		putchar('[');
	for (i = 0; i < options->common.nr_args; i++) {
		const int result = run_file(options, options->common.args[i], &rows, &held);

		status = MAX(status, result);
	}
	if (options->common.json)
		puts("]");
	if (options->common.csv) {
		close(redirect_output(output));
		print_csv(&rows);
		table_free(&rows);
	}
	if (options->summary)
		warnx("%llu expectations held on the %s backend", (unsigned long long)held,
		      backend_name(backend_choose(&options->common)));
	return status;
}

static const struct flag run_flags[] = {
	{ "echo", NULL, "print each statement before its result", SWITCH(run_options, echo) },
	{ "summary", NULL, "say how many expectations held", SWITCH(run_options, summary) },
	SET_FLAG(run_options),
	CSV_FLAG,
	{}
};

const struct command run_command = {
	.name = "run",
	.args = "FILE...",
	.min_args = 1,
	.max_args = SIZE_MAX,
	.summary = "run scripts of allocations; - is standard input",
	.details = "Each starts afresh. 'z88ctl help statements' lists what they may hold.",
	.traits = USES_BACKEND | USES_COLOR,
	.flags = { run_flags },
	.options = &(struct run_options) {},
	.run = cmd_run,
};

static int cmd_statement(const void *given)
{
	const struct options *options = given;
	/*
	 * The statement cannot run without --fd. Parse it all the same, on the embedded backend,
	 * since a mistake in the statement is the more useful thing to report.
	 */
	const struct options embedded = { .backend = Z88_EMBEDDED, .fd = -1 };
	struct z88 *z = backend_open(options->fd >= 0 ? options : &embedded);
	struct script *script = script_new(z, options, NULL, json_print_row);
	int status = EXIT_USAGE;

	if (!script_parse_words(script, options->args, options->nr_args)) {
		if (options->fd >= 0)
			status = script_run(script);
		else
			warnx("pools last as long as their file, so this needs one: %s",
			      "exec 3<>" Z88_DEVICE_PATH "; z88ctl --fd 3 ...");
	}
	script_free(script);
	z88_close(z);
	return status;
}

const struct command statement_command = {
	.max_args = SIZE_MAX,
	.traits = USES_BACKEND | USES_FD | USES_COLOR,
	.run = cmd_statement,
};
