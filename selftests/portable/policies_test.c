// SPDX-License-Identifier: GPL-2.0
/* The particulars of exec, puddle, osmem and fast, as fixed addresses. */
#include "harness.h"

static int pointers[Z88_ARENA_PAGES];

static struct z88_ctl avail(struct z88 *z, int pool, uint32_t flags)
{
	struct z88_ctl req = { pool, Z88_EXEC_AVAIL, flags };

	CHECK(!call(z, Z88_IOC_QUERY, &req));
	return req;
}

/* Leave dirt in a page that the pool keeps, and say whether the next block there is clean. */
static bool comes_zeroed(struct z88 *z, int pool, uint32_t flags)
{
	const int keeper = mal(z, pool, 64), dirty = mal(z, pool, 64);
	uint8_t bytes[64];

	CHECK(keeper > 0 && !z88_write(z, to_ptr(dirty), memset(bytes, 0xff, 64), 64));
	CHECK(!mfr(z, pool, dirty, 64) && mal_with(z, pool, 64, flags, NULL) == dirty);
	CHECK(!z88_read(z, to_ptr(dirty), bytes, 64));
	return all_bytes_are(bytes, 0, 64);
}

TEST(exec_prefers_fast_memory_and_honours_attributes)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 16, 0));
	const int pool = mop_any(z, Z88_POLICY_EXEC);

	EXPECT_EQ(0x804000, mal(z, pool, 1));
	EXPECT_EQ(0x804008, mal_with(z, pool, 16376, Z88_MEMF_FAST | Z88_MEMF_NO_EXPUNGE, NULL));
	EXPECT_EQ(-ENOSPC, mal_with(z, pool, 8, Z88_MEMF_FAST, NULL));
	EXPECT_EQ(0x204000, mal(z, pool, 8));
	EXPECT_EQ(0x207ff0, mal_with(z, pool, 9, Z88_MEMF_CHIP | Z88_MEMF_REVERSE, NULL));
	EXPECT_EQ(-ENOSPC, mal_with(z, pool, 8, Z88_MEMF_KICK, NULL));
	EXPECT_EQ(-EINVAL, mal_with(z, pool, 8, Z88_MEMF_LARGEST, NULL));
}

TEST(allocvec_leaves_room_for_its_header)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop_any(z, Z88_POLICY_EXEC);
	uint32_t granted;

	EXPECT_EQ(0x404004, mal_with(z, pool, 5, Z88_MEMF_VEC, &granted));
	EXPECT_EQ(12, granted);
	EXPECT_EQ(0x404010, mal(z, pool, 8));
	EXPECT_EQ(-EINVAL, mfr(z, pool, 0x404000, 0));
	EXPECT_EQ(0, mfr(z, pool, 0x404004, 0));
	EXPECT_EQ(0x414004, mal_with(z, pool, 16380, Z88_MEMF_VEC, NULL));
	EXPECT_EQ(-ERANGE, mal_with(z, pool, 16381, Z88_MEMF_VEC, NULL));
}

TEST(availmem_counts_the_pools_holes_and_free_pages)
{
	DEFINE_CLIENT(z, open_machine(16, 32, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_EXEC);

	ASSERT_GT(mal_with(z, pool, 100, Z88_MEMF_CHIP, NULL), 0);
	EXPECT_EQ(49152 - 104, avail(z, pool, 0).results[Z88_AVAIL_SELECTED]);
	EXPECT_EQ(16384 - 104, avail(z, pool, Z88_MEMF_CHIP | Z88_MEMF_LARGEST).results[0]);
	EXPECT_EQ(32768, avail(z, pool, Z88_MEMF_FAST | Z88_MEMF_TOTAL).results[0]);
	EXPECT_EQ(-EINVAL, call(z, Z88_IOC_QUERY, &(struct z88_ctl) { pool, 0, Z88_MEMF_VEC }));
}

TEST(clear_and_osmem_give_zeroes)
{
	DEFINE_CLIENT(z, open_shared());

	EXPECT_FALSE(comes_zeroed(z, mop_any(z, Z88_POLICY_EXEC), 0));
	EXPECT_TRUE(comes_zeroed(z, mop_any(z, Z88_POLICY_EXEC), Z88_MEMF_CLEAR));
	EXPECT_TRUE(comes_zeroed(z, mop_with(z, Z88_POLICY_PUDDLE, Z88_MEMF_CLEAR, 0, NULL), 0));
	EXPECT_TRUE(comes_zeroed(z, mop_any(z, Z88_POLICY_OSMEM), 0));
}

TEST(puddles_are_shared_up_to_the_threshold)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop_any(z, Z88_POLICY_PUDDLE);

	EXPECT_EQ(0x404000, mal(z, pool, 1024));
	EXPECT_EQ(0x405000, mal(z, pool, 1025));
	EXPECT_EQ(0x404400, mal(z, pool, 1));
	ASSERT_EQ(0, mfr(z, pool, 0x404000, 1024));
	ASSERT_EQ(0, mfr(z, pool, 0x404400, 1));
	EXPECT_EQ(1280, pool_info(z, pool).held);
	EXPECT_EQ(-EINVAL, mop_with(z, Z88_POLICY_PUDDLE, 0, 3, (uint32_t[]) { 512, 513 }));
}

