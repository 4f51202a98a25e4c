// SPDX-License-Identifier: GPL-2.0
/*
 * Fail each allocation and each user copy of each call in turn: in userspace
 * through the shim, and on the debug kernel through fail-nth. The kernel may get
 * by without a failed allocation, so a call may still succeed. Only a failure in
 * copying out, which comes last, may leave a call done.
 */
#include "harness.h"
#include "requests.h"

static bool is_injected(int result)
{
	return result == -ENOMEM || result == -EFAULT;
}

/* What the arena holds once @cmd has met no failure. */
static struct z88_stats stats_after(unsigned long cmd)
{
	struct z88_stats stats;
	struct scene scene;

	set_scene(&scene, cmd);
	CHECK(!call(scene.z, cmd, &scene.arg));
	stats = stats_of(scene.z);
	z88_close(scene.z);
	return stats;
}

/* A call does all or nothing, and only a failed copy of its results leaves it done. */
TEST(every_request_survives_every_failure)
{
	struct scene scene;
	size_t i;

	for (i = 0; i < NR_REQUESTS; i++) {
		const unsigned int copies_out = all_requests[i] == Z88_IOC_BATCH ? 2 : 1;
		const struct z88_stats whole = stats_after(all_requests[i]);
		unsigned int nth, failures = 0, done = 0;
		bool is_repeatable = true;
		bool injected = true;

		for (nth = 1; injected; nth++) {
			union argument arg;
			int result;

			set_scene(&scene, all_requests[i]);
			/* The kernel's caches refill at times, which moves the nth failure. */
			is_repeatable = z88_backend(scene.z) == Z88_EMBEDDED;
			arg = scene.arg;
			fail_nth(nth);
			result = z88_call(scene.z, all_requests[i], &arg);
			injected = stop_failing();
			failures += !!result;
			if (result && scene_unchanged(&scene)) {
				EXPECT_TRUE(is_injected(result));
				EXPECT_TRUE(!done || !is_repeatable);
				EXPECT_EQ(0, call(scene.z, all_requests[i], &scene.arg));
			} else if (result) {
				EXPECT_EQ(-EFAULT, result);
				EXPECT_EQ(whole.pools, stats_of(scene.z).pools);
				EXPECT_EQ(whole.granted, stats_of(scene.z).granted);
				done++;
			}
			z88_close(scene.z);
		}
		printf("# request %zu failed in %u ways\n", i, failures);
		EXPECT_GT(failures, 0);
		EXPECT_TRUE(done <= copies_out || !is_repeatable);
	}
}

struct failures {
	unsigned int all, no_memory;
};

/* Make the call until it has met every failure and is done, if only with its results lost. */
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
		CHECK(!result || is_injected(result));
		if (stats_of(z).granted != before.granted || stats_of(z).pools != before.pools) {
			CHECK(result != -ENOMEM);
			return failures;
		}
		CHECK(result);
		failures.no_memory += result == -ENOMEM;
		/* fast may keep an empty slab, as it would after a free. */
		CHECK(stats_of(z).held == before.held || cmd == Z88_IOC_MAL);
	}
}

static uint32_t newest_pool(struct z88 *z)
{
	struct z88_pool_info info = { .select = Z88_POOL_NEXT };

	while (!call(z, Z88_IOC_POOL, &info))
		;
	return info.handle;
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

		req.handle = newest_pool(z);
		for (i = 0; i < 100; i++)
			failures += persist(z, Z88_IOC_MAL, &(struct z88_mal) {
				req.handle, i % 4 ? largest : pick_size(&seed, MIN(largest, 250))
			}).all;
		EXPECT_GT(failures, 100);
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
		pools[i].handle = newest_pool(z);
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
		EXPECT_EQ(0, mfr(z, pool, top - below, 4));
		EXPECT_EQ(top - below, mal(z, pool, 4));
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
	EXPECT_GE(failures, 4);
}

TEST_HARNESS_MAIN
