// SPDX-License-Identifier: GPL-2.0
/*
 * Tests that need access to the core's internals: the invariant checker itself, the limits,
 * handles that wrap around, deferred zeroing, and what happens while a client's lock is
 * held.
 */
#include <sys/mman.h>

#include "harness.h"
#include "core/ops.h"
#include "core/stats.h"
#include "invariants.h"
#include "policy/fast/fast.h"
#include "policy/loaded/loaded.h"

/*
 * Corrupt @field by flipping @bits, and expect broken_invariant() to report it. Then flip
 * them back, and expect no report.
 */
#define EXPECT_NOTICED(field, bits) do {					\
	typeof(field) *_at = &(field), _bits = (bits);				\
										\
	*_at ^= _bits;								\
	EXPECT_NE(NULL, broken_invariant(z->client));				\
	*_at ^= _bits;								\
	EXPECT_EQ(NULL, broken_invariant(z->client));				\
} while (0)

TEST(the_invariant_checker_can_fail)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 0, 0));
	struct z88_arena *arena = z->client->arena;
	const int handle = mop_any(z, Z88_POLICY_FAST), second = mop(z, S1 | MUL, 0);
	struct z88_pool *pool = z88_client_pool(z->client, handle);

	ASSERT_GT(mal(z, handle, 100), 0);
	ASSERT_EQ(-ENOSPC, mal_in_slot(z, second, 512, 3));
	EXPECT_NOTICED(z88_bank(arena, 0x20)->free, 1);
	EXPECT_NOTICED(z88_bank(arena, 0x41)->free, 1);
	EXPECT_NOTICED(z88_bank(arena, 0x80)->free, 1);
	EXPECT_NOTICED(z88_bank(arena, 0x20)->needs_zeroing, 1);
	EXPECT_NOTICED(arena->nr_taken, 1);
	EXPECT_NOTICED(arena->usable_banks[0][1], 1);
	EXPECT_NOTICED(arena->longest_run[0].keys[z88_index_word(arena, 0x40)], 1);
	EXPECT_NOTICED(z88_page(arena, 0x41 * Z88_BANK_PAGES)->private, 1);
	EXPECT_NOTICED(z88_page(arena, 0x20 * Z88_BANK_PAGES)->owner, 3);
	EXPECT_NOTICED(z->client->account.nr_pages, 1);
	EXPECT_NOTICED(z->client->nr_pools, 1);
	EXPECT_NOTICED(pool->handle, 4);
	EXPECT_NOTICED(pool->nr_pages, 1);
	EXPECT_NOTICED(pool->granted, 256);
	EXPECT_NOTICED(pool->hole_bytes[1], 256);
	EXPECT_NOTICED(pool->requested, 1024);
	EXPECT_NOTICED(pool->allocations, 1);
}

TEST(handles_wrap_past_zero_and_past_open_ones)
{
	DEFINE_CLIENT(z, open_shared());
	const int first = mop(z, S1 | MUL, 0);

	atomic_set(&z->client->arena->last_handle, INT32_MAX - 1);
	EXPECT_EQ(1, first);
	EXPECT_EQ(INT32_MAX, mop(z, S1 | MUL, 0));
	EXPECT_EQ(2, mop(z, S1 | MUL, 0));
}

TEST(a_handle_that_wraps_never_meets_another_files)
{
	DEFINE_CLIENT(z, open_shared());
	DEFINE_CLIENT(other, open_shared());
	const int page = mal(z, mop(z, S1 | MUL, 0), 256);
	char byte;

	atomic_set(&z->client->arena->last_handle, INT32_MAX);
	EXPECT_EQ(2, mop(other, S1 | MUL, 0));
	EXPECT_EQ(-EACCES, z88_read(other, to_ptr(page), &byte, 1));
}