TEST(osmem_packs_descriptors_into_shared_blocks)
{
	static const int emutos[] = { 2 + 4, 2 + 22, 2 + 40, 68 + 4 };
	static const int tos104[] = { 2 + 4, 2 + 20, 2 + 36, 2 + 52, 72 + 4 };
	DEFINE_CLIENT(z, open_shared());
	int pool = mop_any(z, Z88_POLICY_OSMEM);
	size_t i;

	for (i = 0; i < ARRAY_SIZE(emutos); i++)
		EXPECT_EQ(0x204000 + emutos[i], mal(z, pool, 16));
	EXPECT_EQ(116, fill(z, pool, 17, NULL));
	EXPECT_EQ(-ERANGE, mal(z, pool, 65));
	ASSERT_EQ(0, mcl(z, pool));

	pool = mop_with(z, Z88_POLICY_OSMEM, 0, 1, &(uint32_t) { Z88_OSMEM_TOS104 });
	for (i = 0; i < ARRAY_SIZE(tos104); i++)
		EXPECT_EQ(0x204000 + tos104[i], mal(z, pool, 1));
	EXPECT_EQ(0x204000 + 142, mal(z, pool, 68));
}

TEST(only_a_whole_block_request_reclaims_and_it_takes_all)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop_any(z, Z88_POLICY_OSMEM);
	struct z88_mal req = { pool, 64 };
	int i;

	ASSERT_EQ(118, fill(z, pool, 64, pointers));
	for (i = 0; i < 4; i++)
		ASSERT_EQ(0, command(z, pool, Z88_OSMEM_IDLE, 0, pointers[i]));
	ASSERT_EQ(0, command(z, pool, Z88_OSMEM_BUSY, 0, pointers[3]));
	EXPECT_EQ(-ENOSPC, mal(z, pool, 16));
	ASSERT_EQ(0, call(z, Z88_IOC_MAL, &req));
	EXPECT_EQ(3, req.reclaimed);
	EXPECT_EQ(-EINVAL, mfr(z, pool, pointers[0], 0));
	EXPECT_EQ(0, mfr(z, pool, pointers[3], 0));
}

