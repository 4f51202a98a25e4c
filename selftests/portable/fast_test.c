// SPDX-License-Identifier: GPL-2.0
/* Which pages fast keeps and gives back, and how it resizes when room is short. */
#include "harness.h"

#define KIB	1024

static int pointers[Z88_ARENA_PAGES];
static struct z88_ptr thinned[Z88_ARENA_PAGES];

TEST(an_empty_slab_behind_a_partly_used_one_is_given_up_when_room_runs_out)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST);
	const int first = mal(z, pool, 128), second = mal(z, pool, 128), third = mal(z, pool, 128);

	ASSERT_GT(second, 0);
	ASSERT_EQ(0, mfr(z, pool, third, 0));
	ASSERT_EQ(0, mfr(z, pool, first, 0));
	EXPECT_EQ(third, mal(z, pool, 16 * KIB - 256));
}

/* A hash of every address and of the pages held, over random calls beside @neighbours pools. */
static uint64_t history_beside_empty_pools(int neighbours)
{
	DEFINE_CLIENT(z, open_machine(0, 128, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST);
	uint64_t seed = 1, hash = 0;
	uint32_t step, live = 0;

	while (neighbours--)
		CHECK(mop_any(z, neighbours % 2 ? Z88_POLICY_FAST : Z88_POLICY_EXEC) > 0);
	for (step = 0; step < 2000; step++) {
		if (live && pick(&seed, 100) < (step < 1200 ? 35 : 70)) {
			const uint32_t which = pick(&seed, live);

			CHECK(!mfr(z, pool, pointers[which], 0));
			pointers[which] = pointers[--live];
		} else {
			pointers[live] = mal(z, pool, pick_size(&seed, Z88_BANK_SIZE));
			hash = hash * 31 + (uint32_t)pointers[live];
			if (pointers[live] > 0)
				live++;
		}
		hash = hash * 31 + pool_info(z, pool).held;
	}
	CHECK(stats_of(z).peak_held > 120 * KIB);
	return hash;
}

TEST(empty_pools_change_nothing_for_their_neighbour)
{
	const uint64_t alone = history_beside_empty_pools(0);

	EXPECT_EQ(alone, history_beside_empty_pools(1));
	EXPECT_EQ(alone, history_beside_empty_pools(8));
}

/* The bytes that a pool of 1M gives back when it frees 8K, beside 8 pools of @bytes each. */
static uint32_t given_back_beside_pools_of(uint32_t bytes)
{
	DEFINE_CLIENT(z, open_machine(512, 1024, 1024, 1024));
	const int pool = mop_any(z, Z88_POLICY_FAST);
	uint32_t held;
	int i;

	for (i = 0; i < 128; i++)
		pointers[i] = mal(z, pool, 8 * KIB);
	for (i = 0; i < 8; i++)
		CHECK(mal(z, mop_with(z, Z88_POLICY_EXEC, Z88_FLAT, 0, NULL), bytes) > 0);
	held = pool_info(z, pool).held;
	CHECK(!mfr(z, pool, pointers[0], 0));
	return held - pool_info(z, pool).held;
}

TEST(only_neighbours_that_hold_much_memory_crowd_a_pool)
{
	EXPECT_EQ(0, given_back_beside_pools_of(8));
	EXPECT_EQ(8 * KIB, given_back_beside_pools_of(128 * KIB));
}

/* The bytes that a crowded pool of 64K gives back when it frees 1K, beside @banks banks of 16. */
static uint32_t short_hole_given_back_beside(int banks)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST), neighbour = mop(z, S1 | MUL, 0);
	int i;

	while (banks--)
		CHECK(mal(z, neighbour, 16 * KIB) > 0);
	for (i = 0; i < 64; i++)
		pointers[i] = mal(z, pool, KIB);
	CHECK(!mfr(z, pool, pointers[1], 0));
	return 64 * KIB - pool_info(z, pool).held;
}

TEST(a_crowded_pool_keeps_a_short_hole_until_the_arena_is_three_quarters_full)
{
	EXPECT_EQ(0, short_hole_given_back_beside(8));
	EXPECT_EQ(KIB, short_hole_given_back_beside(9));
}

TEST(a_crowded_pool_leaves_at_most_a_third_of_its_pages_unused)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST);
	int i;

	ASSERT_GT(mal(z, mop_with(z, Z88_POLICY_EXEC, Z88_FLAT, 0, NULL), 64 * KIB), 0);
	for (i = 0; i < 64; i++)
		pointers[i] = mal(z, pool, KIB);
	for (i = 0; i < 64; i += 2) {
		ASSERT_EQ(0, mfr(z, pool, pointers[i], 0));
		EXPECT_LE(2 * pool_info(z, pool).held, 3 * pool_info(z, pool).granted);
	}
}

