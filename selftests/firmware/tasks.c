// SPDX-License-Identifier: GPL-2.0
/*
 * Two tasks that share the C library's heap, under the worst of schedulers: the second task
 * runs each time that the first releases the heap's lock, or writes to the log without it.
 * Both ask for one size, so each gets the block that the other has just freed, and a line out
 * of order shows as a block that is handed out twice. Link with --wrap for z88_log_write and
 * for the C library's lock functions.
 */
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUNDS	50
#define SIZE	77

void __real_z88_log_write(const char *text, size_t length);

static unsigned int lock_depth, requests;
static bool may_switch;

/* Allocate a block or free it, by turns. */
static void step(void **block)
{
	if (*block) {
		free(*block);
		*block = NULL;
	} else {
		*block = malloc(SIZE);
		requests++;
	}
}

static void run_second_task(void)
{
	static void *block;

	if (lock_depth || !may_switch)
		return;
	may_switch = false;
	step(&block);
	may_switch = true;
}

#ifdef __PICOLIBC__
#define LOCK	__wrap___retarget_lock_acquire_recursive
#define UNLOCK	__wrap___retarget_lock_release_recursive
#else
#define LOCK	__wrap___malloc_lock
#define UNLOCK	__wrap___malloc_unlock
#endif

void LOCK(void *unused)
{
	lock_depth++;
}

void UNLOCK(void *unused)
{
	lock_depth--;
	run_second_task();
}

void __wrap_z88_log_write(const char *text, size_t length)
{
	run_second_task();
	__real_z88_log_write(text, length);
	/* A driver may do this, and the logger must hide it. */
	errno = EIO;
}

#ifdef WITHOUT_LOGGER_LOCK
void z88_log_lock(void)
{
}

void z88_log_unlock(void)
{
}
#endif

/* Print how many requests the two tasks made. Return 1 if logging changed errno. */
int main(void)
{
	static void *blocks[3];
	int error;

	errno = 0;
	may_switch = true;
	for (unsigned int round = 0; round < ROUNDS; round++)
		step(&blocks[round % 3]);
	may_switch = false;
	error = errno;
	printf("%u\n", requests);
	return error != 0;
}
