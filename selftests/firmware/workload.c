// SPDX-License-Identifier: GPL-2.0
/* A firmware that uses the heap directly, through the C library, and through C++. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROUNDS	60
#define KEPT	12

unsigned int churn_objects(unsigned int round);

int main(void)
{
	static char *names[KEPT], *history;
	static void *frames[KEPT / 4];
	unsigned int objects = 0;
	char text[80];

	for (unsigned int round = 0; round < ROUNDS; round++) {
		char **name = &names[round * 7 % KEPT];
		void **frame = &frames[round % (KEPT / 4)];

		snprintf(text, sizeof(text), "%*.3f", (int)(round * 13 % 70), round * 1234.5678);
		free(*name);
		*name = strdup(text);
		free(*frame);
		*frame = memalign(64, 100 + round * 53 % 400);
		history = realloc(history, 40 * (round + 1));
		if (!*name || !*frame || !history)
			return 1;
		objects += churn_objects(round);
	}
	printf("%u objects, %.2f a round\n", objects, (double)objects / ROUNDS);
	return 0;
}
