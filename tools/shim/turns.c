// SPDX-License-Identifier: GPL-2.0
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "turns.h"

/* It is odd, so that two threads keep away by turns. */
#define HANDOVERS	5

/* Below these, for each handover and each wait, a thread has done little else. */
#define HANDOVER_NS	1200ULL
#define WAIT_NS		4000ULL

#define TURN_NS		200000

#define SPINS		2000
#define YIELDS		100
#define NAP_US		50

__thread char shim_thread;

static u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

bool shim_count_handover(struct shim_turns *turns, bool waited)
{
	const u64 since = turns->counted_since;
	u64 too_soon;

	turns->last = &shim_thread;
	turns->waits += waited;
	if (++turns->handovers < HANDOVERS)
		return false;
	too_soon = HANDOVERS * HANDOVER_NS + turns->waits * WAIT_NS;
	turns->handovers = 0;
	turns->waits = 0;
	turns->counted_since = now_ns();
	return turns->counted_since - since < too_soon;
}

void shim_keep_away(void)
{
	const u64 end = now_ns() + TURN_NS;

	while (now_ns() < end)
		sched_yield();
}

/* By system call: a thread can be cancelled in libc's, and this one may hold a lock. */
void shim_sleep(long microseconds)
{
	const long time[2] = { 0, 1000 * microseconds };

	syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, time, NULL);
}

/* Yielding alone would never let a thread of lower priority finish. */
void shim_relax(unsigned int tries)
{
	if (tries > SPINS + YIELDS)
		shim_sleep(NAP_US);
	else if (tries > SPINS)
		sched_yield();
}
