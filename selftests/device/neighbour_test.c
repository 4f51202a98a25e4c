// SPDX-License-Identifier: GPL-2.0
/*
 * Clients and watchers that are throttled, or greedy, or fall behind. A call that
 * waits for a neighbour sleeps, so these count sleeps rather than measure time.
 */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>

#include "device.h"
#include "harness.h"

#define THROTTLED	"4000 16000"
#define THROTTLINGS	100
#define LONG_BATCH	4096

static struct genl genl;
static struct z88_op ops[LONG_BATCH];

/* Open in the test and in its neighbour. */
static int shared_fd;
static struct z88 *shared_file;

static long sleeps(void)
{
	struct rusage usage;

	CHECK(!getrusage(RUSAGE_THREAD, &usage));
	return usage.ru_nvcsw;
}

/* How often @act slept while @neighbour was throttled again and again. */
static long sleeps_beside(void (*neighbour)(void), void (*act)(void))
{
	long slept = 0, before;
	pid_t child;

	need_spinning_locks();
	cgroup_create("slow", "cpu.max", THROTTLED);
	child = start_neighbour(neighbour, "slow");
	while (cgroup_figure("slow", "cpu.stat", "nr_throttled") < 2)
		act();
	while (cgroup_figure("slow", "cpu.stat", "nr_throttled") < THROTTLINGS) {
		before = sleeps();
		act();
		slept += sleeps() - before;
	}
	CHECK(stop_neighbour(child));
	cgroup_remove("slow");
	return slept;
}

static void watch_once(void)
{
	static int fdinfo;
	char text[512];

	if (!fdinfo) {
		snprintf(text, sizeof(text), "/proc/self/fdinfo/%d", shared_fd);
		fdinfo = open(text, O_RDONLY);
		genl_open(&genl);
	}
	CHECK(genl_ask(&genl, Z88_CMD_GET_STATS) == 1);
	CHECK(genl_ask(&genl, Z88_CMD_GET_POOLS) > 0);
	CHECK(pread(fdinfo, text, sizeof(text), 0) > 0);
}

static void watch_for_ever(void)
{
	for (;;)
		watch_once();
}

static void allocate_once(void)
{
	static int pool;

	pool = pool ?: mop(shared_file, S1 | MUL, 0);
	CHECK(!mfr(shared_file, pool, mal(shared_file, pool, 512), 0));
}

static void share_a_file_with_pools(void)
{
	int i;

	shared_fd = open_device();
	shared_file = z88_open_fd(shared_fd);
	for (i = 0; i < 200; i++)
		CHECK(mal(shared_file, mop_any(shared_file, Z88_POLICY_FAST), 16) > 0);
}

TEST(a_throttled_watcher_holds_up_no_client)
{
	share_a_file_with_pools();
	EXPECT_EQ(0, sleeps_beside(watch_for_ever, allocate_once));
}

/* Calls that do much under the file's lock. */
static void work_for_ever(void)
{
	for (;;) {
		const int pool = mop_any(shared_file, Z88_POLICY_OSMEM);

		CHECK(!command(shared_file, pool, Z88_OSMEM_EXTEND, 20000, 0));
		CHECK(!mcl(shared_file, pool));
	}
}

TEST(a_throttled_client_holds_up_no_watcher)
{
	share_a_file_with_pools();
	EXPECT_EQ(0, sleeps_beside(work_for_ever, watch_once));
}

/* In a mapped arena every page that is taken must be zeroed. */
static void take_pages_for_ever(void)
{
	struct z88 *z = open_shared();
	const int pool = mop(z, S1 | MUL, 0);

	CHECK(z88_map(z));
	for (;;)
		CHECK(!mfr(z, pool, mal(z, pool, 16384), 0));
}

TEST(a_throttled_client_holds_up_no_other)
{
	shared_file = open_shared();
	EXPECT_EQ(0, sleeps_beside(take_pages_for_ever, allocate_once));
}

TEST(a_listener_that_never_reads_holds_up_no_client)
{
	DEFINE_CLIENT(z, open_shared());
	long before;
	int i;

	need_root();
	genl_open(&genl);
	ASSERT_EQ(0, genl_join(&genl));
	before = sleeps();
	for (i = 0; i < 2000; i++)
		ASSERT_EQ(0, mcl(z, mop(z, S1, 0)));
	EXPECT_EQ(before, sleeps());
	EXPECT_EQ(-ENOBUFS, genl_receive(&genl, &(struct message) {}));
}

static void batch_of(struct z88 *z, struct z88_op op, int count)
{
	int i;

	for (i = 0; i < count; i++)
		ops[i] = op;
	CHECK(batch(z, ops, count, Z88_BATCH_STOP) == count && !ops[count - 1].result);
}

static long charged(void)
{
	return cgroup_figure("user", "memory.current", "");
}

/* KASAN's redzones are charged too, and swamp small objects. */
static bool agree_within_a_quarter(long reported, long charge)
{
	printf("# %ld bytes reported, %ld charged\n", reported, charge);
	if (setting("Z88_KASAN", 0))
		return charge >= reported * 3 / 4;
	return labs(reported - charge) <= charge / 4;
}