TEST(the_page_quota_holds_for_every_policy)
{
	DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
	uint32_t kind;

	z88_limits.pages = 33;
	EXPECT_EQ(-EDQUOT, mop_any(z, FIRST_LOADED_KIND));
	for (kind = 0; kind < FIRST_LOADED_KIND; kind++) {
		const int pool = mop_any(z, kind);
		int result;

		while ((result = mal(z, pool, 64)) > 0)
			;
		if (kind == Z88_POLICY_OSMEM)
			result = command(z, pool, Z88_OSMEM_EXTEND, 100, 0);
		EXPECT_EQ(-EDQUOT, result);
		EXPECT_LE(pool_info(z, pool).held, 33 * 256);
		EXPECT_GE(pool_info(z, pool).held, 31 * 256);
		ASSERT_EQ(0, mcl(z, pool));
	}
}

TEST(the_quota_of_bookkeeping_holds_and_changes_nothing_when_it_refuses)
{
	DEFINE_CLIENT(z, open_machine(1024, 1024, 1024, 1024));
	const uint64_t before = stats_of(z).metadata;
	uint32_t kind;

	z88_limits.metadata = 20000;
	for (kind = 0; kind < FIRST_FLAT_KIND; kind++) {
		struct z88_mop req = opening_of(kind);
		uint32_t served = 0;
		int result;

		if (kind == Z88_POLICY_OSMEM) {
			req.given = 1 << Z88_OSMEM_SIZE;
			req.params[Z88_OSMEM_SIZE] = 1 << 20;
		}
		ASSERT_EQ(0, call(z, Z88_IOC_MOP, &req));
		while ((result = mal(z, (int)req.handle, kind == Z88_POLICY_OSMEM ? 64 : 250)) > 0)
			served++;
		EXPECT_EQ(-EDQUOT, result);
		EXPECT_EQ(served, pool_info(z, (int)req.handle).allocations);
		EXPECT_LE(stats_of(z).metadata, before + 20000);
		ASSERT_EQ(0, mcl(z, (int)req.handle));
		EXPECT_EQ(before, stats_of(z).metadata);
	}
}

TEST(private_arenas_are_counted_in_all)
{
	struct z88_machine machine = { { 16384 } };
	DEFINE_CLIENT(first, open_machine(16, 0, 0, 0));
	DEFINE_CLIENT(second, open_shared());

	z88_limits.private_arenas = 1;
	EXPECT_EQ(-EUSERS, call(second, Z88_IOC_PRIVATE, &machine));
	close_client(&first);
	EXPECT_EQ(0, call(second, Z88_IOC_PRIVATE, &machine));
}

TEST(in_process_private_arenas_have_no_limit)
{
	struct z88_machine machine = { { 16384 } };
	struct z88 *clients[100];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(clients); i++) {
		clients[i] = open_client();
		EXPECT_EQ(0, call(clients[i], Z88_IOC_PRIVATE, &machine));
	}
	while (i--)
		z88_close(clients[i]);
}

TEST(a_walk_that_resumes_sees_each_lasting_pool_once)
{
	DEFINE_CLIENT(z, open_shared());
	DEFINE_CLIENT(other, open_shared());
	struct z88_bank_info bank = { .bank = 0x7f };
	struct z88_pool_info info = {};
	uint32_t handle, pid;

	for (handle = 1; handle <= 9; handle++) {
		struct z88 *owner = handle % 2 ? z : other;

		ASSERT_GT(mal(owner, mop(owner, S1 | MUL, 0), 256), 0);
	}
	z88_arena_bank_info(z->client->arena, &bank);
	EXPECT_EQ(8, bank.owners[7]);
	EXPECT_EQ(9, bank.owners[8]);

	for (handle = 1; handle <= 9; handle++) {
		ASSERT_TRUE(z88_arena_next_pool(z->client->arena, &info, &pid));
		EXPECT_EQ(handle, info.handle);
		if (handle % 2)
			ASSERT_EQ(0, mcl(z, (int)handle));
	}
	EXPECT_FALSE(z88_arena_next_pool(z->client->arena, &info, &pid));
}

/*
 * Run one operation, but leave out the zeroing that z88_unlock_and_zero() would do
 * afterwards. This imitates a thread that is stopped just after it has dropped the client's
 * lock.
 */
