// SPDX-License-Identifier: GPL-2.0
/* The command z88ctl run, and running a single statement that is given on the command line. */
#include <signal.h>
#include <unistd.h>

#include "base/backend.h"
#include "base/output.h"
#include "commands.h"
#include "language/names.h"
#include "plot.h"
#include "script.h"
#include "sweep.h"

struct run_options {
	struct options common;
	bool echo;
	bool summary;
	struct text_list settings;
	struct sweeps sweeps;
	const char *report;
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

/* A script that the command line names. */
struct script_file {
	const char *path;
	const char *name;	/* for messages; NULL until the file has been read */
	struct source source;
	bool is_bad;		/* it cannot be read or parsed */
};

/* The state of one command "run". */
struct batch {
	const struct run_options *options;
	struct script_file *files;	/* one for each argument */
	struct row_output rows;
	struct plot plot;		/* with --report */
	uint64_t expectations_held;
};

/*
 * Return true if every script must be checked before any runs. A sweep should not fail half way for
 * a mistake in one value, and CSV's heading needs the keys of all the rows.
 */
static bool checks_first(const struct run_options *options)
{
	return options->sweeps.count || options->common.csv;
}

static void close_script(struct script *script)
{
	struct z88 *z = script->z;

	script_free(script);
	z88_close(z);
}

/* Say which @combination of the sweeps, if there are any, led to the error just reported. */
static void name_combination(const struct sweeps *sweeps, size_t combination)
{
	char *text = describe_combination(sweeps, combination);

	if (text)
		warnx("that was with %s", text);
	free(text);
}

/*
 * Parse @file with one @combination of the sweeps, reading it if this is the first time. Return the
 * script, which has a client of its own, or NULL after an error message.
 */
static struct script *open_script(struct batch *batch, struct script_file *file, size_t combination)
{
	const struct run_options *options = batch->options;
	const struct sweeps *sweeps = &options->sweeps;
	struct input *input = NULL;
	struct script *script;
	int error;
	size_t i;

	if (!file->name) {
		input = input_open(file->path);
		if (!input)
			return NULL;
		file->name = input->place.file;
	}
	script = script_new(backend_open(&options->common), &options->common, file->name,
			    emit_element, &batch->rows);
	script->echo = options->echo;
	script_set_all(script, &options->settings);
	for (i = 0; i < sweeps->count; i++)
		script_set(script, sweeps->at[i].name, sweep_value(sweeps, i, combination));

	if (input) {
		error = script_parse(script, input, checks_first(options) ? &file->source : NULL);
		input_close(input);
		if (!error)
			warn_of_unused_settings(script, &options->settings);
	} else {
		error = script_parse_again(script, &file->source);
	}
	if (!error)
		return script;
	name_combination(sweeps, combination);
	close_script(script);
	return NULL;
}

/* Return true if @script uses every name of the @sweeps. Otherwise name one that it does not. */
static bool uses_sweeps(const struct script *script, const struct sweeps *sweeps)
{
	size_t i;

	for (i = 0; i < sweeps->count; i++) {
		if (!is_setting_used(script, sweeps->at[i].name)) {
			complain_of_setting(script, "", "--sweep", sweeps->at[i].name);
			return false;
		}
	}
	return true;
}

/* Parse @file with every combination, and note its rows' keys. Return false after any mistake. */
static bool check_file(struct batch *batch, struct script_file *file)
{
	const struct sweeps *sweeps = &batch->options->sweeps;
	bool good = true;
	size_t i;

	for (i = 0; good && i < count_combinations(sweeps); i++) {
		struct script *script = open_script(batch, file, i);

		if (!script)
			return false;
		good = uses_sweeps(script, sweeps);
		add_row_keys(&batch->rows.keys, script);
		close_script(script);
	}
	return good;
}

/* Check all the files, and mark the bad ones. Return false if there is any. */
static bool check_files(struct batch *batch)
{
	const struct sweeps *sweeps = &batch->options->sweeps;
	bool all_good = true;
	size_t i, n;

	for (i = 0; i < batch->options->common.nr_args; i++) {
		batch->files[i].is_bad = !check_file(batch, &batch->files[i]);
		if (batch->files[i].is_bad)
			all_good = false;
	}
	for (i = 0; i < sweeps->count; i++) {
		const struct sweep *sweep = &sweeps->at[i];

		if (!row_find(&batch->rows.keys, sweep->name))
			row_null(&batch->rows.keys, sweep->name);
		for (n = 0; n < sweep->count; n++)
			batch->rows.text_width = MAX(batch->rows.text_width,
						     (int)strlen(sweep->values[n]));
	}
	return all_good;
}

/* How long a statement has to end, once a signal has asked the script to stop. */
#define GRACE_SECONDS	3

/* The signal that has asked us to stop, or 0. */
static _Atomic int stop_signal;

static void ask_to_stop(int signal)
{
	stop_signal = signal;
	/* If a user's allocator hangs, or the output is blocked, SIGALRM ends the process. */
	alarm(GRACE_SECONDS);
}

/* Give the signals that ask a process to stop to @handler, apart from any that are ignored. */
static void handle_stop_signals(void (*handler)(int))
{
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(signals); i++)
		if (signal(signals[i], handler) == SIG_IGN)
			signal(signals[i], SIG_IGN);
}

/*
 * Run @file with one @combination of the sweeps, and return an exit status. A signal such as Ctrl-C
 * ends it between two statements, so that the JSON and the report can still be completed.
 */