/* Pools that grow side by side get single pages in turn, so most of their holes are one page. */
TEST(a_crowded_pool_in_a_nearly_full_arena_gives_back_a_single_page)
{
	DEFINE_CLIENT(z, open_machine(0, 128, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST), neighbour = mop_any(z, Z88_POLICY_FAST);
	int i;

	ASSERT_GT(mal(z, mop_with(z, Z88_POLICY_EXEC, Z88_FLAT, 0, NULL), 96 * KIB), 0);
	/*
	 * Each block takes one page. Blocks 0 to 2 are consecutive, so freeing block 1 leaves a
	 * hole inside a run of the pool's pages. Block 3 has a page of the neighbour on each side.
	 */
	for (i = 0; i < 5; i++) {
		if (i >= 3)
			ASSERT_GT(mal(z, neighbour, 256), 0);
		pointers[i] = mal(z, pool, 256);
	}
	ASSERT_EQ(5 * 256, pool_info(z, pool).held);
	ASSERT_EQ(0, mfr(z, pool, pointers[1], 0));
	EXPECT_EQ(4 * 256, pool_info(z, pool).held);
	ASSERT_EQ(0, mfr(z, pool, pointers[3], 0));
	EXPECT_EQ(3 * 256, pool_info(z, pool).held);
}

TEST(a_nearly_idle_pool_gives_back_parts_of_banks)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST);
	int i;

	ASSERT_EQ(256, fill(z, pool, KIB, pointers));
	for (i = 0; i < 256; i++)
		if (i % 16)
			ASSERT_EQ(0, mfr(z, pool, pointers[i], 0));
	EXPECT_LE(pool_info(z, pool).held, 3 * pool_info(z, pool).granted);
}

/* Fill half of 256K with blocks of @size, and free all but one in @stride, thinning them evenly. */
static struct z88_pool_info after_thinning(uint32_t size, int stride)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST), count = 128 * KIB / (int)size;
	int step, i;

	for (i = 0; i < count; i++)
		CHECK(z88_mal(z, pool, size, 0, &thinned[i]) > 0);
	for (step = 1; step < stride; step *= 2)
		for (i = step; i < count; i += 2 * step)
			CHECK(!z88_mfr(z, pool, thinned[i], 0));
	after_call(z);
	return pool_info(z, pool);
}

TEST(a_pool_that_keeps_a_few_scattered_blocks_gives_back_the_pages_between_them)
{
	static const uint32_t sizes[] = { 264, 512, KIB, 3 * KIB };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(sizes); i++) {
		const struct z88_pool_info info = after_thinning(sizes[i], 4);

		EXPECT_LE(info.held, 3 * info.granted + info.allocations * 128)
			TH_LOG("blocks of %u", sizes[i]);
	}
	/* Each of these blocks pins a slab of two pages, and a sixteenth of the RAM may be kept. */
	EXPECT_LE(after_thinning(8, 512).held, 32 * 512 + 16 * KIB + 16 * KIB);
}

TEST(slots_are_zeroed_when_the_pool_grows_across_banks)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	const int pool = mop_with(z, Z88_POLICY_FAST, Z88_FLAT, 0, NULL);
	uint8_t *ram = z88_map(z);
	int block;

	memset(ram + offset_of(0x404000), 0xee, (size_t)256 * KIB);
	ASSERT_GT(mal(z, mop_any(z, Z88_POLICY_EXEC), 8), 0);
	while ((block = mal(z, pool, 256)) > 0)
		ASSERT_TRUE(all_bytes_are(ram + offset_of(block), 0, 256));
	EXPECT_EQ(0, stats_of(z).free);
}

/* No bit of the pointer may go unchecked: not the segment's, the bank's or the padding's. */
TEST(a_pointer_that_is_wrong_in_any_one_bit_frees_nothing)
{
	DEFINE_CLIENT(z, open_machine(1024, 1024, 1024, 1024));
	uint32_t size, bit;

	for (size = 8; size <= 264; size += 8) {
		const int pool = mop_any(z, Z88_POLICY_FAST), block = mal(z, pool, size);

		for (bit = 0; bit < 32; bit++) {
			const uint32_t word = block ^ 1U << bit;
			const struct z88_ptr wrong = { word, word >> 16, word >> 24 };

			EXPECT_EQ(-EINVAL, z88_mfr(z, pool, wrong, 0));
		}
		EXPECT_EQ(0, mfr(z, pool, block, 0));
	}
}

static void write_pattern(struct z88 *z, int block, uint32_t size)
{
	static uint8_t bytes[64 * KIB];
	uint32_t i;

	for (i = 0; i < size; i++)
		bytes[i] = i % 251;
	CHECK(!z88_write(z, to_ptr(block), bytes, size));
}

