// SPDX-License-Identifier: GPL-2.0
/*
 * Measure what a client's mutex costs. In a process that has a second thread, time small calls
 * of the fast policy before and after z88_one_thread(), and print both as JSON.
 */
#include <err.h>
#include <pthread.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include <z88mem.h>

#define BLOCKS	1024
#define ROUNDS	2000

static void *sleep_for_ever(void *unused)
{
	while (pause())
		;
	return NULL;
}

/* Allocate BLOCKS blocks and free them all, ROUNDS times. Return the mean time of a call. */
static double ns_a_call(struct z88 *z, int pool)
{
	static struct z88_ptr blocks[BLOCKS];
	struct timespec start, end;
	size_t n;

	clock_gettime(CLOCK_MONOTONIC, &start);
	for (n = 0; n < (size_t)2 * BLOCKS * ROUNDS; n++)
		if ((n / BLOCKS % 2 ? z88_mfr(z, pool, blocks[n % BLOCKS], 0) :
				      z88_mal(z, pool, 8 + n % 64, 0, &blocks[n % BLOCKS])) < 0)
			errx(1, "a call failed");
	clock_gettime(CLOCK_MONOTONIC, &end);
	return ((double)(end.tv_sec - start.tv_sec) * 1e9 + (double)(end.tv_nsec - start.tv_nsec)) /
	       (double)n;
}

int main(void)
{
	struct z88 *z = z88_open(Z88_EMBEDDED);
	const int pool = z ? z88_mop_policy(z, Z88_POLICY_FAST, 0) : -1;
	struct z88_ptr kept;
	pthread_t thread;
	double locked;

	if (pool < 0 || z88_mal(z, pool, 1, 0, &kept) < 0 ||
	    pthread_create(&thread, NULL, sleep_for_ever, NULL))
		errx(1, "cannot start");
	locked = ns_a_call(z, pool);
	z88_one_thread(z);
	printf("{\"locked\": %f, \"promised\": %f}\n", locked, ns_a_call(z, pool));
	return 0;
}
