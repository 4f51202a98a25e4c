// SPDX-License-Identifier: GPL-2.0
/*
 * z88ctl record: run a program with z88record.so preloaded, and write its allocations to a trace
 * until it and all its descendants have ended.
 */
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../record/launch.h"
#include "base/compress.h"
#include "base/row.h"
#include "record.h"
#include "writer.h"

#define SHORT_SLEEP_NS	200000
#define LONG_SLEEP_NS	5000000

struct record_options {
	struct options common;
	const char *output;
};

struct recording {
	const struct record_options *options;
	struct writer writer;
	int ring_id;
	sigset_t awaited;	/* the signals that are blocked, and taken by sigtimedwait() */
	pid_t program;		/* the recorded program, or 0 once it has ended */
	int status;		/* its exit status, or 128 + the signal that killed it */
	int asked_to_stop;	/* the signal that told z88ctl to stop, or 0 */
	int write_error;	/* the first errno from writing the trace, or 0 */
};

/*
 * Return the path of z88record.so, which the caller frees. It is beside z88ctl in a build tree,
 * and in ../lib/z88mem after "make install". Exit if it is in neither place.
 */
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

/*
 * Return the name to put in LD_PRELOAD for z88record.so, which the caller frees. The loader
 * splits LD_PRELOAD at spaces and colons, so if the path has any, open the file and name it as
 * /proc/PID/fd/N.
 */
static char *preload_name(void)
{
	char *path = find_recorder();
	int fd;

	if (!strpbrk(path, " :"))
		return path;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	free(path);
	return xasprintf("/proc/%d/fd/%d", getpid(), fd);
}

/*
 * Fork and execute the program to be recorded, with the environment @env. It gets the signal mask
 * and dispositions that z88ctl was started with. Return 0, or a positive errno if it cannot
 * start.
 */
static int start_program(struct recording *recording, char *const *env)
{
	const sighandler_t on_child = signal(SIGCHLD, SIG_DFL);
	char *const *argv = recording->options->common.args;
	int error = 0, errors[2];
	sigset_t mask;

	sigprocmask(SIG_BLOCK, &recording->awaited, &mask);
	recording->program = pipe2(errors, O_CLOEXEC) ? -1 : fork();
	if (recording->program < 0)
		return errno;
	if (!recording->program) {
		signal(SIGCHLD, on_child);
		sigprocmask(SIG_SETMASK, &mask, NULL);
		execvpe(argv[0], argv, env);
		_exit(write(errors[1], &errno, sizeof(errno)) < 0);
	}
	close(errors[1]);
	if (read(errors[0], &error, sizeof(error)) > 0)
		waitpid(recording->program, NULL, 0);
	close(errors[0]);
	return error;
}

/*
 * Start the program to be recorded, with z88record.so in LD_PRELOAD unless that is known to be of
 * no use to it or its children. Note the attempt, so that we can warn if the library never reports
 * from the program. Return 0 or a positive errno.
 */
static int launch(struct recording *recording)
{
	const char *program = recording->options->common.args[0];
	const enum obstacle obstacle = obstacle_of(program, true);
	const uint32_t number = ++recording->writer.ring->last_number;
	char *library = preload_name();
	void *buffer = xcalloc(injected_size(environ, library), 1);
	int error;

	/* Orphans become our children, so that we know when the last of them has gone. */
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	error = start_program(recording, !should_inject(obstacle) ? environ :
			      inject(buffer, environ, library, recording->ring_id, number));
	if (!error)
		unseen_launch(&recording->writer.unseen, number, obstacle, program);
	free(buffer);
	free(library);
	return error;
}

/* Collect the children that have ended, noting the program's status. Return true if any is left. */
static bool reap(struct recording *recording)
{
	int status;
	pid_t pid;

	while ((pid = waitpid(-1, &status, WNOHANG | __WALL)) > 0) {
		if (pid != recording->program)
			continue;
		recording->program = 0;
		recording->status = WIFEXITED(status) ? WEXITSTATUS(status) :
				    128 + WTERMSIG(status);
	}
	return !pid;
}

/*
 * Act on a signal that z88ctl has received, and return true if recording should stop at once.
 * SIGCHLD only wakes the main loop, and needs no action here. The first request to stop is passed
 * on to the program; a second one, or one after the program has ended, stops the recording. A
 * signal from the terminal is ignored while the program runs, since the program has received it
 * too.
 */
static bool handle_signal(struct recording *recording, const siginfo_t *info)
{
	const bool again = recording->asked_to_stop;

	if (info->si_signo == SIGCHLD || (recording->program && info->si_code == SI_KERNEL))
		return false;
	recording->asked_to_stop = info->si_signo;
	if (recording->program && !again)
		kill(recording->program, info->si_signo);
	return again || !recording->program;
}

/*
 * If a write to the trace file has @failed, save errno for the final report, unless an earlier
 * error is saved. Also tell the recorded processes to stop sending their calls.
 */
static void note_write_error(struct recording *recording, bool failed)
{
	if (failed && !recording->write_error)
		recording->write_error = errno ?: EIO;
	if (failed)
		recording->writer.ring->closed = true;
}

