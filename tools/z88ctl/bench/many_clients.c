// SPDX-License-Identifier: GPL-2.0
/*
 * A trial of several clients at once in the shared arena. They start together, each on a CPU
 * of its own if there are enough, and all keep going until the last has done its share.
 * Reading the clock costs as much as a call, so they run twice: for throughput, and then
 * timing every call.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "latency.h"
#include "many_clients.h"

#define SHORTEST_RUN_NS	100000000
#define LONGEST_RUN_NS	1000000000
#define OPS_AT_ONCE	1024

/* The runner is apart from the rest, since in "handoff" other threads use it. */
struct client {
	_Alignas(128) struct runner runner;
	size_t position;	/* in the plan's timed ops */
	char gap[128];
	struct load *load;
	uint32_t number;
	uint32_t turn;		/* in "handoff", how far round it has moved */
	uint64_t calls, start, end;
	struct latencies latencies;
	struct run_error error;
};

/* In memory that processes share. */
struct load {
	const struct trial *trial;
	pthread_barrier_t barrier;
	uint32_t unsatisfied[2];	/* clients that have yet to do their share of each run */
	struct client clients[];
};

static bool hands_off(const struct load *load)
{
	return load->trial->workload->kind == WORKLOAD_HANDOFF;
}

static void pin_to_cpu(uint32_t number)
{
	cpu_set_t allowed, one;
	int cpu = -1, left;

	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		return;
	for (left = (int)number % CPU_COUNT(&allowed); left >= 0;)
		left -= CPU_ISSET(++cpu, &allowed);
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	sched_setaffinity(0, sizeof(one), &one);
}

/* The next ops of its plan; in "handoff", all those of the next client's. */
static size_t play_some(struct client *client, bool timing_calls)
{
	struct load *load = client->load;
	const struct trial *trial = load->trial;
	const uint32_t whose = (client->number + client->turn) % trial->clients;
	const struct plan *plan = &trial->plans[whose];
	struct client *owner = &load->clients[whose];
	const struct op *ops = plan->ops + plan->nr_setup + owner->position;
	const size_t step = owner->runner.batcher ? trial->options->batch : 1;
	size_t count = plan->nr_timed - owner->position, done;

	if (!hands_off(load))
		count = MIN(count, MAX(OPS_AT_ONCE, step));
	for (done = 0; timing_calls && done < count; done += step)
		latencies_add(&client->latencies,
			      runner_run(&owner->runner, ops + done, MIN(step, count - done)));
	if (!timing_calls)
		runner_run(&owner->runner, ops, count);
	owner->position = (owner->position + count) % plan->nr_timed;
	return count;
}

static void run_together(struct client *client, bool timing_calls)
{
	struct load *load = client->load;
	const uint64_t share = timing_calls ? 0 : load->trial->options->ops;
	uint32_t *unsatisfied = &load->unsatisfied[timing_calls];
	bool satisfied = false, more;
	uint64_t start, now, calls = 0;

	pthread_barrier_wait(&load->barrier);
	start = now_ns();
	do {
		client->turn += hands_off(load);
		calls += play_some(client, timing_calls);
		now = now_ns();
		if (!satisfied &&
		    now - start >= (calls < share ? LONGEST_RUN_NS : SHORTEST_RUN_NS)) {
			satisfied = true;
			__atomic_sub_fetch(unsatisfied, 1, __ATOMIC_RELAXED);
		}
		/* Between two barriers, so that all come to the same decision. */
		if (hands_off(load))
			pthread_barrier_wait(&load->barrier);
		more = __atomic_load_n(unsatisfied, __ATOMIC_RELAXED);
		if (hands_off(load))
			pthread_barrier_wait(&load->barrier);
	} while (more);
	if (!timing_calls) {
		client->calls = calls;
		client->start = start;
		client->end = now;
	}
}

static void open_runner(struct client *client)
{
	struct load *load = client->load;
	const struct trial *trial = load->trial;
	const struct plan *plan = &trial->plans[client->number];
	const bool joins = hands_off(load) && client->number;
	struct setup setup = trial->setup;

	setup.client = client->number;
	setup.shared_by_threads = hands_off(load);
	setup.nr_ids = plan->nr_ids;
	if (!joins)
		runner_open(&client->runner, trial->allocator, &setup);
	pthread_barrier_wait(&load->barrier);
	if (joins)
		runner_join(&client->runner, &load->clients[0].runner, &setup);
	pthread_barrier_wait(&load->barrier);
	runner_run(&client->runner, plan->ops, plan->nr_setup);
}

static void *run_client(void *context)
{
	struct client *client = context;

	pin_to_cpu(client->number);
	open_runner(client);
	run_together(client, false);
	run_together(client, true);
	pthread_barrier_wait(&client->load->barrier);
	runner_close(&client->runner, &client->error);
	return NULL;
}

static void run_threads(struct load *load, size_t count)
{
	pthread_t threads[MAX_CLIENTS];
	size_t i;

	for (i = 0; i < count; i++)
		if (pthread_create(&threads[i], NULL, run_client, &load->clients[i]))
			errx(EXIT_FAILED, "cannot start a thread");
	for (i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
}

static void run_processes(struct load *load, size_t count)
{
	pid_t children[MAX_CLIENTS];
	size_t started, ended = 0;
	int status = 0;

	fflush(NULL);
	for (started = 0; started < count && !status; started += !status) {
		children[started] = fork();
		if (!children[started]) {
			prctl(PR_SET_PDEATHSIG, SIGKILL);
			_exit(!!run_client(&load->clients[started]));
		}
		status = children[started] < 0;
	}
	while (!status && ended < count && wait(&status) > 0)
		ended++;
	if (!status)
		return;
	/* The others would wait at the barrier for ever. */
	while (started--)
		if (!waitpid(children[started], NULL, WNOHANG))
			kill(children[started], SIGKILL);
	/* Die as it did, so that run_guarded() can say how. */
	if (WIFSIGNALED(status) && is_plugin(load->trial->allocator))
		raise(WTERMSIG(status));
	errx(EXIT_FAILED, "a client process failed");
}

static void summarise(struct trial *trial, struct load *load)
{
	struct latencies *all = &load->clients[0].latencies;
	uint64_t start = UINT64_MAX, end = 0, calls = 0, failed = 0;
	size_t i;

	for (i = 0; i < trial->clients; i++) {
		const struct client *client = &load->clients[i];

		start = MIN(start, client->start);
		end = MAX(end, client->end);
		calls += client->calls;
		failed += client->runner.stats.failed_allocs;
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
	const size_t size = sizeof(struct load) + trial->clients * sizeof(struct client);
	struct load *load = shared_alloc(size);
	struct z88 *holder = NULL;
	pthread_barrierattr_t shared;
	uint32_t i;

	/* The shared arena cannot be given a shape, but the rest of it can be taken. */
	if (asks_for_memory(trial->options) && trial->allocator->kind != ALLOCATOR_SYSTEM) {
		holder = backend_open_new(trial->allocator->backend);
		hold_the_rest(holder, &trial->setup.memory);
	}

	*load = (struct load) { trial, .unsatisfied = { trial->clients, trial->clients } };
	for (i = 0; i < trial->clients; i++) {
		load->clients[i].load = load;
		load->clients[i].number = i;
	}
	pthread_barrierattr_init(&shared);
	pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
	pthread_barrier_init(&load->barrier, &shared, trial->clients);

	if (trial->options->processes.count)
		run_processes(load, trial->clients);
	else
		run_threads(load, trial->clients);
	summarise(trial, load);
	z88_close(holder);
	shared_free(load, size);
}