static bool has_pattern(struct z88 *z, int block, uint32_t size)
{
	static uint8_t bytes[64 * KIB];
	uint32_t i;

	CHECK(!z88_read(z, to_ptr(block), bytes, size));
	for (i = 0; i < size; i++)
		if (bytes[i] != i % 251)
			return false;
	return true;
}

TEST(a_shrink_in_a_full_arena_frees_the_rest_of_the_block)
{
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	const int pool = mop_with(z, Z88_POLICY_FAST, Z88_FLAT, 0, NULL);
	int block = mal(z, pool, 64 * KIB);

	write_pattern(z, block, 40);
	block = resize_to(z, pool, block, 40);
	ASSERT_GT(block, 0);
	EXPECT_TRUE(has_pattern(z, block, 40));
	EXPECT_EQ(40, pool_info(z, pool).granted);
	EXPECT_GT(mal(z, pool, 63 * KIB), 0);
}

TEST(a_shrink_with_no_room_for_a_slab_keeps_the_least_large_block)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_FAST), block = mal(z, pool, 512);

	ASSERT_GT(mal(z, pool, 16 * KIB - 512), 0);
	EXPECT_EQ(block, resize_to(z, pool, block, 40));
	EXPECT_EQ(16 * KIB - 512 + 264, pool_info(z, pool).granted);
	EXPECT_EQ(0, mfr(z, pool, block, 264));
}

/* The room around the block is the pool's own holes, the arena's free pages, or some of each. */
TEST(a_block_can_grow_over_all_the_room_on_both_sides_of_it)
{
	static const uint32_t sizes[] = { 0, 264, 1000, 4 * KIB, 17 * KIB, 20 * KIB + 8 };
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	size_t i, j;

	for (i = 0; i < ARRAY_SIZE(sizes); i++) {
		for (j = 1; j < ARRAY_SIZE(sizes); j++) {
			const int pool = mop_with(z, Z88_POLICY_FAST, Z88_FLAT, 0, NULL);
			const int keeper = sizes[i] ? mal(z, pool, sizes[i]) : 0;
			const int before = mal(z, pool, sizes[j]), block = mal(z, pool, 22 * KIB);
			const uint32_t room = 64 * KIB - sizes[i];

			ASSERT_GE(keeper, 0);
			write_pattern(z, block, 22 * KIB);
			ASSERT_EQ(0, mfr(z, pool, before, 0));
			EXPECT_EQ(-ENOSPC, resize_to(z, pool, block, room + 1));
			ASSERT_EQ(before, resize_to(z, pool, block, room));
			EXPECT_TRUE(has_pattern(z, before, 22 * KIB));
			ASSERT_EQ(0, mcl(z, pool));
		}
	}
}

TEST(a_block_does_not_slide_over_another_pools_page_or_out_of_its_bank)
{
	DEFINE_CLIENT(z, open_machine(0, 32, 0, 0));
	const int other = mop(z, S1 | MUL, 0), pool = mop_any(z, Z88_POLICY_FAST);
	int block;

	ASSERT_GT(axm(z, other, 0x40, 0, 64), 0);
	ASSERT_GT(axm(z, other, 0x41, 0, 16), 0);
	block = mal(z, pool, 12 * KIB);
	ASSERT_EQ(0, fxm(z, other, 0x40, 60, 4));
	ASSERT_EQ(0, fxm(z, other, 0x41, 1, 15));
	EXPECT_EQ(-ENOSPC, resize_to(z, pool, block, 16 * KIB));
	EXPECT_EQ(12 * KIB, pool_info(z, pool).held);
	ASSERT_EQ(0, fxm(z, other, 0x41, 0, 1));
	EXPECT_EQ(0x414000, resize_to(z, pool, block, 16 * KIB));
}

TEST(a_free_that_is_linked_to_a_failed_resize_is_cancelled_and_the_block_stays)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	const int pool = mop_with(z, Z88_POLICY_FAST, Z88_FLAT, 0, NULL);
	struct z88_op ops[] = {
		{ Z88_NR_MAL, .mal = { pool, 1000 } },
		{ Z88_NR_MAL, .link = 1, .mal = { 0, 32 * KIB, Z88_RESIZE } },
		{ Z88_NR_MFR, .link = 2 },
	};

	ASSERT_EQ(3, batch(z, ops, 3, 0));
	EXPECT_EQ(-ENOSPC, ops[1].result);
	EXPECT_EQ(-ECANCELED, ops[2].result);
	EXPECT_EQ(0, mfr(z, pool, from_ptr(ops[0].mal.ptr), 1000));
}

TEST_HARNESS_MAIN
