// SPDX-License-Identifier: GPL-2.0
/* What each client does in a run under load. */
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clients.h"
#include "play/calls.h"

/* A client looks at the phase, and publishes its counters, after about this many ops. */
#define OPS_AT_ONCE	256

/* In lockstep, the clients allocate their first live bytes in this many turns each. */
#define SETUP_TURNS	256

/* Let the monitor see how much memory a neighbour holds, and whether @client has had an error. */
static void publish(struct client *client)
{
	const struct runner *runner = &client->runner;

	if (client->group)
		WRITE_ONCE(client->held, runner_held(runner));
	if (runner->error.kind)
		WRITE_ONCE(client->crowd->has_error, true);
	/* Show the watchdog of run_guarded() that this is no hang. */
	WRITE_ONCE(*runner->current_call, runner->done);
}

/*
 * Run at most @most ops of @client, and return how many were run. That is fewer at the end of a
 * stage of its plan. With @timing_calls, record the latency of each call or batch.
 */
static size_t play_some(struct client *client, size_t most, bool timing_calls)
{
	const struct plan *plan = client->plan;
	const struct stage *stage = &plan->stages[client->stage % plan->nr_stages];
	struct runner *runner = &client->runner;
	const struct op *ops = plan->ops + client->position;
	const size_t count = MIN(most, stage->end - client->position);
	const size_t step = runner->batcher ? client->setup.batch : 1;
	const uint64_t failed = runner->stats.failed_allocs, requests = runner->count.requests;
	struct tally *tally = &client->tally;
	size_t done;

	if (timing_calls)
		for (done = 0; done < count; done += step)
			latencies_add(&client->latencies,
				      runner_run(runner, ops + done, MIN(step, count - done)));
	else
		runner_play(runner, ops, count);

	WRITE_ONCE(tally->calls, tally->calls + count);
	WRITE_ONCE(tally->requests, tally->requests + runner->count.requests - requests);
	WRITE_ONCE(tally->failed, tally->failed + runner->stats.failed_allocs - failed);
	publish(client);

	client->position += count;
	if (client->position < stage->end)
		return count;
	if (client->stage < READ_ONCE(client->crowd->wave))
		client->position = plan->stages[++client->stage % plan->nr_stages].first;
	else
		client->position = stage->loop;
	return count;
}

void client_play(struct client *client, uint32_t count)
{
	while (count && !is_idle(client))
		count -= play_some(client, count, false);
}

/* Return true if @client uses the pool of the first client, as those of "handoff" do. */
static bool borrows_pool(const struct client *client)
{
	const struct crowd *crowd = client->crowd;

	return crowd->hands_off && !client->group && client != crowd->clients;
}

static void open_runner(struct client *client)
{
	if (borrows_pool(client))
		runner_join(&client->runner, &client->crowd->clients->runner, &client->setup);
	else
		runner_open(&client->runner, client->allocator, &client->setup);
	client->position = client->plan->stages->loop;
	client->stage = 0;
}

/*
 * Run part number @part of @parts of the ops that allocate the working set of @client, and note how
 * well the blocks are aligned. A trace has no such ops, so run all of it instead; it frees what it
 * allocates.
 */
static void warm_up(struct client *client, size_t part, size_t parts)
{
	const struct plan *plan = client->plan;
	const uint64_t count = plan->nr_setup ?: plan->nr_timed, first = count * part / parts;
	struct runner *runner = &client->runner;
	const enum run_mode mode = runner->mode;

	if (mode == RUN_IN_POOL)
		runner->mode = RUN_TRACKED;
	runner_run_singly(runner, plan->ops + first, count * (part + 1) / parts - first);
	runner->mode = mode;
	publish(client);
}

void crowd_open(struct crowd *crowd)
{
	struct client *client, *end = crowd->clients + crowd->count;
	size_t turn;

	for (client = crowd->clients; client < end; client++)
		open_runner(client);
	for (client = crowd->clients; client < end; client++)
		if (is_idle(client))
			warm_up(client, 0, 1);
	for (turn = 0; turn < SETUP_TURNS; turn++)
		for (client = crowd->clients; client < end; client++)
			if (!is_idle(client))
				warm_up(client, turn, SETUP_TURNS);
}

void crowd_close(struct crowd *crowd)
{
	struct client *client;

	for (client = crowd->clients; client < crowd->clients + crowd->count; client++)
		runner_close(&client->runner, &client->error);
}

/*
 * Run "handoff" until the monitor says stop. Each thread must free blocks that another allocated,
 * so the threads swap clients in turns, and run one whole loop of a client's plan in each.
 */
