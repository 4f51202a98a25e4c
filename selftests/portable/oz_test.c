// SPDX-License-Identifier: GPL-2.0
/* Each of OZ's schemes, and each of its errors. */
#include "harness.h"

TEST(one_bank_pools_take_the_most_free_bank)
{
	DEFINE_CLIENT(z, open_shared());
	const int first = mop(z, S1, 0), second = mop(z, S2, 0);

	/* Opening takes nothing, so both get bank 40; the third then sees it used. */
	EXPECT_EQ(0x404000, mal(z, first, 256));
	EXPECT_EQ(0x408100, mal(z, second, 256));
	EXPECT_EQ(0x41c000, mal(z, mop(z, S3, 0), 256));
}

TEST(mul_takes_the_highest_bank_of_slots_1_2_3_0)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 16, 16));
	const int pool = mop(z, S1 | MUL, 0);
	const int banks[] = { 0x41, 0x40, 0x80, 0xc0, 0x21, 0x20 };
	int pages[6 * 64], i;

	ASSERT_EQ(6 * 64, fill(z, pool, 256, pages));
	for (i = 0; i < 6 * 64; i++)
		EXPECT_EQ(banks[i / 64] << 16 | (0x4000 + i % 64 * 256), pages[i]);
}

TEST(exc_moves_to_the_most_free_bank_when_full)
{
	DEFINE_CLIENT(z, open_machine(0, 48, 0, 0));
	const int pool = mop(z, S1 | EXC, 0), other = mop(z, S1 | MUL, 0);

	ASSERT_EQ(0x404000, axm(z, other, 0x40, 0, 63));
	ASSERT_EQ(0x414000, axm(z, other, 0x41, 0, 1));
	EXPECT_EQ(0x407f00, mal(z, pool, 256));
	EXPECT_EQ(0x424000, mal(z, pool, 256));
	ASSERT_EQ(0, mcl(z, other));
	EXPECT_EQ(0x424100, mal(z, pool, 256));
}

TEST(fix_keeps_out_of_swap)
{
	DEFINE_CLIENT(z, open_shared());
	const int fixed = mop(z, S1 | MUL | FIX, 0), plain = mop(z, S1 | MUL, 0);

	EXPECT_EQ(0x214000, mal(z, fixed, 33 * 256));
	EXPECT_EQ(0x204000, mal(z, plain, 33 * 256));
	EXPECT_EQ(-ENOSPC, axm(z, fixed, 0x41, 0, 1));
	EXPECT_EQ(0x414000, axm(z, plain, 0x41, 0, 1));
	EXPECT_EQ(-ENOSPC, mop(z, S1 | FIX | SLT, 0x42));
}

TEST(slt_names_a_slot_or_a_bank)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 32, 0));
	const int exclusive = mop(z, S1 | EXC | MUL | SLT, 0x81);

	EXPECT_EQ(0x204000, mal(z, mop(z, S1 | SLT, Z88_MC_CI), 256));
	EXPECT_EQ(0x804000, mal(z, mop(z, S1 | MUL | SLT, Z88_MC_C2), 512));
	EXPECT_EQ(64, fill(z, mop(z, S1 | MUL | SLT, 0x40), 256, NULL));
	/* With MM_EXC it only counts at opening. */
	EXPECT_EQ(0x814000, mal(z, exclusive, 256));
	EXPECT_EQ(0x204100, mal(z, exclusive, 512));
	/* Only a pool that must choose a bank notices an empty slot when it opens. */
	EXPECT_EQ(-ENOSPC, mop(z, S1 | SLT, Z88_MC_C3));
	EXPECT_EQ(-ENOSPC, mal(z, mop(z, S1 | MUL | SLT, Z88_MC_C3), 1));
}

TEST(sizes_are_rounded_as_the_table_says)
{
	static const uint32_t sizes[][2] = {
		{ 1, 2 }, { 2, 2 }, { 253, 253 }, { 254, 253 }, { 255, 256 }, { 256, 256 },
		{ 257, 512 }, { 16384, 16384 },
	};
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0);
	uint32_t granted;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(sizes); i++) {
		const int pointer = mal_with(z, pool, sizes[i][0], 0, &granted);

		EXPECT_EQ(sizes[i][1], granted);
		EXPECT_EQ(0, mfr(z, pool, pointer, sizes[i][0]));
	}
}

/*
 *	offset 1            E2    EC    F6
 *	       |  hole ...  | 10  | 10  | 10  |
 */
TEST(chunks_are_cut_from_the_top_and_never_leave_one_byte)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0);

	EXPECT_EQ(0x7f40f6, mal(z, pool, 10));
	EXPECT_EQ(0x7f40ec, mal(z, pool, 10));
	EXPECT_EQ(0x7f40e2, mal(z, pool, 10));
	EXPECT_EQ(0x7f4001, mal(z, pool, 0xe1));
	ASSERT_EQ(0, mfr(z, pool, 0x7f40ec, 10));
	EXPECT_EQ(0x7f41f7, mal(z, pool, 9));
	EXPECT_EQ(0x7f4101, mal(z, pool, 246));
	EXPECT_EQ(0x7f40ee, mal(z, pool, 8));
	EXPECT_EQ(0x7f40ec, mal(z, pool, 2));
}