static int run_file(struct batch *batch, struct script_file *file, size_t combination)
{
	struct script *script = file->is_bad ? NULL : open_script(batch, file, combination);
	int status;

	if (!script)
		return EXIT_USAGE;
	row_free(&batch->rows.swept);
	batch->rows.swept = sweep_cells(&batch->options->sweeps, combination);
	batch->plot.file = batch->options->common.nr_args > 1 ? file->name : NULL;
	batch->plot.nr_runs++;
	script->stop = &stop_signal;
	handle_stop_signals(ask_to_stop);
	status = script_run(script);
	if (!stop_signal)
		handle_stop_signals(SIG_DFL);
	alarm(0);
	if (status)
		name_combination(&batch->options->sweeps, combination);
	batch->expectations_held += script->expectations_held;
	close_script(script);
	return status;
}

/* Run each file with each combination of the sweeps. Return the highest exit status. */
static int run_files(struct batch *batch)
{
	const struct run_options *options = batch->options;
	int worst = 0;
	size_t i, n;

	if (options->common.json)
		putchar('[');
	for (i = 0; i < options->common.nr_args; i++) {
		for (n = 0; n < count_combinations(&options->sweeps) && !stop_signal; n++) {
			const int status = run_file(batch, &batch->files[i], n);

			worst = MAX(worst, status);
		}
	}
	if (options->common.json)
		puts("]");
	if (options->summary)
		warnx("%llu expectations held on the %s backend",
		      (unsigned long long)batch->expectations_held,
		      backend_name(backend_choose(&options->common)));
	return worst;
}

/* Draw the rows that @batch has made in the report @page. Return an exit status. */
static int write_report(struct batch *batch, struct output *page)
{
	const struct options *options = &batch->options->common;
	char *heading;
	size_t i;

	if (!batch->plot.nr_seen) {
		warnx("no row was made, so %s is not written", page->path);
		output_discard(page);
		return EXIT_FAILED;
	}
	heading = xstrdup("Rows of");
	for (i = 0; i < options->nr_args; i++)
		append_text(&heading, "%s %s", i ? "," : "",
			    batch->files[i].name ?: options->args[i]);
	if (stop_signal)
		append_text(&heading, ", until it was stopped");
	plot_write(&batch->plot, &batch->rows.swept, heading, page->file);
	free(heading);
	return output_commit(page);
}

/* Return a stream for standard output, and from now on send stdout to standard error. */
static FILE *take_stdout(void)
{
	FILE *out = fdopen(dup(STDOUT_FILENO), "w");

	if (!out || dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
		err(EXIT_FAILED, "cannot write the output");
	return out;
}

/* Exit if a name is given to both --set and --sweep. */
static void check_settings(const struct run_options *options)
{
	size_t i, n;

	for (i = 0; i < options->sweeps.count; i++) {
		const char *name = options->sweeps.at[i].name;

		for (n = 0; n < options->settings.count; n++)
			if (name_length(options->settings.at[n]) == strlen(name) &&
			    !strncmp(options->settings.at[n], name, strlen(name)))
				errx(EXIT_USAGE, "choose --set or --sweep for %s", name);
	}
}

static int cmd_run(const void *given)
{
	const struct run_options *options = given;
	const size_t count = options->common.nr_args;
	struct batch batch = { options, xcalloc(count, sizeof(*batch.files)) };
	struct output *page = output_open(options->report, &report_file);
	int status = EXIT_USAGE;
	bool all_good;
	size_t i;

	check_settings(options);
	for (i = 0; i < count; i++) {
		batch.files[i].path = options->common.args[i];
		output_spare_input(page, options->common.args[i]);
	}
	if (page) {
		batch.rows.observe = plot_add;
		batch.rows.context = &batch.plot;
	}
	if (options->common.csv && page && page->file == stdout)
		errx(EXIT_USAGE, "standard output cannot take both the CSV and the report");
	if (options->common.csv)
		batch.rows.csv = take_stdout();
	all_good = !checks_first(options) || check_files(&batch);
	if (all_good || !options->sweeps.count)
		status = run_files(&batch);
	if (page && write_report(&batch, page))
		status = MAX(status, EXIT_FAILED);

	if (batch.rows.csv)
		fclose(batch.rows.csv);
	row_output_free(&batch.rows);
	for (i = 0; i < count; i++)
		source_free(&batch.files[i].source);
	free(batch.files);
	sweeps_free(&options->sweeps);
	if (stop_signal) {
		flush_output(stdout);
		handle_stop_signals(SIG_DFL);
		raise(stop_signal);
	}
	return status;
}

static const struct flag run_flags[] = {
	{ "echo", NULL, "print each statement before its result", SWITCH(run_options, echo) },
	{ "summary", NULL, "say how many expectations held", SWITCH(run_options, summary) },
	SET_FLAG(run_options),
	{ "sweep", "'NAME=A B C'", "run once for each value; several give each combination",
	  flag_sweep, OFFSET_OF_TYPE(run_options, sweeps, struct sweeps) },
	CSV_FLAG,
	{ "report", "FILE", "draw the rows as charts, in a page of HTML",
	  TEXT(run_options, report) },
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
	struct row_output rows = {};
	struct script *script = script_new(z, options, NULL, json_print_row, &rows);
	int status = EXIT_USAGE;

	if (!script_parse_words(script, options->args, options->nr_args)) {
		if (options->fd >= 0)
			status = script_run(script);
		else
			warnx("pools last as long as their file, so this needs one: %s",
			      "exec 3<>" Z88_DEVICE_PATH "; z88ctl --fd 3 ...");
	}
	script_free(script);
	row_output_free(&rows);
	z88_close(z);
	return status;
}

const struct command statement_command = {
	.max_args = SIZE_MAX,
	.traits = USES_BACKEND | USES_FD | USES_COLOR,
	.run = cmd_statement,
};
