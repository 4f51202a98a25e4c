// SPDX-License-Identifier: GPL-2.0
/*
 * Many clients of fast in the default arena, with 2M live between them. They take turns in one
 * thread, so every figure is the same in every run.
 */
#include "harness.h"
#include "invariants.h"

#define LIVE_BYTES	(2 << 20)
#define MAX_CLIENTS	32
#define MAX_BLOCKS	1000
#define BURST		1500

struct client {
	struct z88 *z;
	int pool;
	uint32_t nr_blocks;
	struct z88_ptr blocks[MAX_BLOCKS], burst[BURST];
};

static struct client clients[MAX_CLIENTS];
static uint64_t seed = 1;

/* From 2 to 16383 bytes, with as many in each power of two. */
static uint32_t any_size(void)
{
	const uint32_t low = 2U << pick(&seed, 13);

	return low + pick(&seed, low);
}

static uint32_t medium_size(void)
{
	return 128 + pick(&seed, 129);
}

/* A refusal ends the test. */
static struct z88_ptr allocate(const struct client *client, uint32_t size)
{
	struct z88_ptr ptr;

	CHECK(z88_mal(client->z, client->pool, size, 0, &ptr) > 0);
	return ptr;
}

static void open_clients(uint32_t count, uint32_t (*next_size)(void))
{
	struct client *client;
	uint32_t live, size;

	for (client = clients; client < clients + count; client++) {
		*client = (struct client) { open_shared() };
		client->pool = mop_any(client->z, Z88_POLICY_FAST);
		for (live = 0; live < LIVE_BYTES / count; live += size) {
			size = next_size();
			CHECK(client->nr_blocks < MAX_BLOCKS);
			client->blocks[client->nr_blocks++] = allocate(client, size);
		}
	}
}

static void close_clients(uint32_t count)
{
	while (count--) {
		after_call(clients[count].z);
		z88_close(clients[count].z);
	}
}

static void replace_one(struct client *client, uint32_t size)
{
	struct z88_ptr *block = &client->blocks[pick(&seed, client->nr_blocks)];

	CHECK(!z88_mfr(client->z, client->pool, *block, 0));
	*block = allocate(client, size);
}

TEST(blocks_of_all_sizes_are_served_mostly_from_the_pools_own_pages)
{
	const uint32_t steps = 100000;
	uint32_t count, step;

	for (count = 6; count <= 16; count += 5) {
		struct z88_stats stats;
		uint64_t changes;

		open_clients(count, any_size);
		changes = clients->z->client->arena->changes;
		for (step = 0; step < steps; step++)
			replace_one(&clients[step / 100 % count], any_size());
		changes = clients->z->client->arena->changes - changes;
		stats = stats_of(clients->z);
		printf("# %u clients: %u held, %u live, %llu takes and gives\n", count, stats.held,
		       stats.requested, (unsigned long long)changes);
		/* If pools keep no free page, three calls in five take or give some. */
		EXPECT_LT(changes, 2 * steps * 2 / 5);
		EXPECT_LT(stats.held, stats.requested + stats.requested / 5);
		close_clients(count);
	}
}

/* Free the blocks of the last burst, allocate @length new ones, and replace a few lasting ones. */
static void start_burst(struct client *client, uint32_t length)
{
	uint32_t i;

	for (i = 0; i < BURST && client->burst[i].hl; i++) {
		CHECK(!z88_mfr(client->z, client->pool, client->burst[i], 0));
		client->burst[i].hl = 0;
	}
	for (i = 0; i < length; i++) {
		client->burst[i] = allocate(client, 8 + pick(&seed, 33));
		if (i % 4 == 0)
			replace_one(client, medium_size());
	}
}

TEST(the_slabs_of_many_small_pools_leave_room_for_their_bursts)
{
	uint32_t count, turn;

	for (count = 24; count <= MAX_CLIENTS; count += 8) {
		struct z88_stats stats;

		open_clients(count, medium_size);
		for (turn = 0; turn < 20 * count; turn++)
			start_burst(&clients[turn % count], pick(&seed, BURST));
		stats = stats_of(clients->z);
		printf("# %u clients: %u held, %u granted\n", count, stats.held, stats.granted);
		EXPECT_LT(stats.held, stats.granted + stats.granted * 3 / 10);
		close_clients(count);
	}
}

TEST_HARNESS_MAIN
