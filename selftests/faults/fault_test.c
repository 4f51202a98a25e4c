// SPDX-License-Identifier: GPL-2.0
/*
 * Fail each allocation and each user copy of each call in turn: in userspace
 * through the shim, and on the debug kernel through fail-nth. The kernel may get
 * by without a failed allocation, so a call may still succeed.
 */
#include "harness.h"
#include "requests.h"

static bool is_injected(int result)
{
	return result == -ENOMEM || result == -EFAULT;
}

TEST(every_request_survives_every_failure)
{
	struct scene scene;
	size_t i;

	for (i = 0; i < NR_REQUESTS; i++) {
		unsigned int nth, failures = 0;
		bool injected = true;

		for (nth = 1; injected; nth++) {
			union argument arg;
			int result;

			set_scene(&scene, all_requests[i]);
			arg = scene.arg;
			fail_nth(nth);
			result = z88_call(scene.z, all_requests[i], &arg);
			injected = stop_failing();
			if (result) {
				failures++;
				EXPECT_TRUE(is_injected(result));
				EXPECT_TRUE(scene_unchanged(&scene))
					TH_LOG("request %zu, failure %u", i, nth);
				EXPECT_EQ(0, call(scene.z, all_requests[i], &scene.arg));
			}
			z88_close(scene.z);
		}
		printf("# request %zu failed in %u ways\n", i, failures);
		EXPECT_GT(failures, 0);
	}
}

struct failures {
	unsigned int all, no_memory;
};

/* Make the call until it has met every failure and gone through. */
static struct failures persist(struct z88 *z, unsigned long cmd, void *arg)
{
	struct failures failures = {};

	for (;; failures.all++) {
		const struct z88_stats before = stats_of(z);
		int result;

		fail_nth(failures.all + 1);
		result = z88_call(z, cmd, arg);
		stop_failing();
		after_call(z);
		if (!result)
			return failures;
		failures.no_memory += result == -ENOMEM;
		CHECK(is_injected(result));
		CHECK(stats_of(z).granted == before.granted && stats_of(z).pools == before.pools);
		/* fast may keep an empty slab, as it would after a free. */
		CHECK(stats_of(z).held == before.held || cmd == Z88_IOC_MAL);
	}
}

TEST(every_policy_survives_every_failure_as_its_tables_grow)
{
	DEFINE_CLIENT(z, open_machine(512, 512, 0, 0));
	uint32_t kind, i;
	uint64_t seed = 1;

	for (kind = 0; kind < nr_kinds(z); kind++) {
		const uint32_t largest = MIN(largest_size(kind),
					     kind < FIRST_LOADED_KIND ? 2000 : 16);
		struct z88_mop req = opening_of(kind);
		unsigned int failures = persist(z, Z88_IOC_MOP, &req).all;

		for (i = 0; i < 100; i++)
			failures += persist(z, Z88_IOC_MAL, &(struct z88_mal) {
				req.handle, i % 4 ? largest : pick_size(&seed, MIN(largest, 250))
			}).all;
		EXPECT_GT(failures, 200);
		EXPECT_EQ(100, pool_info(z, req.handle).allocations);
		ASSERT_EQ(0, mcl(z, req.handle));
		EXPECT_EQ(0, stats_of(z).held);
	}
}

TEST(handles_survive_every_failure_as_their_table_grows)
{
	DEFINE_CLIENT(z, open_shared());
	unsigned int no_memory = 0, most = 0;
	struct z88_mop pools[20];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(pools); i++) {
		pools[i] = (struct z88_mop) { .segment = 1, .flags = MUL };
		no_memory = persist(z, Z88_IOC_MOP, &pools[i]).no_memory;
		most = MAX(most, no_memory);
	}
	/* A call that grew the table allocated more than the last one, which did not. */
	EXPECT_GT(most, no_memory);
	for (i = 0; i < ARRAY_SIZE(pools); i++)
		EXPECT_EQ(0, mcl(z, pools[i].handle));
}

TEST(chunks_keep_their_addresses_through_every_failure_as_a_page_crowds)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), top = mal(z, pool, 4);
	unsigned int no_memory = 0;
	int below;

	for (below = 4; below < 200; below += 4) {
		struct z88_mal req = { pool, 4 };

		no_memory += persist(z, Z88_IOC_MAL, &req).no_memory;
		EXPECT_EQ(top - below, from_ptr(req.ptr));
	}
	EXPECT_GT(no_memory, 0);
}

TEST(partial_frees_survive_every_failure_as_a_page_crowds)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), chunk = mal(z, pool, 200);
	unsigned int no_memory = 0;
	int offset;

	for (offset = 4; offset < 200; offset += 8) {
		struct z88_mfr req = { pool, 4, to_ptr(chunk + offset) };

		no_memory += persist(z, Z88_IOC_MFR, &req).no_memory;
	}
	EXPECT_GT(no_memory, 0);
	EXPECT_EQ(100, pool_info(z, pool).granted);
}

TEST(a_reclaim_is_reported_even_if_its_call_fails)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop_with(z, Z88_POLICY_OSMEM, 0, 3, (uint32_t[]) { Z88_OSMEM_EMUTOS, 66 });
	struct z88_mal req = { pool, 64 };
	unsigned int nth;
	int result;

	ASSERT_EQ(0, command(z, pool, Z88_OSMEM_IDLE, 0, mal(z, pool, 64)));
	for (nth = 1, result = -EFAULT; result == -EFAULT; nth++) {
		fail_nth(nth);
		result = z88_call(z, Z88_IOC_MAL, &req);
		stop_failing();
	}
	EXPECT_EQ(0, result);
	EXPECT_EQ(1, req.reclaimed);
}

TEST(opening_reading_and_writing_survive_every_failure)
{
	DEFINE_CLIENT(z, open_shared());
	const struct z88_ptr block = to_ptr(mal(z, mop(z, S1 | MUL, 0), 16384));
	const enum z88_backend backend = z88_backend(z);
	static uint8_t written[16384], seen[16384];
	unsigned int nth, failures = 0;
	bool injected = true;

	for (nth = 1; injected; nth++) {
		const uint8_t before = seen[0];
		int wrote, got, error;
		struct z88 *another;

		memset(written, (int)nth, sizeof(written));
		fail_nth(nth);
		another = z88_open(backend);
		error = another ? 0 : -errno;
		wrote = z88_write(z, block, written, sizeof(written));
		got = z88_read(z, block, seen, sizeof(seen));
		injected = stop_failing();
		z88_close(another);

		failures += error || wrote || got;
		EXPECT_TRUE(is_injected(error ?: wrote ?: got ?: -ENOMEM));
		ASSERT_EQ(0, z88_read(z, block, seen, sizeof(seen)));
		EXPECT_TRUE(all_bytes_are(seen, wrote ? before : (int)nth, sizeof(seen)));
		EXPECT_EQ(1, stats_of(z).clients);
	}
	EXPECT_GE(failures, 5);
}

TEST_HARNESS_MAIN
