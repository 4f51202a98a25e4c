// SPDX-License-Identifier: GPL-2.0
/*
 * Programs that were built with an older or a newer header than the driver. Their structs and
 * ioctl numbers are spelt out here, so that they do not change with the header.
 */
#include "harness.h"

#define CANARY	0xa5

/* The structs and numbers of ABI versions 1 to 3. */
struct old_stats {
	uint64_t metadata;
	uint32_t arena, ram[4], reserved, swap, free, held, granted, requested, spare, unusable[4];
	uint32_t largest_run, free_runs, clients, pools, allocations, peak_held;
};

struct old_pool_info {
	uint32_t handle, select, policy, segment, flags, allocations, requested, granted, held;
	uint32_t spare, runs, banks, metadata, pad;
};

#define OLD_IOC_STATS	0x80605a93
#define OLD_IOC_POOL	0xc0385a94

/* Return a pool that has one block of 300 bytes, and has been refused once. */
static int used_pool(struct z88 *z)
{
	const int pool = mop(z, S2 | MUL, 0);

	CHECK(mal(z, pool, 300) > 0 && mal(z, pool, 16384) == -ENOSPC);
	return pool;
}

TEST(a_shorter_struct_is_filled_in_and_nothing_is_written_after_it)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	struct {
		struct old_stats stats;
		uint8_t after[16];
	} old;

	used_pool(z);
	memset(&old, CANARY, sizeof(old));
	ASSERT_EQ(0, call(z, OLD_IOC_STATS, &old));
	EXPECT_EQ(16384, old.stats.ram[1]);
	EXPECT_EQ(300, old.stats.requested);
	EXPECT_EQ(512, old.stats.peak_held);
	EXPECT_TRUE(all_bytes_are(old.after, CANARY, sizeof(old.after)));
}

TEST(a_shorter_struct_is_read_and_what_lies_after_it_is_ignored)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	const uint32_t pool = used_pool(z);
	struct {
		struct old_pool_info info;
		uint8_t after[16];
	} old = { { .select = Z88_POOL_NEXT } };

	memset(old.after, CANARY, sizeof(old.after));
	ASSERT_EQ(0, call(z, OLD_IOC_POOL, &old));
	EXPECT_EQ(pool, old.info.handle);
	EXPECT_EQ(2, old.info.segment);
	EXPECT_EQ(512, old.info.held);
	EXPECT_EQ(0, old.info.pad);
	EXPECT_TRUE(all_bytes_are(old.after, CANARY, sizeof(old.after)));
	EXPECT_EQ(-ENOENT, call(z, OLD_IOC_POOL, &old));
}

TEST(a_longer_struct_gets_zero_in_the_fields_that_the_driver_lacks)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	struct newer {
		struct z88_stats stats;
		uint64_t added;
	} newer = { .added = CANARY };

	used_pool(z);
	ASSERT_EQ(0, call(z, _IOR('Z', 0x93, struct newer), &newer));
	EXPECT_EQ(1, newer.stats.refused);
	EXPECT_EQ(0, newer.added);
}

TEST(a_longer_struct_is_refused_if_it_uses_a_field_that_the_driver_lacks)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	struct newer {
		struct z88_pool_info info;
		uint64_t added;
	} newer = { { .handle = used_pool(z) }, .added = 1 };

	EXPECT_EQ(-EINVAL, call(z, _IOWR('Z', 0x94, struct newer), &newer));
	newer.added = 0;
	ASSERT_EQ(0, call(z, _IOWR('Z', 0x94, struct newer), &newer));
	EXPECT_EQ(1, newer.info.refused);
}

TEST_HARNESS_MAIN