static void hand_off(struct client *own)
{
	struct crowd *crowd = own->crowd;
	size_t number = own - crowd->clients;

	do {
		struct client *client = &crowd->clients[++number % crowd->nr_measured];
		size_t left = client->plan->nr_timed;

		while (left)
			left -= play_some(client, MIN(left, MAX(OPS_AT_ONCE, own->setup.batch)),
					  READ_ONCE(crowd->phase) == PHASE_LATENCY);
		/* One thread decides for all, or some would wait for ever for the others. */
		if (pthread_barrier_wait(&crowd->measured))
			crowd->takes_another_turn = READ_ONCE(crowd->phase) != PHASE_STOP;
		pthread_barrier_wait(&crowd->measured);
	} while (crowd->takes_another_turn);
}

/* Loop over the plan of @client until the monitor says stop. */
static void keep_playing(struct client *client)
{
	const size_t most = roundup(OPS_AT_ONCE, client->setup.batch ?: 1);
	enum phase phase;

	while ((phase = READ_ONCE(client->crowd->phase)) != PHASE_STOP)
		play_some(client, most, phase == PHASE_LATENCY);
}

/*
 * The life of a client. All pools are opened before any grows, so that those of a fixed size find
 * room. Idle clients then go first, since they stand for a program that ran earlier.
 */
static void *run_client(void *context)
{
	struct client *client = context;
	struct crowd *crowd = client->crowd;

	pin_to_cpu(client - crowd->clients);
	if (!borrows_pool(client))
		open_runner(client);
	pthread_barrier_wait(&crowd->everyone);
	if (borrows_pool(client))
		open_runner(client);
	if (is_idle(client))
		warm_up(client, 0, 1);
	pthread_barrier_wait(&crowd->everyone);
	if (!is_idle(client))
		warm_up(client, 0, 1);
	pthread_barrier_wait(&crowd->everyone);
	WRITE_ONCE(crowd->has_started, true);

	if (crowd->hands_off && !client->group)
		hand_off(client);
	else if (!is_idle(client))
		keep_playing(client);

	pthread_barrier_wait(&crowd->everyone);
	runner_close(&client->runner, &client->error);
	return NULL;
}

static pid_t start_process(struct client *client)
{
	const pid_t child = fork();

	if (child < 0)
		err(EXIT_FAILED, "cannot start a process");
	if (child)
		return child;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	run_client(client);
	_exit(0);
}

void crowd_start(struct crowd *crowd)
{
	pthread_barrierattr_t shared;
	uint32_t i;

	crowd->phase = PHASE_THROUGHPUT;
	crowd->wave = 0;
	crowd->has_started = false;
	pthread_barrierattr_init(&shared);
	pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
	pthread_barrier_init(&crowd->everyone, &shared, crowd->count);
	pthread_barrier_init(&crowd->measured, &shared, crowd->nr_measured);
	fflush(NULL);
	for (i = 0; i < crowd->count; i++) {
		if (crowd->are_processes)
			crowd->processes[i] = start_process(&crowd->clients[i]);
		else if (pthread_create(&crowd->threads[i], NULL, run_client, &crowd->clients[i]))
			errx(EXIT_FAILED, "cannot start a thread");
	}
}

/*
 * Reap those of the processes of @crowd that have ended, and return how many are left. If one
 * failed, end this process too, which kills the others. They would wait for it for ever.
 */
static uint32_t reap(struct crowd *crowd)
{
	uint32_t left = 0, i;
	int status;

	for (i = 0; i < crowd->count; i++) {
		if (!crowd->processes[i])
			continue;
		if (waitpid(crowd->processes[i], &status, WNOHANG) <= 0) {
			left++;
			continue;
		}
		crowd->processes[i] = 0;
		if (status || READ_ONCE(crowd->phase) != PHASE_STOP)
			errx(EXIT_FAILED, "a client process failed");
	}
	return left;
}

bool crowd_is_well(struct crowd *crowd)
{
	if (crowd->are_processes)
		reap(crowd);
	return !READ_ONCE(crowd->has_error);
}

void crowd_stop(struct crowd *crowd)
{
	uint32_t i;

	WRITE_ONCE(crowd->phase, PHASE_STOP);
	while (crowd->are_processes && reap(crowd))
		usleep(1000);
	for (i = 0; !crowd->are_processes && i < crowd->count; i++)
		pthread_join(crowd->threads[i], NULL);
	pthread_barrier_destroy(&crowd->everyone);
	pthread_barrier_destroy(&crowd->measured);
}
