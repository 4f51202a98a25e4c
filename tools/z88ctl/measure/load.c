// SPDX-License-Identifier: GPL-2.0
/*
 * Benchmarking an allocator with several threads or processes ("clients") in the shared arena.
 *
 * The clients start together, each on its own CPU if there are enough. All keep running until the
 * slowest has run for long enough, so that the load stays constant. Reading the clock costs as
 * much as an allocator call, so each timing has two phases. The first measures throughput, and the
 * second measures the latency of every call.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/latency.h"
#include "load.h"
#include "play/calls.h"

#define SHORTEST_RUN_NS	100000000
#define LONGEST_RUN_NS	1000000000
#define OPS_AT_ONCE	1024

/*
 * One thread or process of the benchmark. In the "handoff" workload, other threads also write to
 * this client's @runner and @position. The padding @gap avoids false sharing between those two
 * members and the rest.
 */
struct client {
	_Alignas(128) struct runner runner;
	size_t position;	/* the index of the next op, among the plan's timed ops */
	char gap[128];
	struct shared_state *state;
	uint32_t number;
	uint32_t turn;		/* in "handoff", it runs the ops of client @number + @turn */
	uint64_t calls, start, end;	/* of the throughput phase; the times are in ns */
	struct latencies latencies;
	struct run_error error;
};

/*
 * The state that the concurrent clients of one timing share. They may be separate processes, so it
 * is in memory from shared_alloc().
 */
struct shared_state {
	const struct trial *trial;
	pthread_barrier_t barrier;
	/*
	 * How many clients have not yet run for long enough: [0] in the phase that measures
	 * throughput, and [1] in the phase that measures latency.
	 */
	uint32_t unfinished[2];
	struct client clients[];
};

static bool hands_off(const struct shared_state *state)
{
	return state->trial->workload->kind == WORKLOAD_HANDOFF;
}

/* Pin the calling thread to the @number-th of the CPUs that it may use, wrapping around. */
static void pin_to_cpu(uint32_t number)
{
	cpu_set_t allowed, one;
	int cpu, skip;

	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		return;
	skip = (int)number % CPU_COUNT(&allowed);
	for (cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (!CPU_ISSET(cpu, &allowed))
			continue;
		if (!skip)
			break;
		skip--;
	}
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	sched_setaffinity(0, sizeof(one), &one);
}

/*
 * Run the next few of @client's timed ops, and return how many were run. With @timing_calls,
 * record the latency of each call or batch.
 *
 * In the "handoff" workload, each thread must free blocks that another thread allocated. So the
 * threads swap clients in turns, and this function runs one whole turn: all the timed ops of
 * whichever client this thread has now.
 */
static size_t play_some(struct client *client, bool timing_calls)
{
	struct shared_state *state = client->state;
	const struct trial *trial = state->trial;
	const uint32_t whose = (client->number + client->turn) % trial->clients;
	const struct plan *plan = &trial->plans[whose];
	struct client *owner = &state->clients[whose];
	const struct op *ops = plan->ops + plan->nr_setup + owner->position;
	const size_t step = owner->runner.batcher ? trial->options->batch : 1;
	size_t count = plan->nr_timed - owner->position, done;

	if (!hands_off(state))
		count = MIN(count, MAX(OPS_AT_ONCE, step));
	for (done = 0; timing_calls && done < count; done += step)
		latencies_add(&client->latencies,
			      runner_run(&owner->runner, ops + done, MIN(step, count - done)));
	if (!timing_calls)
		runner_run(&owner->runner, ops, count);
	owner->position = (owner->position + count) % plan->nr_timed;
	return count;
}

/*
 * Run one phase of the benchmark on @client: wait for the other clients, and then run ops until
 * all of them have finished. With @timing_calls the phase records the latency of each call.
 * Without, it records the number of calls and the time that they took.
 *
 * A client counts as finished after SHORTEST_RUN_NS. When measuring throughput it must also have
 * made the number of calls in --ops, unless LONGEST_RUN_NS has passed. A finished client keeps
 * running, so that the load on the others stays the same.
 */
static void run_together(struct client *client, bool timing_calls)
{
	struct shared_state *state = client->state;
	const uint64_t min_calls = timing_calls ? 0 : state->trial->options->ops;
	uint32_t *unfinished = &state->unfinished[timing_calls];
	bool finished = false, more;
	uint64_t start, now, calls = 0;

	pthread_barrier_wait(&state->barrier);
	start = now_ns();
	do {
		if (hands_off(state))
			client->turn++;
		calls += play_some(client, timing_calls);
		now = now_ns();
		if (!finished &&
		    now - start >= (calls < min_calls ? LONGEST_RUN_NS : SHORTEST_RUN_NS)) {
			finished = true;
			__atomic_sub_fetch(unfinished, 1, __ATOMIC_RELAXED);
		}
		/* "handoff" runs in lockstep, so all its threads must read the same count. */
		if (hands_off(state))
			pthread_barrier_wait(&state->barrier);
		more = __atomic_load_n(unfinished, __ATOMIC_RELAXED);
		if (hands_off(state))
			pthread_barrier_wait(&state->barrier);
	} while (more);
	if (!timing_calls) {
		client->calls = calls;
		client->start = start;
		client->end = now;
	}
}

/*
 * Run the untimed ops that allocate the working set of @plan, and note how well the blocks are
 * aligned. A trace has no such ops, so run all of it once instead; it frees what it allocates.
 */
