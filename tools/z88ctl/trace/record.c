// SPDX-License-Identifier: GPL-2.0
/* z88ctl record: run a program with z88record.so preloaded. */
#include <libgen.h>
#include <signal.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../record/format.h"
#include "base/row.h"
#include "record.h"

/* Beside z88ctl in a build, or where "make install" puts it. */
static char *find_recorder(void)
{
	static const char *const places[] = { "z88record.so", "../lib/z88mem/z88record.so" };
	char *self = realpath("/proc/self/exe", NULL), *found = NULL;
	const char *directory = self ? dirname(self) : ".";
	size_t i;

	for (i = 0; i < ARRAY_SIZE(places) && !found; i++) {
		char *path = xasprintf("%s/%s", directory, places[i]);

		found = realpath(path, NULL);
		free(path);
	}
	if (!found)
		errx(EXIT_FAILED, "z88record.so is neither in %s nor in ../lib/z88mem", directory);
	free(self);
	return found;
}

static void set_environment(char *recorder, const char *trace)
{
	const char *others = getenv("LD_PRELOAD");
	char *value;

	/* LD_PRELOAD is split at spaces, but the search path is not. */
	if (strchr(recorder, ' ')) {
		const char *search = getenv("LD_LIBRARY_PATH");

		value = xasprintf("%s%s%s", dirname(recorder), search ? ":" : "", search ?: "");
		setenv("LD_LIBRARY_PATH", value, 1);
		free(value);
		recorder = "z88record.so";
	}
	value = xasprintf("%s%s%s", recorder, others ? ":" : "", others ?: "");
	setenv("LD_PRELOAD", value, 1);
	setenv(RECORD_VARIABLE, trace, 1);
	free(value);
}

/* Returns the program's status as a shell would, or a negative errno if it never ran. */
static int run_program(char *const *argv)
{
	pid_t child;
	int status = posix_spawnp(&child, argv[0], NULL, NULL, argv, environ);

	if (status)
		return -status;
	/* Ctrl-C is for the program; the trace so far is still good. */
	signal(SIGINT, SIG_IGN);
	signal(SIGQUIT, SIG_IGN);
	if (waitpid(child, &status, 0) < 0)
		err(EXIT_FAILED, "wait");
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* Written under another name first, so that a program that cannot start destroys nothing. */
static char *start_trace(const char *path, long *header_size)
{
	char *partial = xasprintf("%s.%d.partial", path, getpid()), *absolute;
	struct stat old;
	FILE *file;

	if (!strcmp(path, "-") || (!stat(path, &old) && !S_ISREG(old.st_mode)))
		errx(EXIT_USAGE, "the trace must go to a regular file, not %s", path);
	check_writable(path);
	file = create_file(partial);
	*header_size = fprintf(file, "==%d== %s %d\n", getpid(), RECORD_HEADER, RECORD_FORMAT);
	finish_file(file, partial);
	absolute = realpath(partial, NULL);
	if (!absolute)
		err(EXIT_FAILED, "%s", partial);
	free(partial);
	return absolute;
}

static int finish_trace(const struct options *options, const char *trace, long header_size,
			int status)
{
	struct stat written;
	struct row row = {};

	if (stat(trace, &written) || rename(trace, options->output))
		err(EXIT_FAILED, "cannot write %s", options->output);
	if (written.st_size == header_size) {
		warnx("nothing was recorded: %s is static, set-uid or for another architecture",
		      options->args[0]);
		status = status ?: EXIT_FAILED;
	}
	row_text(&row, "file", options->output);
	row_int(&row, "bytes", written.st_size);
	row_int(&row, "status", status);
	if (options->json)
		json_print_row(&row);
	row_free(&row);
	return status;
}

int cmd_record(const struct options *options)
{
	char *recorder, *trace;
	long header_size;
	int status;

	if (!options->output)
		errx(EXIT_USAGE, "usage: z88ctl record -o FILE -- PROGRAM [ARGUMENT]...");
	recorder = find_recorder();
	trace = start_trace(options->output, &header_size);
	set_environment(recorder, trace);
	status = run_program(options->args);
	if (status < 0) {
		warnx("cannot run %s: %s", options->args[0], strerror(-status));
		unlink(trace);
	}
	status = status < 0 ? EXIT_USAGE : finish_trace(options, trace, header_size, status);
	free(trace);
	free(recorder);
	return status;
}