TEST(the_recent_page_goes_first_until_a_free)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0);

	ASSERT_EQ(0x7f409c, mal(z, pool, 100));
	ASSERT_EQ(0x7f4138, mal(z, pool, 200));
	ASSERT_EQ(0x7f4038, mal(z, pool, 100));
	EXPECT_EQ(0x7f402e, mal(z, pool, 10));
	ASSERT_EQ(0, mfr(z, pool, 0x7f402e, 0));
	EXPECT_EQ(0x7f412e, mal(z, pool, 10));
}

TEST(segment_0_counts_in_half_banks)
{
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	const int pool = mop(z, S0 | MUL, 0);

	EXPECT_EQ(0x402000, mal(z, pool, 256));
	EXPECT_EQ(0x412000, mal(z, pool, 8192));
	EXPECT_EQ(0x40 * 16384 + 8192, offset_of(0x412000));
	EXPECT_EQ(0x422000, mal(z, pool, 8192));
	EXPECT_EQ(-ERANGE, mal(z, pool, 8193));
	EXPECT_EQ(0x433f00, axm(z, pool, 0x43, 31, 1));
	EXPECT_EQ(-ENXIO, axm(z, pool, 0x43, 32, 1));
	/* The odd banks are out of reach. */
	EXPECT_EQ(62, fill(z, pool, 256, NULL));
	EXPECT_EQ(2 * 16384, stats_of(z).free);
}

TEST(a_names_the_card_for_one_call)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 32, 0));
	const int pool = mop(z, S1 | MUL | FIX, 0);

	EXPECT_EQ(0x814000, mal_in_slot(z, pool, 256, Z88_MA_SLT | 2));
	EXPECT_EQ(0x804000, mal_in_slot(z, pool, 512, 2));
	EXPECT_EQ(0x414000, mal(z, pool, 256));
	EXPECT_EQ(-ENOSPC, mal_in_slot(z, pool, 256, 3));
	EXPECT_EQ(-EINVAL, mal_in_slot(z, pool, 256, Z88_MA_SLT));
	EXPECT_EQ(-EINVAL, mal_in_slot(z, pool, 256, 4));
	EXPECT_EQ(-EINVAL, mal_in_slot(z, mop(z, S1, 0), 256, 1));
	EXPECT_EQ(-EINVAL, mal_in_slot(z, mop(z, S1 | MUL | EXC, 0), 256, 1));
	EXPECT_EQ(-EINVAL, mal_in_slot(z, mop(z, S1 | MUL | SLT, 1), 256, 1));
}

TEST(part_of_a_chunk_can_be_freed)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), chunk = mal(z, pool, 20);

	EXPECT_EQ(-EINVAL, mfr(z, pool, chunk + 1, 4));
	EXPECT_EQ(-EINVAL, mfr(z, pool, chunk, 19));
	EXPECT_EQ(-EINVAL, mfr(z, pool, chunk + 10, 11));
	EXPECT_EQ(-EINVAL, mfr(z, pool, chunk + 4, 0));
	EXPECT_EQ(0, mfr(z, pool, chunk + 4, 6));
	EXPECT_EQ(2, pool_info(z, pool).allocations);
	EXPECT_EQ(-EINVAL, mfr(z, pool, chunk, 20));
	EXPECT_EQ(0, mfr(z, pool, chunk + 10, 0));
	EXPECT_EQ(0, mfr(z, pool, chunk, 4));
	EXPECT_EQ(0, pool_info(z, pool).held);
}

TEST(whole_pages_of_a_block_can_be_freed)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), block = mal(z, pool, 1024);

	ASSERT_EQ(block + 1024, mal(z, pool, 512));
	EXPECT_EQ(-EINVAL, mfr(z, pool, block, 1025));
	EXPECT_EQ(-EINVAL, mfr(z, pool, block, 100));
	EXPECT_EQ(-EINVAL, mfr(z, pool, block + 128, 256));
	EXPECT_EQ(0, mfr(z, pool, block + 256, 256));
	EXPECT_EQ(0, mfr(z, pool, block + 512, 0));
	EXPECT_EQ(768, pool_info(z, pool).held);
}

TEST(explicit_pages_come_all_or_none)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 0, 0));
	const int pool = mop(z, S2 | MUL, 0);

	EXPECT_EQ(0x218400, axm(z, pool, 0x21, 4, 2));
	EXPECT_EQ(-ENOSPC, axm(z, pool, 0x21, 0, 5));
	EXPECT_EQ(0x218000, axm(z, pool, 0x21, 0, 4));
	EXPECT_EQ(-EINVAL, fxm(z, pool, 0x21, 5, 2));
	EXPECT_EQ(0, fxm(z, pool, 0x21, 3, 2));
	EXPECT_EQ(4 * 256, pool_info(z, pool).held);
	ASSERT_EQ(0x4180fe, mal(z, pool, 2));
	EXPECT_EQ(-EINVAL, fxm(z, pool, 0x41, 0, 1));
}

