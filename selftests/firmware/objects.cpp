// SPDX-License-Identifier: GPL-2.0
/* The part of workload.c that uses new and delete. */

struct alignas(32) descriptor {
	char bytes[96];
};

/* Replace an array and an over-aligned object. Return how many objects were made. */
extern "C" unsigned int churn_objects(unsigned int round)
{
	static descriptor *latest;
	static int *arrays[5];

	delete[] arrays[round % 5];
	arrays[round % 5] = new int[10 + round * 29 % 90];
	delete latest;
	latest = new descriptor;
	return 2;
}
