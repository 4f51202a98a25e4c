// SPDX-License-Identifier: GPL-2.0
#include "invariants.h"
#include "support.h"

_Thread_local unsigned int shim_fail_nth;

struct z88 *open_client(void)
{
	struct z88 *z = z88_open(Z88_EMBEDDED);

	CHECK(z);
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