static int run(struct z88 *z, enum z88_nr nr, void *arg)
{
	int err;

	mutex_lock(&z->client->lock);
	err = z88_op_run(z88_find_ioctl(nr), z->client, arg);
	mutex_unlock(&z->client->lock);
	return err;
}

TEST(a_long_block_is_not_zeroed_under_the_lock_that_allocates_it)
{
	DEFINE_CLIENT(z, open_machine(0, 1024, 0, 0));
	uint8_t *ram = (uint8_t *)z88_map(z) + offset_of(0x404000);
	uint32_t kind;

	for (kind = FIRST_FLAT_KIND; kind < FIRST_FLAT_KIND + 3; kind++) {
		struct z88_mal req = { mop_any(z, kind), 1 << 20 };

		memset(ram, 0xee, 1 << 20);
		ASSERT_EQ(0, run(z, Z88_NR_MAL, &req));
		EXPECT_TRUE(all_bytes_are(ram, 0xee, 1 << 20));
		ASSERT_EQ(0, mcl(z, (int)req.handle));
		EXPECT_TRUE(all_bytes_are(ram, 0xee, 1 << 20));

		req.handle = mop_any(z, kind);
		ASSERT_EQ(0x404000, mal(z, (int)req.handle, 1 << 20));
		EXPECT_TRUE(all_bytes_are(ram, 0, 1 << 20));
		ASSERT_EQ(0, mcl(z, (int)req.handle));
	}
}

TEST(an_object_is_zeroed_even_if_the_thread_that_took_its_pages_has_stopped)
{
	DEFINE_CLIENT(z, open_machine(0, 1024, 0, 0));
	uint8_t *ram = z88_map(z);
	struct z88_mal req = { mop_with(z, Z88_POLICY_FAST, Z88_FLAT, 0, NULL), 32 * 16384 - 256 };

	memset(ram, 0xee, Z88_ARENA_SIZE);
	ASSERT_GT(mal(z, (int)req.handle, req.size), 0);
	req.size = 8;
	ASSERT_EQ(0, run(z, Z88_NR_MAL, &req));
	ASSERT_EQ(0xee, ram[z88_offset(req.ptr)]);
	EXPECT_EQ(0, ram[offset_of(mal(z, (int)req.handle, 8))]);
}

static void *watch(void *client)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_pool_info info = {};
	struct z88_stats own;
	uint32_t pid;

	z88_client_stats(client, &own);
	CHECK(own.granted == 10 && stats_of(z).granted == 10 && stats_of(z).spare == 245);
	CHECK(z88_arena_next_pool(z->client->arena, &info, &pid) && info.held == 256);
	CHECK(mal(z, mop(z, S1 | MUL, 0), 256) > 0);
	return NULL;
}

static void *hold_lock_and_be_watched(void *context)
{
	struct z88_client *client = context;
	pthread_t watcher;

	mutex_lock(&client->lock);
	CHECK(!pthread_create(&watcher, NULL, watch, client) && !pthread_join(watcher, NULL));
	mutex_unlock(&client->lock);
	return NULL;
}

/*
 * One thread holds a client's lock while another reads statistics and allocates through a
 * second client. If either needed that lock, the test would hang until the alarm kills it.
 */
TEST(nobody_waits_for_a_client_that_stops_in_the_middle_of_a_call)
{
	DEFINE_CLIENT(z, open_shared());
	pthread_t holder;

	alarm(60);
	ASSERT_GT(mal(z, mop(z, S1 | MUL, 0), 10), 0);
	ASSERT_EQ(0, pthread_create(&holder, NULL, hold_lock_and_be_watched, z->client));
	EXPECT_EQ(0, pthread_join(holder, NULL));
}

/*
 * An empty slab that was kept open allows one walk of its class's open list, which the refusal at
 * the end of fill() uses up. The test then ties a loop into that list, so a second walk hangs.
 */
