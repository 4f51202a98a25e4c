// SPDX-License-Identifier: GPL-2.0
/* Running a job in a child process, and finding out how that ended. */
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/progress.h"
#include "guard.h"

#define LOOKS_A_SECOND	10
/* Each has a private arena, of which a user may have only so many. */
#define MAX_WORKERS	16

static struct board {
	struct {
		_Alignas(128) uint64_t call;	/* a cache line each */
	} clients[MAX_CLIENTS];
	bool job_returned;
} *board;

/* The first call must come before any thread or fork. */
uint64_t *current_call_of(uint32_t client)
{
	board = board ?: shared_alloc(sizeof(*board));
	return &board->clients[client].call;
}

static uint64_t sum_of_calls(void)
{
	uint64_t sum = 0;
	size_t i;

	for (i = 0; i < MAX_CLIENTS; i++)
		sum += __atomic_load_n(current_call_of(i), __ATOMIC_RELAXED);
	return sum;
}

/* Until the child has closed @fd. Looks are counted, so time spent stopped is not. */
static bool keeps_calling(int fd)
{
	unsigned int idle_looks = 0;
	uint64_t last = 0;

	while (poll(&(struct pollfd) { fd, POLLIN }, 1, 1000 / LOOKS_A_SECOND) <= 0) {
		const uint64_t sum = sum_of_calls();

		idle_looks = sum == last ? idle_looks + 1 : 0;
		last = sum;
		if (idle_looks == HANG_SECONDS * LOOKS_A_SECOND)
			return false;
	}
	return true;
}

static _Noreturn void be_child(void (*job)(void *context), void *context)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	/* What an allocator prints must not land in the JSON. */
	dup2(STDERR_FILENO, STDOUT_FILENO);
	job(context);
	fflush(stdout);
	board->job_returned = true;
	_exit(0);
}

void run_guarded(const struct allocator *subject, void (*job)(void *context), void *context,
		 struct run_error *fault)
{
	int ends[2], status;
	bool hung;
	pid_t child;

	current_call_of(0);
	memset(board, 0, sizeof(*board));
	if (fault->kind)
		return;
	if (!is_plugin(subject)) {
		job(context);
		return;
	}

	fflush(NULL);
	signal(SIGCHLD, SIG_DFL);
	child = pipe(ends) ? -1 : fork();
	if (child < 0)
		err(EXIT_FAILED, "cannot start a process");
	if (!child)
		be_child(job, context);
	close(ends[1]);
	hung = !keeps_calling(ends[0]);
	close(ends[0]);
	if (hung)
		kill(child, SIGKILL);
	waitpid(child, &status, 0);
	if (!board->job_returned)
		*fault = (struct run_error) {
			hung ? ERROR_HANG : WIFSIGNALED(status) ? ERROR_SIGNAL : ERROR_EXIT,
			WTERMSIG(status), *current_call_of(0),
		};
}

static void await_worker(void)
{
	int status;

	/* One that exits has said why. */
	if (wait(&status) < 0 || WIFSIGNALED(status))
		errx(EXIT_FAILED, "a worker process died");
	if (status)
		exit(WEXITSTATUS(status));
}

void run_in_parallel(void (*job)(void *context, size_t number), void *context, size_t count)
{
	const size_t most = MIN(count_cpus(), MAX_WORKERS);
	size_t started = 0, ended;
	pid_t child;

	fflush(NULL);
	signal(SIGCHLD, SIG_DFL);
	for (ended = 0; ended < count; ended++) {
		for (; started < MIN(count, ended + most); started++) {
			child = fork();
			if (child < 0)
				err(EXIT_FAILED, "cannot start a process");
			if (child)
				continue;
			prctl(PR_SET_PDEATHSIG, SIGKILL);
			board = NULL;
			job(context, started);
			_exit(0);
		}
		progress("measuring", ended, count);
		await_worker();
	}
}

struct number_text describe_op(struct op op, uint64_t size)
{
	struct number_text out = { "a free" };

	if (op.size)
		snprintf(out.text, sizeof(out.text), "a %s %llu bytes",
			 op.size & OP_RESIZE ? "realloc to" : "request for",
			 (unsigned long long)size);
	return out;
}

char *describe_run_error(const struct run_error *fault, const char *call)
{
	char *text = NULL;

	if (fault->call)
		append_text(&text, "call %llu", (unsigned long long)fault->call);
	else
		append_text(&text, "opening its pool");
	if (call)
		append_text(&text, " (%s)", call);

	if (fault->heap)
		append_text(&text, " in a heap of %s", in_bytes(fault->heap).text);
	if (fault->kind == ERROR_HANG)
		append_text(&text, ": it hung, and was stopped after %d seconds", HANG_SECONDS);
	else if (fault->kind == ERROR_SIGNAL)
		append_text(&text, ": it crashed (%s)", strsignal(fault->code));
	else if (fault->kind == ERROR_EXIT)
		append_text(&text, ": it ended the process");
	else if (fault->kind == ERROR_OVERWROTE)
		append_text(&text, ": it overwrote byte %d of a live block of %s", fault->code,
			    counted(fault->block_size, "byte").text);
	else if (fault->kind == ERROR_LOST)
		append_text(&text, ": its realloc lost or overwrote byte %d of the block",
			    fault->code);
	else if (fault->kind == ERROR_STRAYED)
		append_text(&text, ": it overwrote memory outside its region");
	else
		append_text(&text, ": %s", error_meaning(fault->code));
	return text;
}
