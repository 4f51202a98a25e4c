// SPDX-License-Identifier: GPL-2.0
/* How memory breaks up, what each system is known for, and the figures that show it. */
#include "harness.h"

static int pointers[Z88_ARENA_PAGES];

/*	| A . A . A . A . |  half is free, and no two pages are neighbours */
TEST(a_checkerboard_refuses_a_block_and_then_serves_it)
{
	DEFINE_CLIENT(z, open_machine(0, 32, 0, 0));
	const int pool = mop(z, S1 | MUL, 0), count = fill(z, pool, 256, pointers);
	struct z88_stats stats;
	int i;

	for (i = 1; i < count; i += 2)
		ASSERT_EQ(0, mfr(z, pool, pointers[i], 256));
	stats = stats_of(z);
	EXPECT_EQ(16384, stats.free);
	EXPECT_EQ(64, stats.free_runs);
	EXPECT_EQ(256, stats.largest_run);
	EXPECT_EQ(0, stats.unusable[0]);
	EXPECT_EQ(16384, stats.unusable[1]);
	EXPECT_EQ(-ENOSPC, mal(z, pool, 512));

	ASSERT_EQ(0, mfr(z, pool, pointers[2], 256));
	EXPECT_EQ(pointers[1], mal(z, pool, 768));
}

TEST(a_one_bank_pool_fills_while_the_machine_has_room)
{
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));

	EXPECT_EQ(64, fill(z, mop(z, S1, 0), 256, NULL));
	EXPECT_EQ(3 * 16384, stats_of(z).free);
	EXPECT_EQ(0x414000, mal(z, mop(z, S1, 0), 256));
}

/*	| 40: blocks ->     | 41 | 42 |     <- pages :43 | */
TEST(blocks_and_pages_grow_toward_each_other)
{
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	const int pool = mop(z, S1 | MUL, 0);
	int i, j;

	for (i = 0; i < 32; i++) {
		EXPECT_EQ(0x40 + i / 16, mal(z, pool, 1024) >> 16);
		for (j = 0; j < 4; j++)
			EXPECT_EQ(0x43 - i / 16, mal(z, pool, 256) >> 16);
	}
	EXPECT_EQ(0, stats_of(z).free);
}

TEST(full_emptied_and_full_again_with_the_same_count)
{
	static const uint32_t sizes[] = { 30, 64, 256, 1000 };
	DEFINE_CLIENT(z, open_machine(16, 16, 0, 0));
	uint32_t kind, size;
	int i;

	for (kind = 0; kind < nr_kinds(z); kind++) {
		const uint32_t largest = largest_size(kind);

		for (size = 0; size < ARRAY_SIZE(sizes) && sizes[size] <= largest; size++) {
			const int pool = mop_any(z, kind);
			const int count = fill(z, pool, sizes[size], pointers);

			EXPECT_GT(count, kind < FIRST_LOADED_KIND ? 20 : 3);
			for (i = 0; i < count; i++)
				ASSERT_EQ(0, mfr(z, pool, pointers[i * 7919 % count], 0));
			EXPECT_EQ(count, fill(z, pool, sizes[size], NULL));
			ASSERT_EQ(0, mcl(z, pool));
		}
	}
}

/* Long-lived small blocks, each after a short-lived large one. Then ask for half a bank. */
static int after_interleaving(uint8_t kind, uint32_t small_flags, uint32_t *free_bytes)
{
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	const int pool = mop_any(z, kind);
	int i;

	for (i = 0; i < 28; i++) {
		pointers[i] = mal(z, pool, 2016);
		CHECK(mal_with(z, pool, 32, small_flags, NULL) > 0);
	}
	while (i--)
		CHECK(!mfr(z, pool, pointers[i], 2016));
	*free_bytes = stats_of(z).free;
	return mal(z, pool, 16384);
}

TEST(first_fit_fails_a_large_request_with_half_of_memory_free)
{
	uint32_t free_bytes;

	EXPECT_EQ(-ENOSPC, after_interleaving(Z88_POLICY_EXEC, 0, &free_bytes));
	EXPECT_GT(free_bytes, 32768);
}

TEST(reverse_and_puddles_keep_small_blocks_out_of_the_way)
{
	uint32_t free_bytes;

	EXPECT_EQ(0x404000, after_interleaving(Z88_POLICY_EXEC, Z88_MEMF_REVERSE, &free_bytes));
	EXPECT_EQ(0x414000, after_interleaving(Z88_POLICY_PUDDLE, 0, &free_bytes));
}