TEST(fast_does_not_walk_its_open_slabs_again_to_give_pages_back_or_to_refuse)
{
	DEFINE_CLIENT(z, open_machine(0, 64, 0, 0));
	const int handle = mop_any(z, Z88_POLICY_FAST), large = mal(z, handle, 16384);
	struct z88_pool *pool = z88_client_pool(z->client, handle);
	struct z88_slabs *slabs = &container_of(pool, struct z88_fast_pool, pool)->slabs;
	static int blocks[512];
	u32 head;

	alarm(60);
	ASSERT_GT(mal(z, mop_any(z, Z88_POLICY_EXEC), 16384), 0);
	ASSERT_EQ(0, mfr(z, handle, mal(z, handle, 128), 0));
	ASSERT_EQ(256, fill(z, handle, 128, blocks));
	ASSERT_EQ(0, mfr(z, handle, blocks[0], 0));
	head = slabs->open[z88_class_of(128)];
	slabs->at[head].next = head;

	EXPECT_EQ(-ENOSPC, mal(z, handle, 16384));
	EXPECT_EQ(0, mfr(z, handle, large, 0));
	EXPECT_EQ(16384, stats_of(z).free);
}

/* An allocator that hands out the offsets that a test chooses, and resizes in place. */
static uint8_t *region;
static size_t next_offset;

static void *scripted_init(void *memory, size_t size)
{
	region = memory;
	return memory;
}

static void *scripted_alloc(void *heap, size_t size)
{
	return region + next_offset;
}

static void scripted_free(void *heap, void *block)
{
}

static void *scripted_realloc(void *heap, void *block, size_t size)
{
	return block;
}

static int open_scripted_pool(struct z88 *z)
{
	static const struct z88_allocator scripted = {
		.name = "scripted", .init = scripted_init, .alloc = scripted_alloc,
		.free = scripted_free, .layout = Z88_ALLOCATOR_LAYOUT, .realloc = scripted_realloc,
	};

	return mop_with(z, z88_register(&scripted), 0, 0, NULL);
}

TEST(a_loaded_allocator_that_grows_a_block_over_another_is_caught)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	const int pool = open_scripted_pool(z), block = mal(z, pool, 100);

	next_offset = 1000;
	ASSERT_GT(mal(z, pool, 8), 0);
	EXPECT_EQ(-EADDRINUSE, resize_to(z, pool, block, 1001));
	EXPECT_EQ(-EADDRNOTAVAIL, resize_to(z, pool, pointer_plus(block, 1000), 16000));
	EXPECT_EQ(block, resize_to(z, pool, block, 1000));
	EXPECT_EQ(0, mfr(z, pool, block, 1000));
}

/* Set the protection of the host's pages in the middle half of the @size bytes at @start. */
static void protect_middle(uint8_t *start, size_t size, int protection)
{
	CHECK(!mprotect(PTR_ALIGN(start + size / 4, getpagesize()), size / 2, protection));
}

/*
 * A loaded allocator's pool keeps two bitmaps just below the allocator's region. The test
 * makes the middle of each inaccessible, so a resize that walked the whole block's bits
 * would crash.
 */
TEST(a_resize_in_place_does_not_visit_the_whole_of_a_loaded_allocators_block)
{
	DEFINE_CLIENT(z, open_machine(1024, 1024, 1024, 1024));
	const int pool = open_scripted_pool(z), block = mal(z, pool, Z88_ARENA_SIZE - 100);
	const size_t bitmap = Z88_ARENA_SIZE / 8;

	protect_middle(region - 2 * bitmap, bitmap, PROT_NONE);
	protect_middle(region - bitmap, bitmap, PROT_NONE);
	EXPECT_EQ(block, resize_to(z, pool, block, Z88_ARENA_SIZE - 50));
	EXPECT_EQ(block, resize_to(z, pool, block, Z88_ARENA_SIZE - 1000));
	protect_middle(region - 2 * bitmap, bitmap, PROT_READ | PROT_WRITE);
	protect_middle(region - bitmap, bitmap, PROT_READ | PROT_WRITE);
	EXPECT_EQ(0, mfr(z, pool, block, Z88_ARENA_SIZE - 1000));
}

TEST_HARNESS_MAIN
