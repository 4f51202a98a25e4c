// SPDX-License-Identifier: GPL-2.0
/*
 * A page goes from one thread's client to another's, with only the library's locks to order
 * that. With an argument, the process is first made to die if it calls membarrier(2).
 */
#include <pthread.h>
#include <sched.h>

#include <z88mem.h>

#include "sandbox.h"

static int turn;

static void *write_a_page(void *z)
{
	const int pool = z88_mop(z, Z88_MM_S1 | Z88_MM_MUL, 0);
	static const char bytes[Z88_PAGE_SIZE] = "written";
	struct z88_ptr ptr;

	if (z88_mal(z, pool, sizeof(bytes), 0, &ptr) < 0 ||
	    z88_write(z, ptr, bytes, sizeof(bytes)) || z88_mfr(z, pool, ptr, 0))
		abort();
	__atomic_add_fetch(&turn, 1, __ATOMIC_RELAXED);
	return NULL;
}

int main(int argc, char **argv)
{
	struct z88 *first, *second;
	pthread_t thread;

	if (argc > 1)
		die_of(SYS_membarrier);
	first = z88_open(Z88_EMBEDDED);
	second = z88_open(Z88_EMBEDDED);
	pthread_create(&thread, NULL, write_a_page, first);
	while (!__atomic_load_n(&turn, __ATOMIC_RELAXED))
		sched_yield();
	write_a_page(second);
	return pthread_join(thread, NULL);
}