/* Fill a default-sized pool with one size, free it all, and ask for another. */
static int after_changing_size(uint32_t mode)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop_with(z, Z88_POLICY_OSMEM, 0, 1, &mode);
	int count = fill(z, pool, 32, pointers);

	while (count--)
		CHECK(!mfr(z, pool, pointers[count], 32));
	return mal(z, pool, 64);
}

TEST(quick_runs_out_while_other_chains_hold_blocks_and_emutos_does_not)
{
	EXPECT_EQ(-ENOSPC, after_changing_size(Z88_OSMEM_QUICK));
	EXPECT_EQ(0x204002, after_changing_size(Z88_OSMEM_EMUTOS));
}

/* How many folders of 1000 can be visited, each leaving an idle node behind. */
static int folders_visited(uint32_t mode)
{
	DEFINE_CLIENT(z, open_machine(32, 0, 0, 0));
	const int pool = mop_with(z, Z88_POLICY_OSMEM, 0, 1, &mode);
	int visited, node;

	for (visited = 0; visited < 1000 && (node = mal(z, pool, 64)) > 0; visited++)
		CHECK(!command(z, pool, Z88_OSMEM_IDLE, 0, node));
	return visited;
}

TEST(emutos_survives_by_reclaiming_where_tos104_stops)
{
	EXPECT_EQ(111, folders_visited(Z88_OSMEM_TOS104));
	EXPECT_EQ(1000, folders_visited(Z88_OSMEM_EMUTOS));
}

TEST(statistics_of_the_empty_default_machine)
{
	DEFINE_CLIENT(z, open_shared());
	const struct z88_stats stats = stats_of(z);
	const struct z88_stats expected = {
		.ram = { 512 << 10, 1 << 20, 1 << 20, 1 << 20 }, .swap = 40 << 10,
		.free = 3584 << 10, .largest_run = 16384, .free_runs = 224, .clients = 1,
		.metadata = stats.metadata, .peak_held = stats.peak_held, .refused = stats.refused,
	};

	EXPECT_EQ(0, memcmp(&expected, &stats, sizeof(stats)));
	EXPECT_GT(stats.metadata, 0);
}

TEST(statistics_of_a_completely_full_arena)
{
	DEFINE_CLIENT(z, open_machine(1024, 1024, 1024, 1024));
	const int pool = mop(z, S1 | MUL, 0), count = fill(z, pool, 16383, NULL);
	const struct z88_stats stats = stats_of(z);
	const struct z88_stats expected = {
		.ram = { 1 << 20, 1 << 20, 1 << 20, 1 << 20 }, .held = 4 << 20,
		.peak_held = 4 << 20, .refused = 1,
		.granted = 4 << 20, .requested = 256 * 16383, .clients = 1, .pools = 1,
		.allocations = 256, .metadata = stats.metadata, .arena = stats.arena,
	};

	EXPECT_EQ(256, count);
	EXPECT_NE(0, stats.arena);
	EXPECT_EQ(0, memcmp(&expected, &stats, sizeof(stats)));
	EXPECT_EQ(256, pool_info(z, pool).runs);
	EXPECT_EQ(256, pool_info(z, pool).banks);
	EXPECT_EQ(-ENOSPC, mop(z, S1, 0));
	EXPECT_GT(mop(z, S1 | MUL, 0), 0);
}

TEST(bookkeeping_follows_the_ram_and_a_new_pool_has_little)
{
	DEFINE_CLIENT(small, open_machine(32, 0, 0, 0));
	DEFINE_CLIENT(large, open_machine(1024, 1024, 1024, 1024));
	uint32_t kind;

	EXPECT_LE(stats_of(small).metadata, 5120);
	EXPECT_LE(stats_of(large).metadata, Z88_ARENA_SIZE / 25);
	for (kind = 0; kind < nr_kinds(large); kind++)
		EXPECT_LE(pool_info(large, mop_any(large, kind)).metadata, 1024);
}

