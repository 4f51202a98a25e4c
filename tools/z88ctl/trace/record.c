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

#include "../../record/format.h"
#include "../../record/launch.h"
#include "base/compress.h"
#include "base/input.h"
#include "base/output.h"
#include "base/row.h"
#include "record.h"
#include "writer.h"

#define SHORT_SLEEP_NS	200000
#define LONG_SLEEP_NS	5000000

struct record_options {
	struct options common;
	const char *output;
};

/* What z88ctl and its keeper, the process that is the recorded program's parent, both see. */
struct program {
	_Atomic pid_t pid;	/* 0 once it has ended */
	_Atomic int status;	/* its exit status, or 128 + the signal that killed it */
	_Atomic bool outlived;	/* it has ended, and left other processes running */
	_Atomic int error;	/* the errno if it could not be started */
};

struct recording {
	const struct record_options *options;
	struct writer writer;
	int ring_id;
	sigset_t awaited;	/* the signals that are blocked, and taken by sigtimedwait() */
	pid_t keeper;		/* 0 once it has ended */
	struct program *program;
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
 * Be the parent of the program, whose PID is @pid, and of its orphans. Note its status, and exit
 * once all of them have ended. z88ctl cannot do this itself, because it may have inherited other
 * children, such as the reader of a shell's >(...), which it must not wait for.
 */
static _Noreturn void keep(struct program *program, pid_t pid)
{
	int status = 0;
	pid_t ended;

	closefrom(0);
	do {
		ended = waitpid(-1, &status, __WALL);
	} while (ended > 0 && ended != pid);
	program->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	program->pid = 0;
	do {
		ended = waitpid(-1, NULL, __WALL | (program->outlived ? 0 : WNOHANG));
		if (!ended)
			program->outlived = true;
	} while (ended >= 0);
	_exit(0);
}

/*
 * Fork the keeper, and from it execute the program to be recorded, with the environment @env. The
 * program gets the signal mask and dispositions that z88ctl was started with. Return 0, or a
 * positive errno if it cannot start.
 */
static int start_program(struct recording *recording, char *const *env)
{
	const sighandler_t on_child = signal(SIGCHLD, SIG_DFL);
	char *const *argv = recording->options->common.args;
	struct program *program = recording->program;
	int started[2];
	sigset_t mask;
	pid_t pid;

	sigprocmask(SIG_BLOCK, &recording->awaited, &mask);
	recording->keeper = pipe2(started, O_CLOEXEC) ? -1 : fork();
	if (recording->keeper < 0)
		return errno;
	if (recording->keeper) {
		/* The pipe closes once the program has made its exec, or has failed to. */
		close(started[1]);
		while (read(started[0], &pid, sizeof(pid)) > 0)
			;
		close(started[0]);
		return program->error;
	}
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	pid = fork();
	if (pid > 0) {
		program->pid = pid;
		keep(program, pid);
	}
	if (!pid) {
		signal(SIGCHLD, on_child);
		sigprocmask(SIG_SETMASK, &mask, NULL);
		execvpe(argv[0], argv, env);
	}
	program->error = errno;
	_exit(EXIT_FAILED);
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

	error = start_program(recording, !should_inject(obstacle) ? environ :
			      inject(buffer, environ, library, recording->ring_id, number));
	if (!error)
		unseen_launch(&recording->writer.unseen, number, obstacle, program);
	free(buffer);
	free(library);
	return error;
}

/* Return true if the program, or anything that it started, is still running. */
static bool is_running(struct recording *recording)
{
	if (recording->keeper && waitpid(recording->keeper, NULL, WNOHANG))
		recording->keeper = 0;
	return recording->keeper;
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
	const pid_t program = recording->program->pid;
	const bool again = recording->asked_to_stop;

	if (info->si_signo == SIGCHLD || (program && info->si_code == SI_KERNEL))
		return false;
	recording->asked_to_stop = info->si_signo;
	if (program && !again)
		kill(program, info->si_signo);
	return again || !program;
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
	const struct program *program = recording->program;
	struct timespec nap = {};
	bool said_waiting = false;
	siginfo_t info;

	while (is_running(recording) && (program->pid || !recording->asked_to_stop)) {
		const size_t count = writer_step(&recording->writer);

		if (program->outlived && !said_waiting) {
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
	if (recording->keeper)
		kill(recording->keeper, SIGKILL);
}

static bool is_recording(const char *path)
{
	struct input *input = input_open(path);
	bool found;

	if (!input)
		return false;
	/* The header must start the file: an archive that holds a trace has it further on. */
	found = input_next(input) > 0 && !strncmp(input->text, "==", 2) &&
		strstr(input->text, "== " RECORD_HEADER);
	input_close(input);
	return found;
}

static const struct file_kind recording_file = { "a trace that z88ctl recorded", is_recording };

/*
 * Put the finished trace in the place of any earlier one, and warn of programs that were not
 * recorded. Return 0, or EXIT_FAILED after a message, with the earlier file unchanged. That file
 * is checked again, since the program itself may have created it.
 */
static int save(const struct recording *recording, struct output *output)
{
	const struct writer *writer = &recording->writer;
	size_t i;

	for (i = 0; !recording->write_error && i < writer->unseen.count; i++)
		warnx("%s", writer->unseen.sentences[i]);
	if (recording->write_error)
		warnx("cannot write %s: %s", output->path, strerror(recording->write_error));
	else if (!writer->allocs && writer->unseen.count)
		warnx("nothing was recorded");
	else if (output->file == stdout || output_check(output->path, &recording_file))
		return output_commit(output);
	output_discard(output);
	return EXIT_FAILED;
}

static void print_summary(const struct recording *recording, int status)
{
	struct stat written = {};
	struct row row = {};

	stat(recording->options->output, &written);
	row_text(&row, "file", recording->options->output);
	row_int(&row, "bytes", written.st_size);
	row_int(&row, "status", status);
	row_int(&row, "allocs", recording->writer.allocs);
	row_int(&row, "unseen", recording->writer.unseen.count);
	json_print_row(&row);
	row_free(&row);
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
	struct output *output;
	int error, status;

	if (!path)
		errx(EXIT_USAGE, "usage: z88ctl record -o FILE -- PROGRAM [ARGUMENT]...");
	if (!strcmp(path, "-"))
		errx(EXIT_USAGE, "standard output is the program's; the trace must go to a file");
	output = output_open(path, &recording_file);
	recording.program = shared_alloc(sizeof(*recording.program));
	choose_signals(&recording.awaited);
	writer->ring = ring_create(&recording.ring_id);
	error = launch(&recording);
	if (error) {
		warnx("cannot run %s: %s", options->common.args[0], strerror(error));
		output_discard(output);
		return EXIT_USAGE;
	}

	signal(SIGXFSZ, SIG_IGN);
	signal(SIGPIPE, SIG_IGN);
	writer->out = open_compressor(output->file, path);
	writer_begin(writer, options->common.args[0]);
	follow(&recording);
	writer_finish(writer);
	note_write_error(&recording, ferror(writer->out));
	note_write_error(&recording, fclose(writer->out));
	error = save(&recording, output);
	status = recording.program->pid ? 128 + recording.asked_to_stop : recording.program->status;
	status = status ?: error;
	if (options->common.json)
		print_summary(&recording, status);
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
		   "The program must be dynamically linked. Its children are recorded too, and\n"
		   "its exit status is passed on. 'z88ctl replay my.trace' compares allocators.",
	.traits = OWN_STATUS,
	.flags = { record_flags },
	.options = &(struct record_options) {},
	.run = cmd_record,
};
