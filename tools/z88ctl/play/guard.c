// SPDX-License-Identifier: GPL-2.0
/* Running jobs in child processes, and detecting that a job has crashed or hung. */
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/progress.h"
#include "guard.h"

#define POLLS_PER_SECOND	10
/* Each worker process takes a private arena, and the module limits how many a user may have. */
#define MAX_WORKERS	16

/* Memory shared with the child of run_guarded(), through which the parent sees its progress. */
static struct watchdog {
	struct {
		_Alignas(128) uint64_t call;	/* aligned, so that clients share no cache line */
	} clients[MAX_CLIENTS];
	/* False if the child died or exited within the job. */
	bool job_returned;
} *watchdog;

/*
 * Return the counter in which @client records which allocator call it is making, for the watchdog
 * to read. The counters are in shared memory, which is allocated on first use. So use this function
 * once before starting any thread or child process, or they will not all share the same counters.
 */
uint64_t *current_call_of(uint32_t client)
{
	if (!watchdog)
		watchdog = shared_alloc(sizeof(*watchdog));
	return &watchdog->clients[client].call;
}

static uint64_t sum_of_calls(void)
{
	uint64_t sum = 0;
	size_t i;

	for (i = 0; i < MAX_CLIENTS; i++)
		sum += __atomic_load_n(current_call_of(i), __ATOMIC_RELAXED);
	return sum;
}

/*
 * Wait for the child process that runs a user's allocator. @fd is a pipe whose other end closes
 * when the child exits. Return true when it has exited, or false if it seems to hang: it has
 * started no allocator call for HANG_SECONDS.
 *
 * That time is measured by counting poll() timeouts and not by a clock, so that suspending z88ctl
 * does not look like a hang.
 */
static bool wait_unless_hung(int fd)
{
	unsigned int idle_polls = 0;
	uint64_t last = 0;

	while (poll(&(struct pollfd) { fd, POLLIN }, 1, 1000 / POLLS_PER_SECOND) <= 0) {
		const uint64_t sum = sum_of_calls();

		idle_polls = sum == last ? idle_polls + 1 : 0;
		last = sum;
		if (idle_polls == HANG_SECONDS * POLLS_PER_SECOND)
			return false;
	}
	return true;
}

static _Noreturn void run_child(void (*job)(void *context), void *context)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	/* Send whatever the allocator prints to stderr, so that it cannot spoil the JSON. */
	dup2(STDERR_FILENO, STDOUT_FILENO);
	job(context);
	fflush(stdout);
	watchdog->job_returned = true;
	_exit(0);
}

void run_guarded(bool has_plugin, void (*job)(void *context), void *context,
		 struct run_error *error)
{
	int ends[2], status;
	bool hung;
	pid_t child;

	current_call_of(0);
	memset(watchdog, 0, sizeof(*watchdog));
	if (error->kind)
		return;
	if (!has_plugin) {
		job(context);
		return;
	}

	fflush(NULL);
	signal(SIGCHLD, SIG_DFL);
	child = pipe(ends) ? -1 : fork();
	if (child < 0)
		err(EXIT_FAILED, "cannot start a process");
	if (!child)
		run_child(job, context);
	close(ends[1]);
	hung = !wait_unless_hung(ends[0]);
	close(ends[0]);
	if (hung)
		kill(child, SIGKILL);
	waitpid(child, &status, 0);
	if (!watchdog->job_returned)
		*error = (struct run_error) {
			hung ? ERROR_HANG : WIFSIGNALED(status) ? ERROR_SIGNAL : ERROR_EXIT,
			WTERMSIG(status), *current_call_of(0),
		};
}

/*
 * Wait until one of the @count @workers ends. A shell can leave z88ctl with other children, as it
 * does for <(COMMAND), and their ends must not be taken for a worker's.
 */
static void await_worker(const pid_t *workers, size_t count)
{
	size_t i = count;
	int status;

	while (i == count) {
		const pid_t child = wait(&status);

		if (child < 0)
			err(EXIT_FAILED, "cannot wait for a worker process");
		for (i = 0; i < count && workers[i] != child;)
			i++;
	}
	/* A worker that exits with an error has printed its own message; a killed one has not. */
	if (WIFSIGNALED(status))
		errx(EXIT_FAILED, "a worker process died");
	if (status)
		exit(WEXITSTATUS(status));
}

void run_in_parallel(void (*job)(void *context, size_t number), void *context, size_t count)
{
	const size_t most = MIN(count_cpus(), MAX_WORKERS);
	pid_t *workers = xcalloc(count, sizeof(*workers));
	size_t started = 0, ended;

	fflush(NULL);
	signal(SIGCHLD, SIG_DFL);
	for (ended = 0; ended < count; ended++) {
		for (; started < MIN(count, ended + most); started++) {
			workers[started] = fork();
			if (workers[started] < 0)
				err(EXIT_FAILED, "cannot start a process");
			if (workers[started])
				continue;
			prctl(PR_SET_PDEATHSIG, SIGKILL);
			watchdog = NULL;
			job(context, started);
			_exit(0);
		}
		progress_within((double)ended / (double)count);
		await_worker(workers, started);
	}
	free(workers);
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

char *describe_run_error(const struct run_error *error, const char *call)
{
	char *text = NULL;

	if (error->call)
		append_text(&text, "call %llu", (unsigned long long)error->call);
	else
		append_text(&text, "opening its pool");
	if (call)
		append_text(&text, " (%s)", call);

	if (error->heap)
		append_text(&text, " in a heap of %s", in_bytes(error->heap).text);
	if (error->kind == ERROR_HANG)
		append_text(&text, ": it hung, and was stopped after %d seconds", HANG_SECONDS);
	else if (error->kind == ERROR_SIGNAL)
		append_text(&text, ": it crashed (%s)", strsignal(error->code));
	else if (error->kind == ERROR_EXIT)
		append_text(&text, ": it ended the process");
	else if (error->kind == ERROR_OVERWROTE)
		append_text(&text, ": it overwrote byte %d of a live block of %s", error->code,
			    counted(error->block_size, "byte").text);
	else if (error->kind == ERROR_LOST)
		append_text(&text, ": its realloc lost or overwrote byte %d of the block",
			    error->code);
	else if (error->kind == ERROR_STRAYED)
		append_text(&text, ": it overwrote memory outside its region; %s",
			    "if it cannot manage so large a region, its init should return NULL");
	else
		append_text(&text, ": %s", error_meaning(error->code));
	return text;
}
