// SPDX-License-Identifier: GPL-2.0
/* z88ctl run, and one statement on the command line. */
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

static int run_file(const struct options *options, const char *path, uint64_t *held)
{
	struct input *input = input_open(path);
	struct script *script;
	struct z88 *z;
	int status;

	if (!input)
		return EXIT_USAGE;
	z = backend_open(options);
	script = script_new(z, options, input->place.file, emit_element);
	status = script_parse(script, input) ? EXIT_USAGE : script_run(script);
	*held += script->held;
	script_free(script);
	z88_close(z);
	input_close(input);
	return status;
}

int cmd_run(const struct options *options)
{
	uint64_t held = 0;
	int status = 0;
	size_t i;

	if (options->json)
		putchar('[');
	for (i = 0; i < options->nr_args; i++) {
		const int result = run_file(options, options->args[i], &held);

		status = MAX(status, result);
	}
	if (options->json)
		puts("]");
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
