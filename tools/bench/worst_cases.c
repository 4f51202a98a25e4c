// SPDX-License-Identifier: GPL-2.0
/*
 * Calls whose time should not depend on the state around them. Each case is timed in a hard
 * state and in an easy one, and printed as a line of JSON with the ratio of the two.
 */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include <z88mem.h>

#include "../allocators/textbook.h"

#define KIB		1024U
#define ROUNDS		15
#define PAIRS		2000
#define MOST_BLOCKS	400000
#define MOST_NEIGHBOURS	8

/* A pool, and the pair of calls that is timed on it. */
struct trial {
	struct z88 *z;
	int pool;
	uint32_t size;
	bool resizes;		/* grow @block by 8 bytes and back, or else allocate and free */
	struct z88_ptr block;
};

static struct z88_ptr blocks[MOST_BLOCKS];

static int must(int result)
{
	if (result < 0)
		errx(1, "a call failed: %s", strerror(-result));
	return result;
}

/* Open a pool as @req says, in a private arena of 3.5 MiB like the default shared one. */
static struct trial open_trial(struct z88_mop req, uint32_t size)
{
	struct z88_machine machine = { { 512 * KIB, 1024 * KIB, 1024 * KIB, 1024 * KIB } };
	struct z88 *z = z88_open(Z88_EMBEDDED);

	if (!z)
		err(1, "cannot open a client");
	req.segment = 1;
	must(z88_call(z, Z88_IOC_PRIVATE, &machine));
	must(z88_call(z, Z88_IOC_MOP, &req));
	return (struct trial) { z, (int)req.handle, size };
}

/* Allocate @count blocks of @size bytes, and then free every @step-th, to leave holes. */
static void perforate(const struct trial *t, uint32_t size, size_t count, size_t step)
{
	size_t i;

	for (i = 0; i < count; i++)
		must(z88_mal(t->z, t->pool, size, 0, &blocks[i]));
	for (i = 0; i < count; i += step)
		must(z88_mfr(t->z, t->pool, blocks[i], 0));
}

/*
 * Open @count more pools on the client of @t, each with a block of @size bytes unless that is 0.
 * MOST_NEIGHBOURS are opened in any case, and the rest closed again, so that the client's table
 * of handles is the same size in every trial.
 */
static void add_neighbours(const struct trial *t, int count, uint32_t size)
{
	int pools[MOST_NEIGHBOURS], i;
	struct z88_ptr ptr;

	for (i = 0; i < MOST_NEIGHBOURS; i++)
		pools[i] = must(z88_mop_policy(t->z, Z88_POLICY_EXEC, 0));
	for (i = 0; i < MOST_NEIGHBOURS; i++) {
		if (i >= count)
			must(z88_mcl(t->z, pools[i]));
		else if (size)
			must(z88_mal(t->z, pools[i], size, 0, &ptr));
	}
}

/* Set up fast to allocate and free 16K in a nearly full arena, with room in @slabs of its slabs. */
static struct trial with_open_slabs(size_t slabs)
{
	struct trial t = open_trial((struct z88_mop) { .policy = Z88_POLICY_FAST }, 16 * KIB);

	must(z88_mal(t.z, t.pool, t.size, 0, &t.block));
	perforate(&t, 8, MOST_BLOCKS, MOST_BLOCKS / slabs);
	add_neighbours(&t, 1, 8);
	must(z88_mfr(t.z, t.pool, t.block, 0));
	return t;
}

/* Set up fast to allocate and free 64 bytes in an arena a third full, beside @count idle pools. */
static struct trial with_neighbours(int count, uint32_t size)
{
	struct trial t = open_trial((struct z88_mop) { .policy = Z88_POLICY_FAST }, 64);

	perforate(&t, 8, 150000, 150000);
	add_neighbours(&t, count, size);
	return t;
}

/* Set up the loaded allocator @policy to resize a block of @size bytes in place. */
static struct trial with_block(int policy, uint32_t size)
{
	struct trial t = open_trial((struct z88_mop) { .policy = policy }, size);

	t.resizes = true;
	must(z88_mal(t.z, t.pool, size, 0, &t.block));
	return t;
}

/* Set up puddle to allocate and free 64 bytes, in a puddle of @size with many smaller holes. */
static struct trial with_puddle(uint32_t size)
{
	const struct z88_mop req = {
		.policy = Z88_POLICY_PUDDLE,
		.flags = Z88_FLAT,
		.given = 1U << Z88_PUDDLE_SIZE,
		.params = { [Z88_PUDDLE_SIZE] = size },
	};
	struct trial t = open_trial(req, 64);

	perforate(&t, 32, size / 64 - 8, 2);
	return t;
}

static double cpu_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double time_pairs(struct trial *t)
{
	const double start = cpu_seconds();
	int i;

	for (i = 0; i < PAIRS; i++) {
		if (t->resizes) {
			must(z88_mal(t->z, t->pool, t->size + 8, Z88_RESIZE, &t->block));
			must(z88_mal(t->z, t->pool, t->size, Z88_RESIZE, &t->block));
		} else {
			must(z88_mal(t->z, t->pool, t->size, 0, &t->block));
			must(z88_mfr(t->z, t->pool, t->block, 0));
		}
	}
	return cpu_seconds() - start;
}

/* Time @hard and @easy by turns, print the ratio of their best rounds, and close both. */
static void compare(const char *name, struct trial hard, struct trial easy)
{
	struct trial *trials[] = { &hard, &easy };
	double best[2] = {};
	int turn;

	for (turn = 0; turn < 2 * ROUNDS; turn++) {
		const double seconds = time_pairs(trials[turn % 2]);

		if (turn < 2 || seconds < best[turn % 2])
			best[turn % 2] = seconds;
	}
	printf("{\"case\": \"%s\", \"ratio\": %.2f}\n", name, best[0] / best[1]);
	z88_close(hard.z);
	z88_close(easy.z);
}

int main(void)
{
	const int tlsf = must(z88_register(&z88_allocator_tlsf));

	compare("fast, nearly full: 6,250 open slabs over 6",
		with_open_slabs(6250), with_open_slabs(6));
	compare("fast, a third full: 8 empty pools beside it over none",
		with_neighbours(8, 0), with_neighbours(0, 0));
	compare("fast, a third full: 8 pools of 8 bytes beside it over none",
		with_neighbours(8, 8), with_neighbours(0, 0));
	compare("tlsf, resizing in place: 2,000,000 bytes over 2,000",
		with_block(tlsf, 2000000), with_block(tlsf, 2000));
	compare("puddle, with many holes: a puddle of 1M over one of 16K",
		with_puddle(1024 * KIB), with_puddle(16 * KIB));
	return 0;
}
