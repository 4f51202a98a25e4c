// SPDX-License-Identifier: GPL-2.0
#include "harness.h"

#define OPEN		{ Z88_NR_MOP, .mop = { .segment = 1, .flags = MUL } }
#define ALLOC(to, n)	{ Z88_NR_MAL, .link = (to), .mal = { .size = (n) } }
#define FREE(to)	{ Z88_NR_MFR, .link = (to) }

TEST(links_let_a_pool_live_and_die_in_one_batch)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_op ops[] = {
		OPEN, ALLOC(1, 10), ALLOC(1, 10), FREE(2), ALLOC(3, 10), FREE(3), FREE(3),
		{ Z88_NR_AXM, .link = 1, .pages = { .bank = 0x22, .count = 2 } },
		{ Z88_NR_FXM, .link = 1, .pages = { .bank = 0x22, .count = 1 } },
		{ Z88_NR_FMA, .fma = { .flags = Z88_FM_ANY, .count = 1 } },
		{ Z88_NR_MPB, .binding = { 1, 0x22 } }, { Z88_NR_MGB, .binding = { 1 } },
		{ Z88_NR_BIX, .bix = { to_ptr(0x234000) } }, { Z88_NR_MCL, .link = 1 },
	};
	size_t i;

	ASSERT_EQ((int)ARRAY_SIZE(ops), batch(z, ops, ARRAY_SIZE(ops), 0));
	for (i = 0; i < ARRAY_SIZE(ops); i++)
		EXPECT_EQ(i == 6 ? -EINVAL : 0, ops[i].result);
	EXPECT_EQ(0x7f40f6, from_ptr(ops[1].mal.ptr));
	EXPECT_EQ(0x7f40e2, from_ptr(ops[4].mal.ptr));
	EXPECT_EQ(0x22, ops[11].binding.old_bank);
	EXPECT_EQ(0, stats_of(z).pools);
}

TEST(each_operation_has_its_own_result)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_op ops[] = {
		OPEN, ALLOC(1, 0), FREE(2), FREE(4), FREE(99), FREE(3), { Z88_NR_STATS },
		{ Z88_NR_BATCH }, { Z88_NR_MOP, .link = 1 }, { Z88_NR_MCL, .words = { [4] = 1 } },
		{ Z88_NR_MCL }, ALLOC(1, 2),
	};
	static const int results[] = {
		0, -ERANGE, -ECANCELED, -EINVAL, -EINVAL, -EINVAL, -EINVAL, -EINVAL, -EINVAL,
		-EINVAL, -ENOENT, 0,
	};
	size_t i;

	ASSERT_EQ((int)ARRAY_SIZE(ops), batch(z, ops, ARRAY_SIZE(ops), 0));
	for (i = 0; i < ARRAY_SIZE(ops); i++)
		EXPECT_EQ(results[i], ops[i].result);
}

TEST(a_resize_takes_its_pointer_from_a_link)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	struct z88_op ops[] = {
		{ Z88_NR_MOP, .mop = { .policy = Z88_POLICY_FAST, .segment = 1 } }, ALLOC(1, 1000),
		{ Z88_NR_MAL, .link = 2, .mal = { .size = 16384, .flags = Z88_RESIZE } }, FREE(3),
	};

	ASSERT_EQ(4, batch(z, ops, ARRAY_SIZE(ops), Z88_BATCH_STOP));
	EXPECT_EQ(0x204000, from_ptr(ops[2].mal.ptr));
	EXPECT_EQ(16384, ops[2].mal.granted);
	EXPECT_EQ(0, ops[3].result);
}

TEST(a_batch_can_stop_at_the_first_failure)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_op ops[] = { OPEN, ALLOC(1, 2), ALLOC(1, 0), ALLOC(1, 2) };

	ops[3].result = 77;
	EXPECT_EQ(3, batch(z, ops, ARRAY_SIZE(ops), Z88_BATCH_STOP));
	EXPECT_EQ(77, ops[3].result);
	EXPECT_EQ(1, stats_of(z).allocations);
}

TEST(operations_of_a_newer_caller_may_be_longer_if_they_end_in_zeroes)
{
	DEFINE_CLIENT(z, open_shared());
	struct {
		struct z88_op op;
		uint64_t newer;
	} ops[] = { { OPEN }, { ALLOC(1, 10), 1 }, { ALLOC(1, 10) } };
	struct z88_batch req = { (uintptr_t)ops, sizeof(*ops), ARRAY_SIZE(ops) };

	ASSERT_EQ(0, call(z, Z88_IOC_BATCH, &req));
	EXPECT_EQ(3, req.done);
	EXPECT_EQ(-EINVAL, ops[1].op.result);
	EXPECT_EQ(0x7f40f6, from_ptr(ops[2].op.mal.ptr));
}

TEST(a_batch_is_bounded_and_places_as_single_calls_do)
{
	DEFINE_CLIENT(batched, open_machine(0, 256, 0, 0));
	DEFINE_CLIENT(single, open_machine(0, 256, 0, 0));
	static struct z88_op ops[4097] = { OPEN };
	const int pool = mop(single, S1 | MUL, 0);
	uint64_t seed = 1;
	int i;

	for (i = 1; i < 4097; i++)
		ops[i] = (struct z88_op)ALLOC(1, pick_size(&seed, 300));
	EXPECT_EQ(0, batch(batched, NULL, 0, 0));
	EXPECT_EQ(-E2BIG, batch(batched, ops, 4097, 0));
	ASSERT_EQ(4096, batch(batched, ops, 4096, 0));
	for (i = 1; i < 4096; i++)
		EXPECT_EQ(mal(single, pool, ops[i].mal.size),
			  ops[i].result ?: from_ptr(ops[i].mal.ptr));
}

TEST_HARNESS_MAIN
