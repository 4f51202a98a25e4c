/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The clients of a run under load. Each is a thread or a process that loops over its plan, and
 * publishes what it has done. Another thread, the monitor, tells them what to measure and when to
 * stop. In lockstep, the monitor plays each client's calls itself.
 */
#ifndef Z88_CLIENTS_H
#define Z88_CLIENTS_H

#include <pthread.h>

#include "play/runner.h"
#include "series.h"
#include "workload.h"

/*
 * Reading the clock costs as much as an allocator call, so throughput and latency are measured at
 * different times.
 */
enum phase { PHASE_THROUGHPUT, PHASE_LATENCY, PHASE_STOP };

struct tally {
	uint64_t calls, requests, failed;
};

/* The members are aligned so that no two threads write to one cache line. */
struct client {
	/* Set before it starts */
	_Alignas(128) struct crowd *crowd;
	const struct allocator *allocator;
	const struct plan *plan;
	struct setup setup;
	uint32_t group;		/* 0 if it is measured, or 1 + its index among the neighbours */

	/* Private to the thread that runs its calls, except that the monitor reads runner.count */
	struct runner runner;
	size_t position;	/* the index of its next op */
	uint32_t stage;		/* the number of stages of its plan that it has finished */

	/* Published for the monitor. The first two add up over all timings. */
	struct tally tally;
	struct latencies latencies;
	uint32_t held;		/* by its pools; only for a neighbour */
	struct run_error error;

	/* The monitor's own: the sums over its samples of the bytes live, and of those wanted */
	_Alignas(128) uint64_t total_live;
	uint64_t total_wanted;
};

/* The clients of one run. They may be separate processes, so this is in shared memory. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each writer has its cache line */
struct crowd {
	struct client *clients;	/* the measured ones first */
	uint32_t count;
	uint32_t nr_measured;
	bool hands_off;		/* the measured clients share a pool, and swap their blocks */
	bool are_processes;

	/* Written by the monitor */
	uint32_t phase;		/* an enum phase */
	uint32_t wave;		/* the stage of "waves" that the clients should have reached */

	/* Written by the clients */
	_Alignas(128) bool has_started;
	bool has_error;
	bool takes_another_turn;
	pthread_barrier_t everyone, measured;

	pthread_t threads[MAX_CLIENTS];
	pid_t processes[MAX_CLIENTS];
};

/*
 * Start a thread or a process for each client. Each opens its pool, and allocates its live bytes.
 */
void crowd_start(struct crowd *crowd);

/* Return true unless a client has had an error. If a client's process has died, exit. */
bool crowd_is_well(struct crowd *crowd);

/* Tell the clients to stop, and wait until they have closed their pools. */
void crowd_stop(struct crowd *crowd);

/* For lockstep: open each client's pool in this thread, and allocate their live bytes by turns. */
void crowd_open(struct crowd *crowd);

/* For lockstep: run the next @count ops of @client, unless it is idle. */
void client_play(struct client *client, uint32_t count);

/* For lockstep: close each client's pool. */
void crowd_close(struct crowd *crowd);

static inline bool is_idle(const struct client *client)
{
	return !client->plan->nr_stages;
}

#endif
