// SPDX-License-Identifier: GPL-2.0
/* Allocations as real memory: reading, writing, bindings, and isolation. */
#include "harness.h"

static int access_at(struct z88 *z, unsigned long request, uint32_t address, void *buffer,
		     uint32_t length)
{
	return call(z, request, &(struct z88_access) { (uintptr_t)buffer, address, length });
}

static int bind_bank(struct z88 *z, unsigned long request, uint32_t segment, uint32_t bank)
{
	struct z88_binding req = { segment, bank };

	return call(z, request, &req) ?: (int)req.old_bank;
}

TEST(access_is_all_or_nothing_within_held_pages)
{
	DEFINE_CLIENT(z, open_shared());
	const int block = mal(z, mop(z, S1 | MUL, 0), 512);
	char text[8] = "";

	EXPECT_EQ(0, z88_write(z, to_ptr(block + 253), "across", 6));
	EXPECT_EQ(0, z88_read(z, to_ptr(block + 253), text, 6));
	EXPECT_STREQ("across", text);
	EXPECT_EQ(-EACCES, z88_write(z, to_ptr(block + 509), "beyond", 6));
	EXPECT_EQ(0, z88_read(z, to_ptr(block + 509), text, 3));
	EXPECT_TRUE(all_bytes_are(text, 0, 3));
	EXPECT_EQ(-EACCES, z88_read(z, to_ptr(0xff7fff), text, 2));
	EXPECT_EQ(-EINVAL, z88_read(z, to_ptr(0x201fff), text, 1));
	EXPECT_EQ(0, z88_read(z, to_ptr(block), text, 0));
}

TEST(a_flat_block_is_one_stretch_to_read_write_and_map)
{
	DEFINE_CLIENT(z, open_machine(0, 128, 0, 0));
	const int pool = mop_with(z, Z88_POLICY_EXEC, Z88_FLAT, 0, NULL);
	const int block = mal(z, pool, 1000) > 0 ? mal(z, pool, 100000) : 0;
	static uint8_t bytes[101000], seen[100000];
	uint64_t seed = 1;
	size_t i;

	for (i = 0; i < sizeof(bytes); i++)
		bytes[i] = pick(&seed, 256);
	EXPECT_EQ(-EACCES, z88_write(z, to_ptr(block), bytes, sizeof(bytes)));
	ASSERT_EQ(0, z88_read(z, to_ptr(block), seen, sizeof(seen)));
	EXPECT_TRUE(all_bytes_are(seen, 0, sizeof(seen)));
	ASSERT_EQ(0, z88_write(z, to_ptr(block), bytes, sizeof(seen)));
	ASSERT_EQ(0, z88_read(z, to_ptr(block), seen, sizeof(seen)));
	EXPECT_EQ(0, memcmp(bytes, seen, sizeof(seen)));

	ASSERT_EQ(0, mfr(z, pool, block, 0));
	ASSERT_EQ(block, mal_with(z, pool, 100000, Z88_MEMF_CLEAR, NULL));
	ASSERT_EQ(0, z88_write(z, to_ptr(pointer_plus(block, 50000)), bytes, 50000));
	EXPECT_TRUE(all_bytes_are((char *)z88_map(z) + offset_of(block), 0, 50000));
	EXPECT_EQ(0, memcmp(bytes, (char *)z88_map(z) + offset_of(block) + 50000, 50000));
}

TEST(another_file_can_use_neither_a_handle_nor_a_page)
{
	DEFINE_CLIENT(owner, open_shared());
	DEFINE_CLIENT(other, open_shared());
	const int pool = mop(owner, S1 | MUL, 0), own = mop(other, S1 | MUL, 0);
	const int page = mal(owner, pool, 256);
	char text[8] = "";

	ASSERT_EQ(0, z88_write(owner, to_ptr(page), "secret", 6));
	EXPECT_EQ(-ENOENT, mal(other, pool, 1));
	EXPECT_EQ(-ENOENT, mfr(other, pool, page, 0));
	EXPECT_EQ(-ENOENT, mcl(other, pool));
	EXPECT_EQ(-EINVAL, mfr(other, own, page, 0));
	EXPECT_EQ(-EACCES, z88_read(other, to_ptr(page), text, 6));
	EXPECT_EQ(-EACCES, z88_write(other, to_ptr(page), "vandal", 6));
	ASSERT_EQ(0, bind_bank(other, Z88_IOC_MPB, 1, page >> 16));
	EXPECT_EQ(-EACCES, access_at(other, Z88_IOC_PEEK, page & 0xffff, text, 6));
	EXPECT_STREQ("", text);
}

static void write_everywhere(struct z88 *z, uint32_t how)
{
	static uint8_t bank[Z88_BANK_SIZE];
	const int pool = mop(z, S1 | MUL, 0);
	int block;

	memset(bank, 0x5a, sizeof(bank));
	while ((block = mal(z, pool, Z88_BANK_SIZE)) > 0) {
		/* The policies start from the ends of the slots. */
		if (((block >> 16) + 2) % 32 > 3)
			continue;
		if (how == 0)
			CHECK(!z88_write(z, to_ptr(block), bank, sizeof(bank)));
		else if (how == 1)
			CHECK(bind_bank(z, Z88_IOC_MPB, 1, block >> 16) >= 0 &&
			      !access_at(z, Z88_IOC_POKE, 0x4000, bank, sizeof(bank)));
		else
			memcpy((char *)z88_map(z) + offset_of(block), bank, sizeof(bank));
	}
}

