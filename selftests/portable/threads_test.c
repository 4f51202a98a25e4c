// SPDX-License-Identifier: GPL-2.0
/* Threads that share a client, or have promised not to, and forks among them. */
#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>

#include "harness.h"

#define THREADS	8
#define BLOCKS	16

static struct z88 *shared;
static int pools[2];
static uint8_t owners[Z88_ARENA_SIZE];

static void *use_and_check(void *number)
{
	const uint8_t self = 1 + (uintptr_t)number;
	struct z88_ptr ptrs[BLOCKS];
	unsigned int round, i;
	uint64_t seed = self;

	for (round = 0; round < (z88_backend(shared) == Z88_DEVICE ? 100 : 2000); round++) {
		for (i = 0; i < BLOCKS; i++) {
			CHECK(z88_mal(shared, pools[i / 14], 2 + pick(&seed, 250), 0,
				      &ptrs[i]) > 0);
			CHECK(!__atomic_exchange_n(&owners[z88_offset(ptrs[i])], self,
						   __ATOMIC_RELAXED));
		}
		for (i = 0; i < BLOCKS; i++) {
			CHECK(__atomic_exchange_n(&owners[z88_offset(ptrs[i])], 0,
						  __ATOMIC_RELAXED) == self);
			CHECK(!z88_mfr(shared, pools[i / 14], ptrs[i], 0));
		}
		if (!pick(&seed, 100))
			usleep(pick(&seed, 1000));
	}
	return NULL;
}

TEST(threads_may_share_a_client)
{
	DEFINE_CLIENT(z, open_machine(0, 512, 0, 0));
	pthread_t threads[THREADS];
	uintptr_t i;

	shared = z;
	pools[0] = mop_any(z, Z88_POLICY_FAST);
	pools[1] = mop_any(z, Z88_POLICY_OZ);
	for (i = 0; i < THREADS; i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, use_and_check, (void *)i));
	for (i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	after_call(z);
	EXPECT_EQ(0, stats_of(z).allocations);
	EXPECT_EQ(0, stats_of(z).held);
}

static _Atomic unsigned int started;
static _Atomic bool finished;

/* Through the client's lock, the arena's two, and the one for the table of policies. */
static void use_every_lock(struct z88 *z, int pool)
{
	struct z88_version version;
	struct z88_ptr ptr;

	CHECK(z88_mal(z, pool, 512, 0, &ptr) == 512 && !z88_mfr(z, pool, ptr, 0));
	CHECK(!z88_call(z, Z88_IOC_VERSION, &version));
}

/* This keeps out of malloc(), whose locks AddressSanitizer does not take for a fork. */
static void *use_until_finished(void *z)
{
	const int pool = z88_mop(z, S1 | MUL, 0);

	for (started++; !finished;)
		use_every_lock(z, pool);
	return NULL;
}

/* In-process on either backend, as a file of the device is the kernel's to look after. */
TEST(a_child_of_a_threaded_process_can_use_old_clients_and_new)
{
	struct z88 *clients[] = { z88_open(Z88_EMBEDDED), z88_open(Z88_EMBEDDED) };
	pthread_t threads[ARRAY_SIZE(clients)];
	int status = 0;
	size_t i;

	z88_one_thread(clients[1]);
	for (i = 0; i < ARRAY_SIZE(clients); i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, use_until_finished, clients[i]));
	while (started < ARRAY_SIZE(clients))
		sched_yield();
	for (i = 0; i < 30 && !status; i++) {
		if (!fork()) {
			alarm(20);
			clients[1] = z88_open(Z88_EMBEDDED);
			for (i = 0; i < ARRAY_SIZE(clients); i++)
				use_every_lock(clients[i], z88_mop(clients[i], S1 | MUL, 0));
			_exit(0);
		}
		wait(&status);
	}
	EXPECT_EQ(0, status);
	finished = true;
	for (i = 0; i < ARRAY_SIZE(clients); i++) {
		pthread_join(threads[i], NULL);
		z88_close(clients[i]);
	}
}

TEST_HARNESS_MAIN
