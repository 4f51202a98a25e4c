// SPDX-License-Identifier: GPL-2.0
/*
 * usage: contend LOW HIGH LIVE POLICY...
 * One client for each POLICY, a number, keeps LIVE bytes of blocks from LOW to HIGH bytes in the
 * shared arena, and replaces them at random. Print as JSON what the clients count together.
 * It shares no code with z88ctl.
 */
#include <stdio.h>
#include <stdlib.h>

#include <z88mem.h>

#define MOST_CLIENTS	8
#define MOST_BLOCKS	16384
#define TURNS		50000

static struct client {
	struct z88 *z;
	int pool;
	struct block {
		struct z88_ptr ptr;
		long size;	/* 0 if the request was refused */
	} blocks[MOST_BLOCKS];
} clients[MOST_CLIENTS];

static long low, high, live;

/* Free @block if it is allocated, and request another. Return 1 if that is refused, or else 0. */
static int replace(const struct client *client, struct block *block)
{
	if (block->size && z88_mfr(client->z, client->pool, block->ptr, block->size))
		abort();
	live -= block->size;
	block->size = low + lrand48() % (high - low + 1);
	if (z88_mal(client->z, client->pool, block->size, 0, &block->ptr) < 0)
		block->size = 0;
	live += block->size;
	return !block->size;
}

int main(int argc, char **argv)
{
	struct client *client, *end = clients + argc - 4;
	long failed = 0, peak_live = 0, peak_held = 0;
	struct z88_stats stats;
	size_t blocks, i;

	if (argc < 5 || argc > 4 + MOST_CLIENTS)
		return 2;
	low = strtol(argv[1], NULL, 10);
	high = strtol(argv[2], NULL, 10);
	blocks = strtol(argv[3], NULL, 10) / ((low + high) / 2);
	if (!blocks || blocks > MOST_BLOCKS)
		return 2;
	for (client = clients; client < end; client++) {
		client->z = z88_open(Z88_EMBEDDED);
		client->pool = z88_mop_policy(client->z,
					      strtol(argv[4 + client - clients], NULL, 10), 0);
	}
	for (i = 0; i < blocks; i++)
		for (client = clients; client < end; client++)
			replace(client, &client->blocks[i]);
	for (i = 0; i < TURNS; i++) {
		for (client = clients; client < end; client++)
			failed += replace(client, &client->blocks[lrand48() % blocks]);
		if (i % 50 || z88_call(clients->z, Z88_IOC_STATS, &stats))
			continue;
		peak_live = live > peak_live ? live : peak_live;
		peak_held = stats.held > peak_held ? stats.held : peak_held;
	}
	printf("{\"failed_share\":%f,\"peak_live_bytes\":%ld,\"peak_held_bytes\":%ld}\n",
	       (double)failed / TURNS / (argc - 4), peak_live, peak_held);
	return 0;
}