TEST(fma_finds_room_and_takes_nothing)
{
	DEFINE_CLIENT(z, open_shared());

	ASSERT_GT(axm(z, mop(z, S1 | MUL, 0), 0x20, 0, 2), 0);
	EXPECT_EQ(0x200200, fma_at(z, Z88_FM_ANY | Z88_FM_NOF, 0, 4));
	EXPECT_EQ(0x210100, fma_at(z, Z88_FM_CI, 1, 4));
	EXPECT_EQ(0x220100, fma_at(z, Z88_FM_EVN, 1, 4));
	EXPECT_EQ(0x212800, fma_at(z, Z88_FM_FIX, 40, 4));
	EXPECT_EQ(0xc00000, fma_at(z, Z88_FM_C3, 0, 64));
	EXPECT_EQ(512, stats_of(z).held);
}

TEST(rc_bad_is_einval)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), page = mal(z, pool, 256);

	EXPECT_EQ(-EINVAL, mop(z, S1 | 0x01, 0));
	EXPECT_EQ(-EINVAL, mop(z, S1 | 0x100, 0));
	EXPECT_EQ(-EINVAL, mop(z, S1 | SLT, 0));
	EXPECT_EQ(-EINVAL, mop(z, S1 | SLT, 0x1f));
	EXPECT_EQ(-EINVAL, mop(z, S1 | SLT, 0x100));
	EXPECT_EQ(-EINVAL, mfr(z, pool, page + 0x4000, 256));
	EXPECT_EQ(-EINVAL, mfr(z, pool, page - 0x4000, 256));
	EXPECT_EQ(-EINVAL, fma_at(z, 0x04, 0, 1));
	EXPECT_STREQ("RC_BAD", z88_error_name(-EINVAL));
}

TEST(rc_err_is_erange)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), one_bank = mop(z, S1, 0);

	EXPECT_EQ(-ERANGE, mal(z, pool, 0));
	EXPECT_EQ(-ERANGE, mal(z, pool, 16385));
	EXPECT_EQ(-ERANGE, mal(z, one_bank, 257));
	EXPECT_EQ(-ERANGE, axm(z, one_bank, 0x40, 0, 1));
	EXPECT_EQ(-ERANGE, axm(z, mop_any(z, Z88_POLICY_EXEC), 0x40, 0, 1));
	EXPECT_STREQ("RC_ERR", z88_error_name(-ERANGE));
}

TEST(rc_fail_is_enxio)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0);

	EXPECT_EQ(-ENXIO, axm(z, pool, 0x1f, 0, 1));
	EXPECT_EQ(-ENXIO, axm(z, pool, 0x100, 0, 1));
	EXPECT_EQ(-ENXIO, axm(z, pool, 0x40, 63, 2));
	EXPECT_EQ(-ENXIO, axm(z, pool, 0x40, UINT32_MAX, 2));
	EXPECT_EQ(-ENXIO, fma_at(z, Z88_FM_ANY, 60, 5));
	EXPECT_EQ(-ENXIO, fma_at(z, Z88_FM_NOF, 0, 65));
	EXPECT_STREQ("RC_FAIL", z88_error_name(-ENXIO));
}

TEST(rc_hand_is_enoent_in_every_call)
{
	DEFINE_CLIENT(z, open_shared());
	const int closed = mop(z, S1 | MUL, 0), page = mal(z, closed, 256);
	const int handles[] = { closed, 0, -1, closed + 1000 };
	size_t i;

	ASSERT_EQ(0, mcl(z, closed));
	for (i = 0; i < 100; i++)
		EXPECT_NE(closed, mop(z, S1 | MUL, 0));
	for (i = 0; i < ARRAY_SIZE(handles); i++) {
		EXPECT_EQ(-ENOENT, mal(z, handles[i], 1));
		EXPECT_EQ(-ENOENT, mfr(z, handles[i], page, 0));
		EXPECT_EQ(-ENOENT, mcl(z, handles[i]));
		EXPECT_EQ(-ENOENT, axm(z, handles[i], 0x40, 0, 1));
		EXPECT_EQ(-ENOENT, fxm(z, handles[i], 0x40, 0, 1));
		EXPECT_EQ(-ENOENT, command(z, handles[i], 0, 0, 0));
	}
	EXPECT_STREQ("RC_HAND", z88_error_name(-ENOENT));
}

TEST(rc_na_is_emfile)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	int pools = 0, last = 0, handle;

	/* Unchecked: checking so many pools after each would take minutes. */
	for (; (handle = z88_mop(z, S1 | MUL, 0)) > 0; pools++)
		last = handle;
	EXPECT_EQ(-EMFILE, handle);
	EXPECT_EQ(16384, pools);
	ASSERT_EQ(0, mcl(z, last));
	EXPECT_GT(mop(z, S1 | MUL, 0), last);
	EXPECT_STREQ("RC_NA", z88_error_name(-EMFILE));
}

TEST_HARNESS_MAIN
