// SPDX-License-Identifier: GPL-2.0
#include "../../tools/allocators/textbook.h"
#include "invariants.h"
#include "support.h"

_Thread_local unsigned int shim_fail_nth;

struct z88 *open_client(void)
{
	struct z88 *z = z88_open(Z88_EMBEDDED);
	static size_t registered;

	CHECK(z);
	for (; registered < NR_TEXTBOOK_ALLOCATORS; registered++)
		CHECK(z88_register(textbook_allocators[registered]) > 0);
	return z;
}

struct z88 *open_shared(void)
{
	return open_client();
}

void after_call(struct z88 *z)
{
	const char *broken = broken_invariant(z->client);

	if (broken) {
		fprintf(stderr, "# broken invariant: %s\n", broken);
		abort();
	}
}

void fail_nth(unsigned int nth)
{
	shim_fail_nth = nth;
}

/* Returns whether the failure had happened. */
bool stop_failing(void)
{
	const bool happened = !shim_fail_nth;

	shim_fail_nth = 0;
	return happened;
}
