// SPDX-License-Identifier: GPL-2.0
/* Which requests are refused for their size or for want of room, and how the latter are counted. */
#include "harness.h"

TEST(every_policy_counts_each_request_that_finds_no_room_and_no_other)
{
	DEFINE_CLIENT(z, open_machine(0, 32, 0, 0));
	uint64_t total = 0;
	uint32_t kind;

	for (kind = 0; kind < nr_kinds(z); kind++) {
		const int pool = mop_any(z, kind);
		struct z88_op op = { Z88_NR_MAL, .mal = { pool, 64 } };

		EXPECT_EQ(0, pool_info(z, pool).refused);
		fill(z, pool, 64, NULL);
		ASSERT_EQ(-ENOSPC, call(z, Z88_IOC_MAL, &op.mal));
		ASSERT_EQ(1, batch(z, &op, 1, 0));
		ASSERT_EQ(-ENOSPC, op.result);

		ASSERT_EQ(-ERANGE, mal(z, pool, 0));
		ASSERT_EQ(-EINVAL, mfr(z, pool, 0x204000, 0));
		ASSERT_EQ(-ENOENT, mal(z, 0, 64));
		EXPECT_EQ(3, pool_info(z, pool).refused);
		ASSERT_EQ(0, mcl(z, pool));
		total += 3;
		EXPECT_EQ(total, stats_of(z).refused);
	}
}

TEST(every_call_that_takes_memory_is_counted_for_its_own_pool)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	DEFINE_CLIENT(elsewhere, open_machine(0, 16, 0, 0));
	const int osmem = mop_any(z, Z88_POLICY_OSMEM), fast = mop_any(z, Z88_POLICY_FAST);
	const int block = mal(z, fast, 1000), oz = mop(z, S1 | MUL, 0);

	fill(z, oz, 256, NULL);
	ASSERT_EQ(-ENOSPC, axm(z, oz, 0x40, 0, 1));
	ASSERT_EQ(-ENOSPC, resize_to(z, fast, block, 8000));
	ASSERT_EQ(-ENOSPC, command(z, osmem, Z88_OSMEM_EXTEND, 100, 0));
	ASSERT_EQ(-ENOSPC, mop_any(z, Z88_POLICY_OSMEM));
	/* Neither a search nor a shrink that cannot move its block is a refusal. */
	ASSERT_EQ(-ENOSPC, fma_at(z, Z88_FM_ANY, 0, 1));
	ASSERT_GT(resize_to(z, fast, block, 8), 0);

	EXPECT_EQ(2, pool_info(z, oz).refused);
	EXPECT_EQ(1, pool_info(z, fast).refused);
	EXPECT_EQ(1, pool_info(z, osmem).refused);
	EXPECT_EQ(5, stats_of(z).refused);
	EXPECT_EQ(0, stats_of(elsewhere).refused);
}

/* A program can therefore ask a pool for its limit, whatever parameters it was opened with. */
TEST(a_size_gives_erange_only_if_it_is_above_the_pools_limit_however_full_the_pool_is)
{
	static const struct {
		struct z88_mop mop;
		uint32_t limit;
	} pools[] = {
		{ { .segment = 1 }, 256 },
		{ { .segment = 0, .flags = MUL }, 8192 },
		{ { .segment = 1, .flags = MUL }, 16384 },
		{ { .segment = 1, .policy = Z88_POLICY_EXEC }, 16384 },
		{ { .segment = 1, .policy = Z88_POLICY_PUDDLE }, 16384 },
		{ { .segment = 1, .policy = Z88_POLICY_FAST }, 16384 },
		{ { .segment = 1, .policy = Z88_POLICY_FAST, .flags = Z88_FLAT }, 4 << 20 },
		{ { .segment = 1, .policy = Z88_POLICY_OSMEM }, 64 },
		{ { .segment = 1, .policy = Z88_POLICY_OSMEM, .given = 5,
		    .params = { Z88_OSMEM_QUICK, 0, 64 } }, 1008 },
	};
	DEFINE_CLIENT(z, open_machine(0, 32, 0, 0));
	size_t i, round;

	for (i = 0; i < ARRAY_SIZE(pools); i++) {
		struct z88_mop req = pools[i].mop;

		ASSERT_EQ(0, call(z, Z88_IOC_MOP, &req));
		for (round = 0; round < 2; round++) {
			const int result = mal(z, (int)req.handle, pools[i].limit);

			EXPECT_TRUE(result > 0 || result == -ENOSPC)
				TH_LOG("row %zu", i);
			EXPECT_EQ(-ERANGE, mal(z, (int)req.handle, pools[i].limit + 1));
			fill(z, (int)req.handle, 64, NULL);
		}
		ASSERT_EQ(0, mcl(z, (int)req.handle));
	}
}

TEST_HARNESS_MAIN
