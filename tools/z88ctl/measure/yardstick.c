// SPDX-License-Identifier: GPL-2.0
/*
 * A machine can be slow for the whole of a run, which the spread of that run's timings does not
 * show. Something else may share its cores, or two virtual CPUs may have been moved far apart. A
 * loop that never changes, and that uses the processor as an allocator does, shows it.
 */
#include <pthread.h>

#include "base/util.h"
#include "yardstick.h"

#define STEPS		400000
#define SHARED_EVERY	32

struct yardstick {
	_Alignas(128) uint32_t shared;
	enum yardstick_kind kind;
	pthread_barrier_t ready;
};

struct lane {
	struct yardstick *yardstick;
	uint32_t cpu;
	double ns;
};

/* Return the ns a step of a loop of loads and stores, which adds to *@shared unless it is NULL. */
static double run_loop(uint32_t *shared)
{
	uint32_t words[1024] = {}, step;
	const uint64_t start = now_ns();

	for (step = 0; step < STEPS; step++) {
		uint32_t *word = &words[(size_t)step * 7 % ARRAY_SIZE(words)];

		WRITE_ONCE(*word, READ_ONCE(*word) * 3 + (step ^ step >> 2));
		if (step % SHARED_EVERY == 0 && shared)
			__atomic_fetch_add(shared, 1, __ATOMIC_SEQ_CST);
	}
	return (double)(now_ns() - start) / STEPS;
}

static void *run_lane(void *context)
{
	struct lane *lane = context;
	struct yardstick *yardstick = lane->yardstick;

	pin_to_cpu(lane->cpu);
	pthread_barrier_wait(&yardstick->ready);
	lane->ns = run_loop(yardstick->kind == TWO_CONTENDING ? &yardstick->shared : NULL);
	return NULL;
}

double time_yardstick(enum yardstick_kind kind)
{
	struct yardstick yardstick = { .kind = kind };
	struct lane lanes[2] = { { &yardstick, 0 }, { &yardstick, 1 } };
	pthread_t threads[2];
	size_t i;

	if (kind == ONE_THREAD || count_cpus() < 2)
		return run_loop(NULL);
	pthread_barrier_init(&yardstick.ready, NULL, 2);
	for (i = 0; i < 2; i++)
		if (pthread_create(&threads[i], NULL, run_lane, &lanes[i]))
			errx(EXIT_FAILED, "cannot start a thread");
	for (i = 0; i < 2; i++)
		pthread_join(threads[i], NULL);
	pthread_barrier_destroy(&yardstick.ready);
	return (lanes[0].ns + lanes[1].ns) / 2;
}