TEST(the_users_cgroup_pays_for_the_arena_and_for_the_bookkeeping_that_is_reported)
{
	const struct z88_mop tiny_puddles = {
		.policy = Z88_POLICY_PUDDLE, .segment = 1, .given = 3, .params = { 8, 8 }
	};
	long base, reported;
	uint32_t kind;
	struct z88 *z;
	int i;

	memset(ops, 0, sizeof(ops));
	cgroup_create("user", "memory.max", "max");
	cgroup_enter("user");
	base = charged();
	z = open_machine(1024, 1024, 1024, 1024);
	EXPECT_GT(charged() - base, Z88_ARENA_SIZE - 500000);

	for (kind = 0; kind < 3; kind++) {
		base = charged();
		reported = (long)stats_of(z).metadata;
		if (kind == 2) {
			batch_of(z, (struct z88_op) { Z88_NR_MOP, .mop = tiny_puddles }, 1);
			for (i = 0; i < 6; i++)
				batch_of(z, (struct z88_op) {
					Z88_NR_MAL, .mal = { ops->mal.handle, 8 }
				}, LONG_BATCH);
		} else {
			for (i = 0; i < (kind ? 1 : 3); i++)
				batch_of(z, (struct z88_op) {
					Z88_NR_MOP, .mop = opening_of(kind ? Z88_POLICY_FAST : 0)
				}, kind ? LONG_BATCH - 1 : LONG_BATCH);
		}
		EXPECT_TRUE(agree_within_a_quarter((long)stats_of(z).metadata - reported,
						   charged() - base));
	}
	z88_close(z);
	cgroup_enter(NULL);
	cgroup_remove("user");
}

TEST(pools_with_sparse_handles_cost_no_more_than_is_reported)
{
	const struct z88_op opening = { Z88_NR_MOP, .mop = { .flags = MUL, .segment = 1 } };
	struct z88 *z;
	long base;
	int i;

	/* One pool that stays, after 63 that do not. */
	for (i = 0; i < 127; i++)
		ops[i] = i % 2 ? (struct z88_op) { Z88_NR_MCL, .link = i } : opening;
	cgroup_create("user", "memory.max", "max");
	cgroup_enter("user");
	z = open_machine(16, 0, 0, 0);
	base = charged();
	for (i = 0; i < 4000; i++)
		ASSERT_EQ(127, batch(z, ops, 127, Z88_BATCH_STOP));
	EXPECT_TRUE(agree_within_a_quarter((long)stats_of(z).metadata, charged() - base));
	z88_close(z);
	cgroup_enter(NULL);
	cgroup_remove("user");
}

static struct z88_op *spoilt;
static int batch_result;

static void *run_spoilt(void *z)
{
	batch_result = batch(z, spoilt, LONG_BATCH, 0);
	return NULL;
}

/* Make a batch's array read-only while it runs. Says whether that was in time. */
static bool spoil_a_batch(void)
{
	DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
	const int pool = mop_any(z, Z88_POLICY_EXEC);
	pthread_t thread;
	int i;

	CHECK(!mprotect(spoilt, sizeof(ops), PROT_READ | PROT_WRITE));
	for (i = 0; i < LONG_BATCH; i++)
		spoilt[i] = (struct z88_op) { Z88_NR_MAL, .mal = { pool, 8 } };
	CHECK(!pthread_create(&thread, NULL, run_spoilt, z));
	while (!stats_of(z).peak_held)
		;
	CHECK(!mprotect(spoilt, sizeof(ops), PROT_READ) && !pthread_join(thread, NULL));
	CHECK(pool_info(z, pool).allocations == LONG_BATCH);
	CHECK(!mcl(z, pool) && !stats_of(z).held);
	return batch_result == -EFAULT;
}

TEST(what_a_batch_cannot_tell_of_stays_with_its_pool_until_that_closes)
{
	int attempt, spoiled = 0;

	spoilt = mmap(NULL, sizeof(ops), PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	for (attempt = 0; attempt < 2000 && spoiled < 3; attempt++)
		spoiled += spoil_a_batch();
	EXPECT_EQ(3, spoiled);
}

/* In a mapped arena a long block is zeroed a bank at a time, with the lock taken for each. */
static void take_long_blocks_for_ever(void)
{
	const int pool = mop_with(shared_file, Z88_POLICY_FAST, Z88_FLAT, 0, NULL);

	for (;;)
		CHECK(!mfr(shared_file, pool, mal(shared_file, pool, 2 * Z88_BANK_SIZE), 0));
}

static bool is_asleep_in_module(pid_t pid)
{
	return strstr(read_file("/proc/%d/stat", pid), ") D ") &&
	       strstr(read_file("/proc/%d/stack", pid), "[z88mem]");
}

/* The signal wakes a killable sleeper before kill() returns. */
TEST(whoever_waits_for_a_throttled_sharer_can_be_killed)
{
	int found_waiting = 0;
	pid_t holder, waiter;

	shared_file = open_machine(1024, 1024, 1024, 1024);
	ASSERT_NE(NULL, z88_map(shared_file));
	cgroup_create("slow", "cpu.max", "2000 40000");
	holder = start_neighbour(work_for_ever, "slow");
	for (; found_waiting < 20; found_waiting++) {
		waiter = start_neighbour(take_long_blocks_for_ever, NULL);
		while (!is_asleep_in_module(waiter))
			usleep(1000);
		kill(waiter, SIGKILL);
		EXPECT_FALSE(is_asleep_in_module(waiter));
		EXPECT_TRUE(stop_neighbour(waiter));
	}
	EXPECT_TRUE(stop_neighbour(holder));
	cgroup_remove("slow");
}

TEST_HARNESS_MAIN
