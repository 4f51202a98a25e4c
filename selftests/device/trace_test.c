// SPDX-License-Identifier: GPL-2.0
/* What the tracepoints show. */
#include "device.h"
#include "harness.h"

#define TRACING	"/sys/kernel/tracing/"

/* Record the events whose folder is @events, under events/z88mem, from an empty buffer on. */
static void start_tracing(const char *events)
{
	char path[128];

	need_tracefs();
	snprintf(path, sizeof(path), TRACING "events/z88mem/%s/enable", events);
	CHECK(!write_file(TRACING "events/z88mem/enable", "0"));
	CHECK(!write_file(TRACING "trace", "") && !write_file(path, "1"));
}

/* Stop tracing, and return the events in the arena of @z, one to a line, without that field. */
static const char *events_of(struct z88 *z)
{
	static char events[4096];
	char name[16], fields[128];
	unsigned int arena;
	size_t length = 0;
	const char *at;

	CHECK(!write_file(TRACING "events/z88mem/enable", "0"));
	for (at = read_file(TRACING "trace"); (at = strstr(at, ": z88mem_")); at++) {
		CHECK(sscanf(at, ": z88mem_%15[a-z]: arena=%u %127[^\n]", name, &arena,
			     fields) == 3);
		if (arena == stats_of(z).arena)
			length += snprintf(events + length, sizeof(events) - length, "%s %s\n",
					   name, fields);
	}
	return events;
}

TEST(a_call_that_succeeds_is_shown_with_the_size_granted)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	int pool;

	start_tracing(".");
	pool = mop(z, S2 | MUL, 0);
	mfr(z, pool, mal(z, pool, 10), 10);
	mal(z, pool, 300);
	axm(z, pool, 0x40, 8, 2);
	fxm(z, pool, 0x40, 8, 2);
	mcl(z, pool);
	pool = mop_any(z, Z88_POLICY_FAST);
	resize_to(z, pool, mal(z, pool, 1001), 2001);
	EXPECT_STREQ("open handle=1 policy=oz segment=2 flags=0x20 pages=0\n"
		     "alloc handle=1 size=10 ptr=40:80F6 error=0 granted=10\n"
		     "free handle=1 size=10 ptr=40:80F6 error=0\n"
		     "alloc handle=1 size=300 ptr=40:8000 error=0 granted=512\n"
		     "alloc handle=1 size=512 ptr=40:8800 error=0 granted=512\n"
		     "free handle=1 size=512 ptr=40:8800 error=0\n"
		     "close handle=1 policy=oz segment=2 flags=0x20 pages=2\n"
		     "open handle=2 policy=fast segment=1 flags=0x0 pages=0\n"
		     "alloc handle=2 size=1001 ptr=40:4000 error=0 granted=1008\n"
		     "free handle=2 size=0 ptr=40:4000 error=0\n"
		     "alloc handle=2 size=2001 ptr=40:4000 error=0 granted=2008\n", events_of(z));
}

TEST(a_refused_allocation_is_shown_as_it_was_asked_for)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	const int oz = mop(z, S2 | MUL, 0), fast = mop_any(z, Z88_POLICY_FAST);
	const int block = mal(z, fast, 1000);

	ASSERT_GT(mal(z, oz, 256), 0);
	start_tracing("z88mem_alloc");
	mal(z, oz, 16384);
	mal(z, oz, 70000);
	mal(z, oz, 0);
	mal(z, 99, 5);
	mal_with(z, oz, 6, Z88_MEMF_CLEAR, NULL);
	resize_to(z, fast, block, 16384);
	resize_to(z, fast, 0x414008, 7);
	axm(z, oz, 0x41, 2, 3);
	EXPECT_STREQ("alloc handle=1 size=16384 ptr=00:0000 error=-28 granted=0\n"
		     "alloc handle=1 size=70000 ptr=00:0000 error=-34 granted=0\n"
		     "alloc handle=1 size=0 ptr=00:0000 error=-34 granted=0\n"
		     "alloc handle=99 size=5 ptr=00:0000 error=-2 granted=0\n"
		     "alloc handle=1 size=6 ptr=00:0000 error=-22 granted=0\n"
		     "alloc handle=2 size=16384 ptr=40:4000 error=-28 granted=0\n"
		     "alloc handle=2 size=7 ptr=41:4008 error=-22 granted=0\n"
		     "alloc handle=1 size=768 ptr=41:8200 error=-6 granted=0\n", events_of(z));
}

TEST(a_refused_free_is_shown_with_the_callers_pointer)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	const int pool = mop(z, S2 | MUL, 0), block = mal(z, pool, 512);

	start_tracing("z88mem_free");
	mfr(z, pool, block + 1, 0);
	mfr(z, pool, block, 70000);
	mfr(z, pool, 0x7f1234, 9);
	mfr(z, 99, block, 512);
	fxm(z, pool, 0x40, 60, 2);
	EXPECT_STREQ("free handle=1 size=0 ptr=40:8001 error=-22\n"
		     "free handle=1 size=70000 ptr=40:8000 error=-22\n"
		     "free handle=1 size=9 ptr=7F:1234 error=-22\n"
		     "free handle=99 size=512 ptr=40:8000 error=-2\n"
		     "free handle=1 size=512 ptr=40:BC00 error=-22\n", events_of(z));
}

TEST(any_ioctl_or_operation_that_fails_is_shown)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	struct z88_op ops[] = {
		{ Z88_NR_MOP, .mop = { .policy = Z88_POLICY_FAST } }, { Z88_NR_MAL, .link = 1 },
	};

	start_tracing("z88mem_error");
	mop(z, S1, 0);
	mcl(z, 99);
	call(z, Z88_IOC_MAL, NULL);
	batch(z, ops, ARRAY_SIZE(ops), 0);
	EXPECT_STREQ("error nr=0x87 error=-2\n"
		     "error nr=0x85 error=-14\n"
		     "error nr=0x84 error=-22\n"
		     "error nr=0x85 error=-125\n", events_of(z));
}

TEST_HARNESS_MAIN
