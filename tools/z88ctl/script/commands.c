// SPDX-License-Identifier: GPL-2.0
/* z88ctl run, and one statement on the command line. */
#include <unistd.h>

#include "base/backend.h"
#include "commands.h"
#include "script.h"

/* The results of all the scripts make one JSON array, written as they come. */
static const char *separator = "";

static void emit_element(const struct row *row)
{
	fputs(separator, stdout);
	separator = ",";
	json_print_row(row);
}

static int run_file(const struct options *options, const char *path, struct table *rows,
		    uint64_t *held)
{
	struct input *input = input_open(path);
	struct script *script;
	struct z88 *z;
	int status;

	if (!input)
		return EXIT_USAGE;
	z = backend_open(options);
	script = script_new(z, options, input->place.file, emit_element);
	script->rows = options->csv ? rows : NULL;
	status = script_parse(script, input) ? EXIT_USAGE : script_run(script);
	*held += script->held;
	script_free(script);
	z88_close(z);
	input_close(input);
	return status;
}

/* Make standard output @fd from now on. Returns a copy of what it was. */
static int redirect_output(int fd)
{
	const int old = dup(STDOUT_FILENO);

	if (fflush(stdout) || old < 0 || dup2(fd, STDOUT_FILENO) < 0)
		err(EXIT_FAILED, "cannot write the output");
	return old;
}

int cmd_run(const struct options *options)
{
	/* With --csv, all but the rows goes to standard error. */
	const int output = options->csv ? redirect_output(STDERR_FILENO) : -1;
	struct table rows = {};
	uint64_t held = 0;
	int status = 0;
	size_t i;

	if (options->json)
		putchar('[');
	for (i = 0; i < options->nr_args; i++) {
		const int result = run_file(options, options->args[i], &rows, &held);

		status = MAX(status, result);
	}
	if (options->json)
		puts("]");
	if (options->csv) {
		close(redirect_output(output));
		print_csv(&rows, (const char *[]) { NULL });
		table_free(&rows);
	}
	if (options->summary)
		warnx("%llu expectations held on the %s backend", (unsigned long long)held,
		      backend_name(backend_choose(options)));
	return status;
}

int cmd_statement(const struct options *options)
{
	/* Without a descriptor it cannot run, but a mistake in it is the better message. */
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
