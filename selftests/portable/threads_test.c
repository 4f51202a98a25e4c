// SPDX-License-Identifier: GPL-2.0
/* Threads that share a client. */
#include <pthread.h>
#include <sched.h>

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

TEST_HARNESS_MAIN
