// SPDX-License-Identifier: GPL-2.0
/* Threads that share a client or only an arena, and forks. Run under ThreadSanitizer too. */
#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>

#include "harness.h"

#define THREADS	8
#define BLOCKS	16

static struct z88 *shared;
static _Atomic unsigned int started;
static _Atomic bool finished;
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

/* Replace block @ptr of @pool, if @size says that there is one. Return the new one's size, or 0. */
static uint32_t replace_block(struct z88 *z, int pool, struct z88_ptr *ptr, uint32_t size,
			      uint32_t new_size)
{
	const uint32_t tag = pool;
	uint32_t found;
	int granted;

	if (size) {
		CHECK(!z88_read(z, *ptr, &found, sizeof(found)) && found == tag);
		CHECK(!z88_mfr(z, pool, *ptr, size));
	}
	granted = z88_mal(z, pool, new_size, 0, ptr);
	if (granted == -ENOSPC)
		return 0;
	CHECK(granted > 0 && !z88_write(z, *ptr, &tag, sizeof(tag)));
	return new_size;
}

/* With a client of its own, use a pool of each kind in turn, and check its count of refusals. */
static void *use_every_kind(void *number)
{
	DEFINE_CLIENT(z, open_client());
	uint64_t seed = (uintptr_t)number;
	uint32_t turn, step;

	z88_one_thread(z);
	for (turn = 0; turn < nr_kinds(z); turn++) {
		const uint32_t kind = (turn + (uintptr_t)number / 2) % nr_kinds(z);
		const uint32_t largest = kind == Z88_POLICY_OSMEM ? 60 : Z88_BANK_SIZE - 4;
		struct z88_mop req = opening_of(kind);
		uint32_t sizes[BLOCKS] = {}, refused = 0;
		struct z88_ptr ptrs[BLOCKS];

		CHECK(!z88_call(z, Z88_IOC_MOP, &req));
		for (step = 0; step < (z88_backend(z) == Z88_DEVICE ? 40 : 400); step++) {
			const uint32_t i = pick(&seed, BLOCKS);

			sizes[i] = replace_block(z, (int)req.handle, &ptrs[i], sizes[i],
						 4 + pick_size(&seed, largest));
			refused += !sizes[i];
		}
		CHECK(pool_info(z, (int)req.handle).refused == refused);
		CHECK(!z88_mcl(z, req.handle));
	}
	return NULL;
}

static void *watch_until_finished(void *z)
{
	struct z88_bank_info bank = { .bank = 0x20 };

	while (!finished) {
		const struct z88_stats stats = stats_of(z);

		CHECK(stats.requested <= stats.granted && stats.granted <= stats.held);
		CHECK(!z88_call(z, Z88_IOC_BANK, &bank));
	}
	return NULL;
}

TEST(clients_of_every_policy_may_share_an_arena_while_another_watches)
{
	DEFINE_CLIENT(z, open_shared());
	pthread_t threads[THREADS], watcher;
	uintptr_t i;

	/* The first call counts the kinds, and the threads then only read that count. */
	nr_kinds(z);
	ASSERT_EQ(0, pthread_create(&watcher, NULL, watch_until_finished, z));
	for (i = 0; i < THREADS; i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, use_every_kind, (void *)i));
	for (i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	finished = true;
	pthread_join(watcher, NULL);
	EXPECT_EQ(3584 << 10, stats_of(z).free);
}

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
