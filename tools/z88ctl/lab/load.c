// SPDX-License-Identifier: GPL-2.0
/*
 * Several clients at once in the shared arena. Reading the clock costs as much
 * as a call, so they run twice: for throughput, and then timing every call.
 */
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"

#define MAX_CLIENTS	64

struct client {
	struct load *load;
	const struct plan *plan;
	uint32_t *latencies;
	uint64_t start, end, failed;
};

/* In memory that processes share. */
struct load {
	const struct subject *subject;
	const struct options *options;
	pthread_barrier_t barrier;
	struct client clients[MAX_CLIENTS];
	uint32_t latencies[];
};

static size_t calls_at_once(const struct load *load)
{
	return load->subject->kind == SUBJECT_PEER ? 1 : load->options->batch ?: 1;
}

static void run_once(struct client *client, bool timing_calls)
{
	const struct op *ops = client->plan->ops + client->plan->nr_setup;
	const size_t count = client->plan->nr_timed, step = calls_at_once(client->load);
	struct load *load = client->load;
	struct runner runner;
	size_t done;

	runner_open(&runner, load->subject, load->options, NULL, client->plan->nr_slots);
	runner_run(&runner, client->plan->ops, client->plan->nr_setup);
	pthread_barrier_wait(&load->barrier);
	for (done = 0; timing_calls && done < count; done += step) {
		const uint64_t start = now_ns();

		runner_run(&runner, ops + done, MIN(step, count - done));
		client->latencies[done / step] = now_ns() - start;
	}
	if (!timing_calls) {
		client->start = now_ns();
		runner_run(&runner, ops, count);
		client->end = now_ns();
		client->failed = runner.failed;
	}
	/* Nobody's closing may disturb another's timing, nor its opening. */
	pthread_barrier_wait(&load->barrier);
	runner_close(&runner);
	pthread_barrier_wait(&load->barrier);
}

static void *run_client(void *client)
{
	run_once(client, false);
	run_once(client, true);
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
		if (!children[started])
			_exit(!!run_client(&load->clients[started]));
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
	errx(EXIT_FAILED, "a client process failed");
}

static int ascending(const void *a, const void *b)
{
	const uint32_t *first = a, *second = b;

	return (*first > *second) - (*first < *second);
}

static uint32_t percentile(const uint32_t *sorted, size_t count, size_t percent)
{
	return sorted[(count - 1) * percent / 100];
}

static struct sample summarise(struct load *load, size_t clients, size_t nr_latencies)
{
	uint64_t start = UINT64_MAX, end = 0;
	struct sample sample = {};
	size_t i;

	for (i = 0; i < clients; i++) {
		start = MIN(start, load->clients[i].start);
		end = MAX(end, load->clients[i].end);
		sample.failed += (double)load->clients[i].failed;
	}
	sample.ns_per_op = (double)(end - start) / (double)(clients * load->options->ops);
	qsort(load->latencies, nr_latencies, sizeof(*load->latencies), ascending);
	sample.p50 = percentile(load->latencies, nr_latencies, 50);
	sample.p99 = percentile(load->latencies, nr_latencies, 99);
	sample.worst = percentile(load->latencies, nr_latencies, 100);
	return sample;
}

struct sample sample_load(const struct subject *subject, const struct plan *plans,
			  const struct options *options)
{
	const size_t clients = options->threads ?: options->processes;
	const size_t size = sizeof(struct load) + clients * options->ops * sizeof(uint32_t);
	struct load *load = mmap(NULL, size, PROT_READ | PROT_WRITE,
				 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	pthread_barrierattr_t shared;
	struct sample sample;
	size_t each, i;

	if (load == MAP_FAILED)
		err(EXIT_FAILED, "cannot hold so many latencies");
	load->subject = subject;
	load->options = options;
	each = howmany(options->ops, calls_at_once(load));
	for (i = 0; i < clients; i++)
		load->clients[i] = (struct client) { load, &plans[i], load->latencies + i * each };
	pthread_barrierattr_init(&shared);
	pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
	pthread_barrier_init(&load->barrier, &shared, clients);

	(options->threads ? run_threads : run_processes)(load, clients);
	sample = summarise(load, clients, clients * each);
	munmap(load, size);
	return sample;
}