static void warm_up(struct runner *runner, const struct plan *plan)
{
	runner->mode = RUN_TRACKED;
	runner_run_singly(runner, plan->ops, plan->nr_setup ?: plan->nr_timed);
	runner->mode = RUN_IN_POOL;
}

/*
 * Open @client's runner, and allocate its working set. Each client has a pool of its own, except
 * in the "handoff" workload, where threads free each other's blocks and so all use the pool of
 * client 0.
 */
static void open_runner(struct client *client)
{
	struct shared_state *state = client->state;
	const struct trial *trial = state->trial;
	const struct plan *plan = &trial->plans[client->number];
	const bool joins = hands_off(state) && client->number;
	struct setup setup = trial->setup;

	setup.client = client->number;
	setup.shared_by_threads = hands_off(state);
	setup.nr_ids = plan->nr_ids;
	if (!joins)
		runner_open(&client->runner, trial->allocator, &setup);
	pthread_barrier_wait(&state->barrier);
	if (joins)
		runner_join(&client->runner, &state->clients[0].runner, &setup);
	pthread_barrier_wait(&state->barrier);
	warm_up(&client->runner, plan);
}

static void *run_client(void *context)
{
	struct client *client = context;

	pin_to_cpu(client->number);
	open_runner(client);
	run_together(client, false);
	run_together(client, true);
	pthread_barrier_wait(&client->state->barrier);
	runner_close(&client->runner, &client->error);
	return NULL;
}

static void run_threads(struct shared_state *state, size_t count)
{
	pthread_t threads[MAX_CLIENTS];
	size_t i;

	for (i = 0; i < count; i++)
		if (pthread_create(&threads[i], NULL, run_client, &state->clients[i]))
			errx(EXIT_FAILED, "cannot start a thread");
	for (i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
}

/* Run @count clients, each in a child process, and wait for them. Exit if any of them fails. */
static void run_processes(struct shared_state *state, size_t count)
{
	pid_t children[MAX_CLIENTS];
	size_t started, ended = 0;
	int status = 0;

	fflush(NULL);
	for (started = 0; started < count; started++) {
		children[started] = fork();
		if (children[started] < 0) {
			status = 1;
			break;
		}
		if (!children[started]) {
			prctl(PR_SET_PDEATHSIG, SIGKILL);
			run_client(&state->clients[started]);
			_exit(0);
		}
	}
	while (!status && ended < count && wait(&status) > 0)
		ended++;
	if (!status)
		return;
	/* A client failed. Kill the others, which would wait for it at the barrier for ever. */
	while (started--)
		if (!waitpid(children[started], NULL, WNOHANG))
			kill(children[started], SIGKILL);
	/* Die of the same signal as the client, so that run_guarded() can report the crash. */
	if (WIFSIGNALED(status) && is_plugin(state->trial->allocator))
		raise(WTERMSIG(status));
	errx(EXIT_FAILED, "a client process failed");
}

/*
 * Add one timing to @trial, from the results that its clients left in @state. The time per call is
 * the elapsed time divided by the calls of all the clients together. Their latencies, failed
 * requests, alignment and errors are merged too.
 */
static void summarise(struct trial *trial, struct shared_state *state)
{
	struct latencies *all = &state->clients[0].latencies;
	uint64_t start = UINT64_MAX, end = 0, calls = 0, failed = 0;
	size_t i;

	for (i = 0; i < trial->clients; i++) {
		const struct client *client = &state->clients[i];

		start = MIN(start, client->start);
		end = MAX(end, client->end);
		calls += client->calls;
		failed += client->runner.stats.failed_allocs;
		trial->stats.address_bits |= client->runner.stats.address_bits;
		trial->stats.open_failed |= client->runner.stats.open_failed;
		if (client->error.kind)
			trial->error = client->error;
		if (i)
			latencies_merge(all, &client->latencies);
	}
	series_add(&trial->timings.in_pool, (double)(end - start) / (double)calls);
	trial->timings.spent_ns += end - start;
	series_add(&trial->p50, (double)percentile(all, 50));
	series_add(&trial->p99, (double)percentile(all, 99));
	trial->worst = MAX(trial->worst, all->worst);
	trial->stats.failed_allocs = MAX(trial->stats.failed_allocs, failed);
}

void time_under_load(void *context)
{
	struct trial *trial = context;
	const size_t size = sizeof(struct shared_state) + trial->clients * sizeof(struct client);
	struct shared_state *state = shared_alloc(size);
	struct z88 *holder = NULL;
	pthread_barrierattr_t shared;
	uint32_t i;

	/* The shared arena cannot be resized, so occupy the pages that the run must not use. */
	if (asks_for_memory(trial->options) && trial->allocator->kind != ALLOCATOR_SYSTEM) {
		holder = backend_open_new(trial->allocator->backend);
		hold_the_rest(holder, &trial->setup.memory);
	}

	*state = (struct shared_state) { trial, .unfinished = { trial->clients, trial->clients } };
	for (i = 0; i < trial->clients; i++) {
		state->clients[i].state = state;
		state->clients[i].number = i;
	}
	pthread_barrierattr_init(&shared);
	pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
	pthread_barrier_init(&state->barrier, &shared, trial->clients);

	if (trial->options->processes.count)
		run_processes(state, trial->clients);
	else
		run_threads(state, trial->clients);
	summarise(trial, state);
	z88_close(holder);
	shared_free(state, size);
}