TEST(a_loaded_allocators_holes_are_the_gaps_between_its_blocks)
{
	static const uint32_t sizes[] = { 20000, 100, 2000, 100, 300, 100 };
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	struct z88_mop req = { .segment = 1 };
	int blocks[ARRAY_SIZE(sizes)];
	struct z88_stats stats;
	size_t i;

	if (nr_kinds(z) <= FIRST_LOADED_KIND)
		SKIP(return, "needs the textbook allocators");
	req.policy = policy_named("first-fit");
	ASSERT_EQ(0, call(z, Z88_IOC_MOP, &req));
	for (i = 0; i < ARRAY_SIZE(sizes); i++)
		blocks[i] = mal(z, (int)req.handle, sizes[i]);
	for (i = 0; i < ARRAY_SIZE(sizes); i += 2)
		ASSERT_EQ(0, mfr(z, (int)req.handle, blocks[i], 0));
	stats = stats_of(z);
	EXPECT_EQ(0, stats.unusable[0]);
	EXPECT_EQ(blocks[5] - blocks[3] - 100, stats.unusable[1]);
	EXPECT_EQ(blocks[5] - blocks[1] - 200, stats.unusable[2]);
	EXPECT_EQ(stats.unusable[2], stats.unusable[3]);
	for (i = 1; i < ARRAY_SIZE(sizes); i += 2)
		ASSERT_EQ(0, mfr(z, (int)req.handle, blocks[i], 0));
	EXPECT_EQ(0, stats_of(z).unusable[3]);
}

TEST(a_loaded_allocators_spare_memory_is_all_that_its_blocks_leave)
{
	DEFINE_CLIENT(z, open_machine(0, 256, 0, 0));
	uint32_t kind;

	if (nr_kinds(z) <= FIRST_LOADED_KIND)
		SKIP(return, "needs the textbook allocators");
	for (kind = FIRST_LOADED_KIND; kind < nr_kinds(z); kind++) {
		const int pool = mop_with(z, opening_of(kind).policy, 0, 0, NULL);
		const int block = mal(z, pool, 50000);

		EXPECT_EQ(256 * 1024 - 50000, pool_info(z, pool).spare);
		ASSERT_EQ(0, mfr(z, pool, block, 0));
		EXPECT_EQ(256 * 1024, pool_info(z, pool).spare);
		EXPECT_EQ(0, stats_of(z).unusable[3]);
		ASSERT_EQ(0, mcl(z, pool));
	}
}

TEST(holes_inside_pages_count_as_spare)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	struct z88_stats stats;

	ASSERT_GT(mal(z, mop(z, S1, 0), 55), 0);
	ASSERT_GT(mal(z, mop_any(z, Z88_POLICY_PUDDLE), 96), 0);
	stats = stats_of(z);
	EXPECT_EQ(200 + 4000, stats.spare);
	EXPECT_EQ(200, stats.unusable[1]);
	EXPECT_EQ(200 + 4000, stats.unusable[2]);
	EXPECT_EQ(stats.free + stats.spare, stats.unusable[3]);
}

TEST(a_listing_goes_on_after_a_pool_that_was_closed)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_pool_info info = { .select = Z88_POOL_NEXT };
	int pools[3];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(pools); i++)
		pools[i] = mop(z, S1, 0);
	for (i = 0; i < ARRAY_SIZE(pools); i++) {
		ASSERT_EQ(0, call(z, Z88_IOC_POOL, &info));
		ASSERT_EQ((uint32_t)pools[i], info.handle);
		if (i)
			ASSERT_EQ(0, mcl(z, (int)info.handle));
	}
	EXPECT_EQ(-ENOENT, call(z, Z88_IOC_POOL, &info));
}

TEST(a_file_sees_its_own_pools_and_pages_only)
{
	DEFINE_CLIENT(z, open_shared());
	DEFINE_CLIENT(other, open_shared());
	const int first = mop(z, S1 | MUL, 0), foreign = mop(other, S1 | MUL, 0);
	const int second = mop_any(z, Z88_POLICY_FAST);
	struct z88_pool_info info = { .select = Z88_POOL_NEXT };
	struct z88_bank_info bank = { .bank = 0x7f };

	ASSERT_EQ(0x7f4000, mal(z, first, 256));
	ASSERT_EQ(0x7f4100, mal(other, foreign, 256));
	ASSERT_EQ(0, call(z, Z88_IOC_BANK, &bank));
	EXPECT_EQ(~3ULL, bank.free);
	EXPECT_EQ((uint32_t)first, bank.owners[0]);
	EXPECT_EQ(0, bank.owners[1]);

	ASSERT_EQ(0, call(z, Z88_IOC_POOL, &info));
	EXPECT_EQ((uint32_t)first, info.handle);
	ASSERT_EQ(0, call(z, Z88_IOC_POOL, &info));
	EXPECT_EQ((uint32_t)second, info.handle);
	EXPECT_EQ(Z88_POLICY_FAST, info.policy);
	EXPECT_EQ(-ENOENT, call(z, Z88_IOC_POOL, &info));
	EXPECT_EQ(-ENOENT, call(z, Z88_IOC_POOL, &(struct z88_pool_info) { .handle = foreign }));
	EXPECT_EQ(3, stats_of(z).pools);
}

TEST_HARNESS_MAIN
