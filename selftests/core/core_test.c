// SPDX-License-Identifier: GPL-2.0
/* What takes reaching into the core: the checker itself, limits, and handles that wrap. */
#include "harness.h"
#include "core/client_list.h"
#include "core/stats.h"
#include "invariants.h"

/* Flip @bits of @field, see the checker notice, and flip them back. */
#define EXPECT_NOTICED(field, bits) do {					\
	typeof(field) *_at = &(field), _bits = (bits);				\
										\
	*_at ^= _bits;								\
	EXPECT_NE(NULL, broken_invariant(arena));				\
	*_at ^= _bits;								\
	EXPECT_EQ(NULL, broken_invariant(arena));				\
} while (0)

TEST(the_invariant_checker_can_fail)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 0, 0));
	struct z88_arena *arena = z->client->arena;
	const int handle = mop_any(z, Z88_POLICY_FAST), second = mop(z, S1 | MUL, 0);
	struct z88_pool *pool = z88_client_pool(z->client, handle);

	ASSERT_GT(mal(z, handle, 100), 0);
	ASSERT_EQ(-ENOSPC, mal_in_slot(z, second, 512, 3));
	EXPECT_NOTICED(arena->free[0x20], 1);
	EXPECT_NOTICED(arena->free[0x41], 1);
	EXPECT_NOTICED(arena->free[0x80], 1);
	EXPECT_NOTICED(arena->nr_taken, 1);
	EXPECT_NOTICED(arena->usable_banks[0][1], 1);
	EXPECT_NOTICED(arena->longest_run[0].tree[1][Z88_SLOT_BANKS], 1);
	EXPECT_NOTICED(*(unsigned long *)&arena->notes[0x41UL * Z88_BANK_PAGES], 1);
	EXPECT_NOTICED(z88_client_pool(z->client, second)->held[0x20], 1);
	EXPECT_NOTICED(z->client->held[0x20], 1);
	EXPECT_NOTICED(z->client->nr_pools, 1);
	EXPECT_NOTICED(pool->handle, 4);
	EXPECT_NOTICED(pool->nr_pages, 1);
	EXPECT_NOTICED(pool->granted, 16);
	EXPECT_NOTICED(pool->requested, 1024);
	EXPECT_NOTICED(pool->allocations, 1);
}

TEST(handles_wrap_past_zero_and_past_open_ones)
{
	DEFINE_CLIENT(z, open_shared());
	const int first = mop(z, S1 | MUL, 0);

	z->client->arena->last_pool = INT32_MAX - 1;
	EXPECT_EQ(1, first);
	EXPECT_EQ(INT32_MAX, mop(z, S1 | MUL, 0));
	EXPECT_EQ(2, mop(z, S1 | MUL, 0));
}

TEST(the_page_quota_holds_for_every_policy)
{
	DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
	uint32_t policy;

	z88_limits.pages = 33;
	for (policy = 0; policy < nr_policies(z); policy++) {
		const int pool = mop_any(z, policy);
		int result;

		while ((result = mal(z, pool, 64)) > 0)
			;
		if (policy == Z88_POLICY_OSMEM)
			result = command(z, pool, Z88_OSMEM_EXTEND, 100, 0);
		EXPECT_EQ(-EDQUOT, result);
		EXPECT_LE(pool_info(z, pool).held, 33 * 256);
		EXPECT_GE(pool_info(z, pool).held, 31 * 256);
		ASSERT_EQ(0, mcl(z, pool));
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

static int count_two(struct z88_pool *pool, void *context)
{
	uint32_t *seen = context;

	if (seen[0] % 3 == 2) {
		seen[0]++;
		return -EMSGSIZE;
	}
	seen[0]++;
	seen[pool->handle]++;
	return 0;
}

TEST(a_walk_that_resumes_sees_each_lasting_pool_once)
{
	DEFINE_CLIENT(z, open_shared());
	DEFINE_CLIENT(other, open_shared());
	struct z88_bank_info bank = { .bank = 0x7f };
	struct z88_pool_cursor cursor = {};
	uint32_t seen[16] = {}, handle;

	for (handle = 1; handle <= 9; handle++) {
		struct z88 *owner = handle % 2 ? z : other;

		ASSERT_GT(mal(owner, mop(owner, S1 | MUL, 0), 256), 0);
	}
	ASSERT_EQ(0, z88_arena_bank_info(z->client->arena, &bank));
	EXPECT_EQ(8, bank.owners[7]);
	EXPECT_EQ(9, bank.owners[8]);

	ASSERT_EQ(-EMSGSIZE, z88_arena_visit_pools(z->client->arena, &cursor, count_two, seen));
	ASSERT_EQ(0, mcl(z, 3));
	while (z88_arena_visit_pools(z->client->arena, &cursor, count_two, seen))
		;
	for (handle = 1; handle <= 9; handle++)
		EXPECT_EQ(1, seen[handle]);
}

static int close_and_open_others(struct z88_client *client, void *context)
{
	struct z88 **next = context;

	z88_close(*next);
	*next = open_shared();
	return 0;
}

static void *walk_the_clients(void *context)
{
	struct z88 **clients = context;

	CHECK(!z88_client_list_visit(clients[0]->client->arena, 0, close_and_open_others, &clients[1]));
	return NULL;
}

/* On a thread, since locks do nothing until there is one. This hangs if it fails. */
TEST(files_open_and_close_while_a_walk_is_held_up_and_the_walk_ends)
{
	struct z88 *clients[] = { open_shared(), open_shared() };
	pthread_t walker;

	alarm(60);
	ASSERT_EQ(0, pthread_create(&walker, NULL, walk_the_clients, clients));
	ASSERT_EQ(0, pthread_join(walker, NULL));
	EXPECT_EQ(2, stats_of(clients[0]).clients);
	z88_close(clients[0]);
	z88_close(clients[1]);
}

TEST_HARNESS_MAIN
