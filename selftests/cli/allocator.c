// SPDX-License-Identifier: GPL-2.0
/* A program for "z88ctl record", with sizes that say who allocated. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define THREADS	4

static void *churn(void *unused)
{
	int i;

	for (i = 0; i < 1000; i++)
		free(realloc(malloc(1001), 2000));
	return NULL;
}

int main(int argc, char **argv)
{
	pthread_t threads[THREADS];
	int i;

	if (argc > 1) {
		/* As a daemon does. */
		for (i = 3; i < 1024; i++)
			close(i);
		free(calloc(1, 1003));
		return 3;
	}
	for (i = 0; i < THREADS; i++)
		pthread_create(&threads[i], NULL, churn, NULL);
	if (!fork()) {
		free(aligned_alloc(2, 1002));
		_exit(0);
	}
	wait(NULL);
	for (i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	return execl(argv[0], argv[0], "again", NULL);
}