TEST(extend_adds_blocks_all_or_none)
{
	DEFINE_CLIENT(z, open_machine(48, 0, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_OSMEM);

	EXPECT_EQ(-ENOSPC, command(z, pool, Z88_OSMEM_EXTEND, 1000, 0));
	EXPECT_EQ(-ERANGE, command(z, pool, Z88_OSMEM_EXTEND, UINT32_MAX, 0));
	EXPECT_EQ(31 * 256, pool_info(z, pool).held);
	EXPECT_EQ(0, command(z, pool, Z88_OSMEM_EXTEND, 300, 0));
	EXPECT_EQ(118 + 300, fill(z, pool, 64, NULL));
}

TEST(a_refused_osmem_pool_never_held_a_page)
{
	DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
	const uint32_t given = 1 << Z88_OSMEM_SIZE;
	uint32_t params[Z88_MAX_PARAMS] = { [Z88_OSMEM_SIZE] = 3 * 16384 + 257 };

	ASSERT_EQ(0, mark(z, Z88_MARK_RESERVED, 0x20, 1, 62));
	EXPECT_EQ(-ENOSPC, mop_with(z, Z88_POLICY_OSMEM, 0, given, params));
	EXPECT_EQ(0, stats_of(z).peak_held);
	params[Z88_OSMEM_SIZE]--;
	EXPECT_GT(mop_with(z, Z88_POLICY_OSMEM, 0, given, params), 0);
	EXPECT_EQ(256, stats_of(z).free);
}

TEST(an_emptied_exec_pool_keeps_the_map_of_one_bank)
{
	DEFINE_CLIENT(z, open_machine(256, 0, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_EXEC);
	uint32_t with_one;
	int i;

	ASSERT_EQ(0, mfr(z, pool, mal(z, pool, 8), 0));
	with_one = pool_info(z, pool).metadata;
	ASSERT_EQ(16, fill(z, pool, 16384, pointers));
	for (i = 0; i < 16; i++)
		ASSERT_EQ(0, mfr(z, pool, pointers[i], 0));
	EXPECT_EQ(with_one, pool_info(z, pool).metadata);
}

TEST(fast_starts_small_and_gives_up_spare_slabs_when_room_runs_out)
{
	DEFINE_CLIENT(z, open_machine(32, 0, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST), keeper = mal(z, pool, 8);
	uint32_t size;

	EXPECT_LE(pool_info(z, pool).held, 1024);
	for (size = 16; size <= 256; size += 8)
		ASSERT_EQ(0, mfr(z, pool, mal(z, pool, size), size));
	EXPECT_EQ(32 * 256, pool_info(z, pool).held);
	EXPECT_EQ(0x214000, mal(z, pool, 16384));
	EXPECT_EQ(0x204100, mal(z, pool, 16128));
	ASSERT_EQ(0, mfr(z, pool, 0x204100, 0));
	ASSERT_EQ(0, mfr(z, pool, keeper, 8));
	ASSERT_EQ(0, mfr(z, pool, 0x214000, 0));
	EXPECT_EQ(0, pool_info(z, pool).held);
}

TEST(fast_joins_its_own_holes_with_the_free_pages_beside_them)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST);

	ASSERT_EQ(0x404000, mal(z, pool, 513));
	EXPECT_EQ(0x404208, mal(z, pool, 16384 - 520));
}

TEST(fast_gives_back_what_it_has_no_use_for)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	uint32_t kind, size;
	int count;

	for (kind = Z88_POLICY_FAST; kind < FIRST_FLAT_KIND + 3; kind += 3) {
		for (size = 200; size < 5000; size *= 4) {
			const int pool = mop_any(z, kind);

			for (count = fill(z, pool, size, pointers); count > 1; count--)
				ASSERT_EQ(0, mfr(z, pool, pointers[count - 1], 0));
			EXPECT_LE(pool_info(z, pool).held, 32768);
			ASSERT_EQ(0, mcl(z, pool));
		}
	}
}

TEST(a_flat_stretch_ends_with_the_slot_but_for_fast_with_the_ram)
{
	DEFINE_CLIENT(z, open_machine(512, 1024, 1024, 0));
	const int exec = mop_with(z, Z88_POLICY_EXEC, Z88_FLAT, 0, NULL);
	const int fast = mop_with(z, Z88_POLICY_FAST, Z88_FLAT, 0, NULL);

	EXPECT_EQ(-ENOSPC, mal(z, exec, (1 << 20) + 1));
	EXPECT_EQ(-ENOSPC, mal_with(z, exec, Z88_ARENA_SIZE, Z88_MEMF_VEC, NULL));
	EXPECT_EQ(0x404000, mal(z, exec, 1 << 20));
	EXPECT_EQ(0, mfr(z, exec, 0x404000, 1 << 20));
	EXPECT_EQ(-ENOSPC, mal(z, fast, (2560 << 10) + 1));
	EXPECT_EQ(0x204000, mal(z, fast, 2560 << 10));
	EXPECT_EQ(-EINVAL, mop_with(z, Z88_POLICY_OZ, Z88_FLAT, 0, NULL));
	EXPECT_EQ(-EINVAL, mop_with(z, Z88_POLICY_OSMEM, Z88_FLAT, 0, NULL));
}

TEST_HARNESS_MAIN
