// SPDX-License-Identifier: GPL-2.0
/*
 * The released ABI, as plain numbers, for 64 and 32 bits alike. Add to it; a
 * change to anything that is here breaks somebody's program. Only a struct's size may
 * rise, with the ioctl numbers that contain it, and growth_test.c then keeps the old ones.
 */
#include <stddef.h>
#include <z88mem/allocator.h>

#include "harness.h"

struct pin {
	const char *name;
	unsigned long actual, released;
};

#define VALUE(name, released)		{ #name, Z88_##name, released }
#define SIZE(type, released)		{ "sizeof " #type, sizeof(struct z88_##type), released }
#define AT(type, field, released) \
	{ #type "." #field, offsetof(struct z88_##type, field), released }

static size_t count_changed(const struct pin *pins, size_t count)
{
	size_t changed = 0;

	for (; count--; pins++) {
		if (pins->actual == pins->released)
			continue;
		printf("# %s is %#lx, but was released as %#lx\n", pins->name, pins->actual,
		       pins->released);
		changed++;
	}
	return changed;
}

TEST(ioctl_numbers)
{
	static const struct pin pins[] = {
		VALUE(IOC_VERSION, 0x80185a80), VALUE(IOC_POLICY, 0xc6c05a81),
		VALUE(IOC_PRIVATE, 0x40105a82), VALUE(IOC_MARK, 0x40105a83),
		VALUE(IOC_MOP, 0xc0285a84), VALUE(IOC_MAL, 0xc0205a85),
		VALUE(IOC_MFR, 0x40105a86), VALUE(IOC_MCL, 0x40085a87),
		VALUE(IOC_AXM, 0xc0185a88), VALUE(IOC_FXM, 0x40185a89),
		VALUE(IOC_FMA, 0xc0185a8a), VALUE(IOC_COMMAND, 0x40205a8b),
		VALUE(IOC_QUERY, 0xc0205a8c), VALUE(IOC_MPB, 0xc0105a8d),
		VALUE(IOC_MGB, 0xc0105a8e), VALUE(IOC_BIX, 0xc0105a8f),
		VALUE(IOC_PEEK, 0x40105a90), VALUE(IOC_POKE, 0x40105a91),
		VALUE(IOC_BATCH, 0xc0185a92), VALUE(IOC_STATS, 0x80685a93),
		VALUE(IOC_POOL, 0xc0405a94), VALUE(IOC_BANK, 0xc1205a95),
	};

	EXPECT_EQ(0, count_changed(pins, ARRAY_SIZE(pins)));
}

TEST(struct_sizes_and_offsets)
{
	static const struct pin pins[] = {
		SIZE(ptr, 4), AT(ptr, hl, 0), AT(ptr, bank, 2), AT(ptr, pad, 3),
		SIZE(version, 24), AT(version, abi, 0), AT(version, policies, 4),
		AT(version, max_pools, 8), AT(version, max_pages, 12), AT(version, max_private, 16),
		AT(version, max_batch, 20),
		SIZE(machine, 16), AT(machine, ram, 0),
		SIZE(mark, 16), AT(mark, kind, 0), AT(mark, bank, 4), AT(mark, page, 8),
		AT(mark, count, 12),
		SIZE(param_info, 96), AT(param_info, name, 0), AT(param_info, choices, 16),
		AT(param_info, initial, 80), AT(param_info, min, 84), AT(param_info, max, 88),
		AT(param_info, pad, 92),
		SIZE(flag_info, 24), AT(flag_info, name, 0), AT(flag_info, value, 16),
		AT(flag_info, pad, 20),
		SIZE(op_info, 168), AT(op_info, name, 0), AT(op_info, summary, 16),
		AT(op_info, results, 96), AT(op_info, arg, 160), AT(op_info, pad, 164),
		SIZE(policy_info, 1728), AT(policy_info, policy, 0), AT(policy_info, max_size, 4),
		AT(policy_info, mop_flags, 8), AT(policy_info, mal_flags, 12),
		AT(policy_info, name, 16), AT(policy_info, summary, 32),
		AT(policy_info, sizes, 112), AT(policy_info, params, 192),
		AT(policy_info, flags, 672), AT(policy_info, ops, 1056),
		SIZE(mop, 40), AT(mop, handle, 0), AT(mop, flags, 4), AT(mop, policy, 8),
		AT(mop, segment, 9), AT(mop, slot, 10), AT(mop, bank, 11), AT(mop, given, 12),
		AT(mop, params, 16), AT(mop, pad, 36),
		SIZE(mal, 32), AT(mal, handle, 0), AT(mal, size, 4), AT(mal, flags, 8),
		AT(mal, slot, 12), AT(mal, ptr, 16), AT(mal, granted, 20), AT(mal, segment, 24),
		AT(mal, reclaimed, 28),
		SIZE(mfr, 16), AT(mfr, handle, 0), AT(mfr, size, 4), AT(mfr, ptr, 8),
		AT(mfr, pad, 12),
		SIZE(mcl, 8), AT(mcl, handle, 0), AT(mcl, pad, 4),
		SIZE(pages, 24), AT(pages, handle, 0), AT(pages, bank, 4), AT(pages, page, 8),
		AT(pages, count, 12), AT(pages, ptr, 16), AT(pages, pad, 20),
		SIZE(fma, 24), AT(fma, flags, 0), AT(fma, slot, 4), AT(fma, page, 8),
		AT(fma, count, 12), AT(fma, bank, 16), AT(fma, offset, 20),
		SIZE(ctl, 32), AT(ctl, handle, 0), AT(ctl, op, 4), AT(ctl, value, 8),
		AT(ctl, ptr, 12), AT(ctl, results, 16),
		SIZE(binding, 16), AT(binding, segment, 0), AT(binding, bank, 4),
		AT(binding, old_bank, 8), AT(binding, pad, 12),
		SIZE(bix, 16), AT(bix, ptr, 0), AT(bix, address, 4), AT(bix, segment, 8),
		AT(bix, old_bank, 12),
		SIZE(access, 16), AT(access, buffer, 0), AT(access, address, 8),
		AT(access, length, 12),
		SIZE(op, 48), AT(op, nr, 0), AT(op, result, 2), AT(op, link, 4), AT(op, words, 8),
		SIZE(batch, 24), AT(batch, ops, 0), AT(batch, op_size, 8), AT(batch, count, 12),
		AT(batch, flags, 16), AT(batch, done, 20),
		SIZE(stats, 104), AT(stats, metadata, 0), AT(stats, arena, 8), AT(stats, ram, 12),
		AT(stats, reserved, 28), AT(stats, swap, 32), AT(stats, free, 36),
		AT(stats, held, 40), AT(stats, granted, 44), AT(stats, requested, 48),
		AT(stats, spare, 52), AT(stats, unusable, 56), AT(stats, largest_run, 72),
		AT(stats, free_runs, 76), AT(stats, clients, 80), AT(stats, pools, 84),
		AT(stats, allocations, 88), AT(stats, peak_held, 92), AT(stats, refused, 96),
		SIZE(pool_info, 64), AT(pool_info, handle, 0), AT(pool_info, select, 4),
		AT(pool_info, policy, 8), AT(pool_info, segment, 12), AT(pool_info, flags, 16),
		AT(pool_info, allocations, 20), AT(pool_info, requested, 24),
		AT(pool_info, granted, 28), AT(pool_info, held, 32), AT(pool_info, spare, 36),
		AT(pool_info, runs, 40), AT(pool_info, banks, 44), AT(pool_info, metadata, 48),
		AT(pool_info, pad, 52), AT(pool_info, refused, 56),
		SIZE(bank_info, 288), AT(bank_info, bank, 0), AT(bank_info, present, 4),
		AT(bank_info, free, 8), AT(bank_info, reserved, 16), AT(bank_info, swap, 24),
		AT(bank_info, owners, 32),
	};

	EXPECT_EQ(0, count_changed(pins, ARRAY_SIZE(pins)));
}

TEST(flags_and_numbers)
{
	static const struct pin pins[] = {
		VALUE(MARK_RESERVED, 1), VALUE(MARK_SWAP, 2), VALUE(BATCH_STOP, 1),
		VALUE(POOL_NEXT, 1), VALUE(FLAT, 1 << 25), VALUE(RESIZE, 1 << 26),
		VALUE(ALIGN(1), 1 << 27), VALUE(ALIGN_MASK, 15 << 27), VALUE(MAX_ALIGNMENT, 4096),
		VALUE(POLICY_OZ, 0), VALUE(POLICY_EXEC, 1), VALUE(POLICY_PUDDLE, 2),
		VALUE(POLICY_OSMEM, 3), VALUE(POLICY_FAST, 4),
		VALUE(MM_FIX, 0x02), VALUE(MM_SLT, 0x04), VALUE(MM_EXC, 0x10), VALUE(MM_MUL, 0x20),
		VALUE(MM_S0, 0x00), VALUE(MM_S1, 0x40), VALUE(MM_S2, 0x80), VALUE(MM_S3, 0xc0),
		VALUE(MC_CI, 0x10), VALUE(MC_C1, 1), VALUE(MC_C2, 2), VALUE(MC_C3, 3),
		VALUE(MA_SLT, 0x10), VALUE(FM_CI, 0), VALUE(FM_C1, 1), VALUE(FM_C2, 2),
		VALUE(FM_C3, 3),
		VALUE(FM_NOF, 0x10), VALUE(FM_ANY, 0x20), VALUE(FM_FIX, 0x40), VALUE(FM_EVN, 0x80),
		VALUE(MEMF_ANY, 0), VALUE(MEMF_PUBLIC, 1), VALUE(MEMF_CHIP, 2), VALUE(MEMF_FAST, 4),
		VALUE(MEMF_LOCAL, 1 << 8), VALUE(MEMF_24BITDMA, 1 << 9), VALUE(MEMF_KICK, 1 << 10),
		VALUE(MEMF_CLEAR, 1 << 16), VALUE(MEMF_LARGEST, 1 << 17),
		VALUE(MEMF_REVERSE, 1 << 18),
		VALUE(MEMF_TOTAL, 1 << 19), VALUE(MEMF_VEC, 1 << 24),
		VALUE(MEMF_NO_EXPUNGE, 1U << 31),
		VALUE(EXEC_AVAIL, 0), VALUE(AVAIL_SELECTED, 0), VALUE(AVAIL_FREE, 1),
		VALUE(AVAIL_LARGEST, 2), VALUE(AVAIL_TOTAL, 3),
		VALUE(PUDDLE_SIZE, 0), VALUE(PUDDLE_THRESHOLD, 1), VALUE(PUDDLE_ORDER, 2),
		VALUE(PUDDLE_OLDEST, 0), VALUE(PUDDLE_NEWEST, 1), VALUE(PUDDLE_PEAK, 0),
		VALUE(LOADED_SIZE, 0), VALUE(LOADED_REACH, 0),
		VALUE(OSMEM_MODE, 0), VALUE(OSMEM_SIZE, 1), VALUE(OSMEM_MAXQUICK, 2),
		VALUE(OSMEM_QUICK, 0), VALUE(OSMEM_EMUTOS, 1), VALUE(OSMEM_TOS104, 2),
		VALUE(OSMEM_IDLE, 0), VALUE(OSMEM_BUSY, 1), VALUE(OSMEM_EXTEND, 2),
		VALUE(ARG_NUMBER, 0), VALUE(ARG_FLAGS, 1), VALUE(ARG_POINTER, 2),
	};

	EXPECT_EQ(0, count_changed(pins, ARRAY_SIZE(pins)));
}

TEST(the_struct_of_a_users_allocator)
{
	static const struct pin pins[] = {
		AT(allocator, identifier, 0), AT(allocator, name, sizeof(long)),
		AT(allocator, summary, 2 * sizeof(long)), AT(allocator, init, 3 * sizeof(long)),
		AT(allocator, alloc, 4 * sizeof(long)), AT(allocator, free, 5 * sizeof(long)),
		AT(allocator, one_pool, 6 * sizeof(long)),
		AT(allocator, layout, 6 * sizeof(long) + 4),
		AT(allocator, realloc, 6 * sizeof(long) + 8),
		AT(allocator, memalign, 7 * sizeof(long) + 8),
		VALUE(ALLOCATOR_LAYOUT, 0x5a388800 + 8 * sizeof(long) + 8),
	};

	EXPECT_EQ(0, count_changed(pins, ARRAY_SIZE(pins)));
}

TEST(netlink_commands_and_attributes)
{
	static const struct pin pins[] = {
		VALUE(GENL_VERSION, 1),
		VALUE(CMD_GET_STATS, 1), VALUE(CMD_GET_POOLS, 2), VALUE(CMD_GET_BANKS, 3),
		VALUE(CMD_POOL_OPENED, 4), VALUE(CMD_POOL_CLOSED, 5), VALUE(CMD_NO_ROOM, 6),
		VALUE(A_PAD, 1), VALUE(A_METADATA, 2), VALUE(A_ARENA, 3), VALUE(A_RAM, 4),
		VALUE(A_RESERVED, 5), VALUE(A_SWAP, 6), VALUE(A_FREE, 7), VALUE(A_HELD, 8),
		VALUE(A_GRANTED, 9), VALUE(A_REQUESTED, 10), VALUE(A_SPARE, 11),
		VALUE(A_UNUSABLE, 12),
		VALUE(A_LARGEST_RUN, 13), VALUE(A_FREE_RUNS, 14), VALUE(A_CLIENTS, 15),
		VALUE(A_POOLS, 16), VALUE(A_ALLOCATIONS, 17), VALUE(A_PEAK_HELD, 18),
		VALUE(A_HANDLE, 19), VALUE(A_PID, 20), VALUE(A_POLICY, 21), VALUE(A_SEGMENT, 22),
		VALUE(A_FLAGS, 23), VALUE(A_RUNS, 24), VALUE(A_BANKS, 25), VALUE(A_SIZE, 26),
		VALUE(A_BANK, 27), VALUE(A_FREE_MASK, 28), VALUE(A_RESERVED_MASK, 29),
		VALUE(A_SWAP_MASK, 30), VALUE(A_OWNERS, 31), VALUE(A_REFUSED, 32),
	};

	EXPECT_EQ(0, count_changed(pins, ARRAY_SIZE(pins)));
	EXPECT_STREQ("z88mem", Z88_GENL_NAME);
	EXPECT_STREQ("events", Z88_GENL_EVENTS);
}

/* The errors of the limits are pinned, by provoking them, in module_test.c. */
TEST(the_module_answers_with_these_errnos)
{
	struct z88_machine machine = { { 16384 } };
	struct z88_op ops[] = { { Z88_NR_MAL }, { Z88_NR_MFR, .link = 1 } };
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL | SLT, 0x40);
	char byte;

	ASSERT_GT(mal(z, pool, 16384), 0);
	EXPECT_EQ(-28, mal(z, pool, 1));
	EXPECT_EQ(-2, mcl(z, 0));
	EXPECT_EQ(-22, mfr(z, pool, 0x414000, 0));
	EXPECT_EQ(-34, mal(z, pool, 0));
	EXPECT_EQ(-6, axm(z, pool, 0, 0, 1));
	EXPECT_EQ(-13, z88_read(z, to_ptr(0x414000), &byte, 1));
	EXPECT_EQ(-1, mark(z, Z88_MARK_SWAP, 0x40, 0, 1));
	EXPECT_EQ(-16, call(z, Z88_IOC_PRIVATE, &machine));
	EXPECT_EQ(-14, call(z, Z88_IOC_MAL, NULL));
	EXPECT_EQ(-25, call(z, 0, NULL));
	ASSERT_EQ(2, batch(z, ops, 2, 0));
	EXPECT_EQ(-125, ops[1].result);
}

TEST(the_module_reports_its_version_and_policies)
{
	static const char *const names[] = { "oz", "exec", "puddle", "osmem", "fast" };
	DEFINE_CLIENT(z, open_shared());
	struct z88_policy_info info = {};
	struct z88_version version;

	ASSERT_EQ(0, call(z, Z88_IOC_VERSION, &version));
	EXPECT_EQ(Z88_ABI_VERSION, version.abi);
	for (; info.policy < ARRAY_SIZE(names); info.policy++) {
		ASSERT_EQ(0, call(z, Z88_IOC_POLICY, &info));
		EXPECT_STREQ(names[info.policy], info.name);
	}
}

TEST_HARNESS_MAIN