/*
 * The main loop of recording: receive the calls of the recorded processes and write them to the
 * trace, until all those processes have ended or a signal stops us.
 */
static void follow(struct recording *recording)
{
	struct timespec nap = {};
	bool said_waiting = false;
	siginfo_t info;

	while (reap(recording) && (recording->program || !recording->asked_to_stop)) {
		const size_t count = writer_step(&recording->writer);

		if (!recording->program && !said_waiting) {
			warnx("%s has ended; waiting for what it left running (Ctrl-C stops that)",
			      recording->options->common.args[0]);
			said_waiting = true;
		}
		note_write_error(recording, ferror(recording->writer.out) ||
				 (!count && fflush(recording->writer.out)));
		/* Do not sleep while events pour in, and sleep ever longer while none come. */
		if (count > RING_SLOTS / 8)
			nap.tv_nsec = 0;
		else if (count)
			nap.tv_nsec = SHORT_SLEEP_NS;
		else
			nap.tv_nsec = MIN(LONG_SLEEP_NS, nap.tv_nsec + SHORT_SLEEP_NS);
		if (sigtimedwait(&recording->awaited, &info, &nap) > 0 &&
		    handle_signal(recording, &info))
			break;
	}
	if (recording->program)
		recording->status = 128 + recording->asked_to_stop;
}

/*
 * At the end of a recording, warn of programs that were not recorded and of any write error, and
 * with --json print a summary. Return the status for z88ctl to exit with: the program's own, or
 * EXIT_FAILED if that is 0 but the recording failed.
 */
static int report(const struct recording *recording)
{
	const struct writer *writer = &recording->writer;
	const char *path = recording->options->output;
	int status = recording->status;
	struct stat written = {};
	struct row row = {};
	size_t i;

	for (i = 0; !recording->write_error && i < writer->unseen.count; i++)
		warnx("%s", writer->unseen.sentences[i]);
	if (!writer->allocs && writer->unseen.count) {
		warnx("nothing was recorded");
		status = status ?: EXIT_FAILED;
	}
	if (recording->write_error) {
		warnx("cannot write %s: %s; the trace is cut short", path,
		      strerror(recording->write_error));
		status = status ?: EXIT_FAILED;
	}
	stat(path, &written);
	row_text(&row, "file", path);
	row_int(&row, "bytes", written.st_size);
	row_int(&row, "status", status);
	row_int(&row, "allocs", writer->allocs);
	row_int(&row, "unseen", writer->unseen.count);
	if (recording->options->common.json)
		json_print_row(&row);
	row_free(&row);
	return status;
}

/* Set @awaited to SIGCHLD and the signals that ask us to stop, apart from any that are ignored. */
static void choose_signals(sigset_t *awaited)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM };
	struct sigaction action;
	size_t i;

	sigemptyset(awaited);
	sigaddset(awaited, SIGCHLD);
	for (i = 0; i < ARRAY_SIZE(signals); i++)
		if (!sigaction(signals[i], NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(awaited, signals[i]);
}

static int cmd_record(const void *given)
{
	const struct record_options *options = given;
	struct recording recording = { options };
	struct writer *writer = &recording.writer;
	const char *path = options->output;
	int error, status;

	if (!path)
		errx(EXIT_USAGE, "usage: z88ctl record -o FILE -- PROGRAM [ARGUMENT]...");
	if (!strcmp(path, "-"))
		errx(EXIT_USAGE, "standard output is the program's; the trace must go to a file");
	check_writable(path);
	choose_signals(&recording.awaited);
	writer->ring = ring_create(&recording.ring_id);
	error = launch(&recording);
	if (error) {
		warnx("cannot run %s: %s", options->common.args[0], strerror(error));
		return EXIT_USAGE;
	}

	/* Create the file only now, so that a program that cannot start spares an earlier trace. */
	signal(SIGXFSZ, SIG_IGN);
	signal(SIGPIPE, SIG_IGN);
	writer->out = open_compressor(create_file(path), path);
	writer_begin(writer, options->common.args[0]);
	follow(&recording);
	writer_finish(writer);
	note_write_error(&recording, ferror(writer->out));
	note_write_error(&recording, fclose(writer->out));
	status = report(&recording);
	unseen_free(&writer->unseen);
	return status;
}

static const struct flag record_flags[] = {
	{ "output", "FILE", "or -o; needed. .gz, .xz, .zst or .bz2 compresses",
	  TEXT(record_options, output), .letter = 'o' },
	{}
};

const struct command record_command = {
	.name = "record",
	.args = "-- PROGRAM...",
	.min_args = 1,
	.max_args = SIZE_MAX,
	.summary = "save a program's calls of malloc and free",
	.details = "As in: z88ctl record -o my.trace -- my-program ARGUMENT...\n"
		   "The program must be dynamically linked. Its children are recorded too, and its\n"
		   "exit status is passed on. 'z88ctl replay my.trace' then compares allocators.",
	.traits = OWN_STATUS,
	.flags = { record_flags },
	.options = &(struct record_options) {},
	.run = cmd_record,
};