TEST(nothing_of_an_earlier_owner_is_ever_visible)
{
	DEFINE_CLIENT(z, open_shared());
	uint32_t kind, how;
	uint8_t page[256];

	for (kind = 0; kind < nr_kinds(z); kind++) {
		for (how = 0; how < 3; how++) {
			struct z88 *earlier = open_shared();
			int pool;

			write_everywhere(earlier, how);
			z88_close(earlier);
			pool = mop_any(z, kind);
			ASSERT_EQ(0, z88_read(z, to_ptr(mal(z, pool, 10) & ~255), page, 256));
			/* The second byte of an osmem pool is a size word's. */
			EXPECT_EQ(kind == Z88_POLICY_OSMEM ? 4 : 0, page[1]);
			EXPECT_TRUE(!page[0] && all_bytes_are(page + 2, 0, 254));
			ASSERT_EQ(0, mcl(z, pool));
		}
	}
}

TEST(a_mapped_arena_counts_as_written_everywhere)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	uint8_t *arena = z88_map(z);
	const int pool = mop(z, S1 | MUL, 0);
	int round;

	ASSERT_NE(NULL, arena);
	EXPECT_EQ(arena, z88_map(z));
	for (round = 0; round < 2; round++) {
		memset(arena + offset_of(0x404000), 0xee, 256);
		ASSERT_EQ(0x404000, mal(z, pool, 256));
		EXPECT_TRUE(all_bytes_are(arena + offset_of(0x404000), 0, 256));
		ASSERT_EQ(0, z88_write(z, to_ptr(0x404010), "seen", 5));
		EXPECT_STREQ("seen", (char *)arena + offset_of(0x404010));
		ASSERT_EQ(0, mfr(z, pool, 0x404000, 0));
	}
}

TEST(bindings_start_at_0_and_belong_to_one_file)
{
	DEFINE_CLIENT(z, open_shared());
	DEFINE_CLIENT(other, open_shared());

	EXPECT_EQ(0, bind_bank(z, Z88_IOC_MPB, 3, 0xfe));
	EXPECT_EQ(0xfe, bind_bank(z, Z88_IOC_MPB, 3, 0x21));
	EXPECT_EQ(0x21, bind_bank(z, Z88_IOC_MGB, 3, 0));
	EXPECT_EQ(0, bind_bank(z, Z88_IOC_MGB, 2, 0));
	EXPECT_EQ(0, bind_bank(other, Z88_IOC_MGB, 3, 0));
	EXPECT_EQ(-ERANGE, bind_bank(z, Z88_IOC_MPB, 4, 0));
	EXPECT_EQ(-ERANGE, bind_bank(z, Z88_IOC_MGB, 4, 0));
	EXPECT_EQ(-EINVAL, bind_bank(z, Z88_IOC_MPB, 0, 0x100));
	ASSERT_GT(mal(z, mop(z, S2 | MUL, 0), 10), 0);
	EXPECT_EQ(0, bind_bank(z, Z88_IOC_MGB, 2, 0));
}

TEST(logical_access_runs_from_one_segment_into_the_next)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_bix bix = { to_ptr(axm(z, mop(z, S0 | MUL, 0), 0x45, 31, 1)) };
	char text[8] = "";

	ASSERT_EQ(0, call(z, Z88_IOC_BIX, &bix));
	EXPECT_EQ(0x3f00, bix.address);
	EXPECT_EQ(0, bix.segment);
	ASSERT_EQ(0x904000, axm(z, mop(z, S1 | MUL, 0), 0x90, 0, 1));
	EXPECT_EQ(-EACCES, access_at(z, Z88_IOC_POKE, 0x3ffd, "bridge", 6));
	ASSERT_EQ(0, bind_bank(z, Z88_IOC_MPB, 1, 0x90));
	EXPECT_EQ(0, access_at(z, Z88_IOC_POKE, 0x3ffd, "bridge", 6));

	EXPECT_EQ(0, z88_read(z, to_ptr(0x447ffd), text, 3));
	EXPECT_EQ(0, access_at(z, Z88_IOC_PEEK, 0x4000, text + 3, 3));
	EXPECT_STREQ("bridge", text);

	/* OS_Box */
	EXPECT_EQ(0x45, bind_bank(z, Z88_IOC_MPB, bix.segment, bix.old_bank));
	EXPECT_EQ(-EACCES, access_at(z, Z88_IOC_PEEK, 0x3f00, text, 1));
	EXPECT_EQ(-ERANGE, access_at(z, Z88_IOC_PEEK, 0x1fff, text, 1));
	EXPECT_EQ(-ERANGE, access_at(z, Z88_IOC_POKE, 0xffff, text, 2));
	EXPECT_EQ(-ERANGE, access_at(z, Z88_IOC_PEEK, 0x4000, text, UINT32_MAX));
}

TEST_HARNESS_MAIN
