// SPDX-License-Identifier: GPL-2.0
/*
 * Everything at once in the shared arena. Two threads share a file and its
 * pools, and two processes have their own; each checks the contents of all that
 * it allocates. Neighbours meanwhile watch, scribble, never read their events,
 * run out of memory, and get throttled, stopped and killed.
 */
#include <pthread.h>
#include <signal.h>

#include "device.h"
#include "harness.h"

#define WORKERS		4
#define SLOTS		192
#define GROUP		16
#define BURST		256
#define BURST_SIZE	16
#define MAX_KINDS	24

struct block {
	uint32_t pool, size;
	struct z88_ptr ptr;
	uint8_t pattern;
};

struct worker {
	struct z88 *z;
	uint8_t *arena;
	int pools[MAX_KINDS];
	uint64_t seed;
	unsigned long calls;
	struct block blocks[SLOTS + BURST];
	uint8_t buffer[LONGEST_TESTED];
};

static struct {
	_Atomic unsigned long calls, in_bursts, checked, dumps, events, scribbles, kills;
	_Atomic unsigned long starvations, stops, churns;
} *totals;

static uint32_t kinds, largest[MAX_KINDS];

/* Mostly, and always in a burst, as it is quicker than reading and writing the file. */
static bool use_mapping(struct worker *w, const struct block *b)
{
	return b >= &w->blocks[SLOTS] || pick(&w->seed, 8);
}

static void write_pattern(struct worker *w, struct block *b)
{
	b->pattern = 1 + pick(&w->seed, 255);
	if (use_mapping(w, b))
		memset(w->arena + z88_offset(b->ptr), b->pattern, b->size);
	else
		CHECK(!z88_write(w->z, b->ptr, memset(w->buffer, b->pattern, b->size), b->size));
}

static void check_pattern(struct worker *w, const struct block *b)
{
	const bool mapped = use_mapping(w, b);

	CHECK(mapped || !z88_read(w->z, b->ptr, w->buffer, b->size));
	CHECK(all_bytes_are(mapped ? w->arena + z88_offset(b->ptr) : w->buffer, b->pattern,
			    b->size));
	totals->checked++;
}

/* Free what is in the slot, or fill it. */
static struct z88_op plan_flip_in(struct worker *w, const struct block *b, uint32_t kind,
				  uint32_t most)
{
	if (!b->pool)
		return (struct z88_op) {
			Z88_NR_MAL, .mal = { w->pools[kind], pick_size(&w->seed, most) }
		};
	check_pattern(w, b);
	return (struct z88_op) { Z88_NR_MFR, .mfr = { b->pool, b->size, b->ptr } };
}

static struct z88_op plan_flip(struct worker *w, const struct block *b)
{
	const uint32_t kind = pick(&w->seed, kinds);

	return plan_flip_in(w, b, kind, largest[kind]);
}

static void finish_flip(struct worker *w, struct block *b, const struct z88_op *op)
{
	CHECK(!op->result || (op->nr == Z88_NR_MAL && op->result == -ENOSPC));
	*b = (struct block) {};
	if (op->nr == Z88_NR_MAL && !op->result) {
		*b = (struct block) { op->mal.handle, op->mal.granted, op->mal.ptr };
		write_pattern(w, b);
	}
	w->calls++;
}

static void flip_one(struct worker *w, struct block *b)
{
	struct z88_op op = plan_flip(w, b);

	op.result = (int16_t)call(w->z, op.nr == Z88_NR_MAL ? Z88_IOC_MAL : Z88_IOC_MFR, op.words);
	finish_flip(w, b, &op);
}

static void flip_in_batch(struct worker *w, struct block *blocks, struct z88_op *ops, int count)
{
	int i;

	CHECK(batch(w->z, ops, count, 0) == count);
	for (i = 0; i < count; i++)
		finish_flip(w, &blocks[i], &ops[i]);
}

static void flip_group(struct worker *w, struct block *blocks)
{
	struct z88_op ops[GROUP];
	size_t i;

	for (i = 0; i < GROUP; i++)
		ops[i] = plan_flip(w, &blocks[i]);
	flip_in_batch(w, blocks, ops, GROUP);
}

/*
 * Small blocks of one pool, in a batch so long that it drops the file's lock on the way.
 * Few of them need new bookkeeping, which is what makes other calls slow under KASAN.
 */
static void flip_burst(struct worker *w, struct block *blocks)
{
	const uint32_t kind = pick(&w->seed, kinds);
	struct z88_op ops[BURST];
	size_t i;

	for (i = 0; i < BURST; i++)
		ops[i] = plan_flip_in(w, &blocks[i], kind, BURST_SIZE);
	flip_in_batch(w, blocks, ops, BURST);
	totals->in_bursts += BURST;
}

static int or_no_room(struct worker *w, int result)
{
	CHECK(result >= 0 || result == -ENOSPC);
	w->calls++;
	return result >= 0;
}

/* The rarer calls, on pools of the worker's own. Each thread has a segment to itself. */
static void other_calls(struct worker *w, uint32_t segment)
{
	const int oz = mop(w->z, segment << 6 | MUL, 0), osmem = mop_any(w->z, Z88_POLICY_OSMEM);
	const int page = axm(w->z, oz, 0xc0 + pick(&w->seed, 64), pick(&w->seed, 64), 1);
	struct z88_bix bix = { to_ptr(page) };
	struct z88_binding old = { segment };
	uint32_t word = 0;
	struct z88_access access = { (uintptr_t)&word, page & 0xffff, sizeof(word) };

	if (or_no_room(w, page)) {
		CHECK(!call(w->z, Z88_IOC_BIX, &bix) && !call(w->z, Z88_IOC_PEEK, &access) &&
		      !word);
		word = ~0U;
		CHECK(!call(w->z, Z88_IOC_POKE, &access) && !call(w->z, Z88_IOC_MGB, &old));
		CHECK(old.old_bank == bix.ptr.bank && !call(w->z, Z88_IOC_MPB, &old));
		CHECK(!fxm(w->z, oz, page >> 16, page >> 8 & 63, 1));
	}
	if (or_no_room(w, osmem)) {
		const int block = mal(w->z, osmem, 64);

		CHECK(!command(w->z, osmem, Z88_OSMEM_IDLE, 0, block));
		CHECK(!command(w->z, osmem, Z88_OSMEM_BUSY, 0, block));
		or_no_room(w, command(w->z, osmem, Z88_OSMEM_EXTEND, 5, 0));
		CHECK(!mcl(w->z, osmem));
	}
	or_no_room(w, fma_at(w->z, Z88_FM_ANY | Z88_FM_NOF, 0, 8));
	CHECK(!call(w->z, Z88_IOC_QUERY, &(struct z88_ctl) { w->pools[Z88_POLICY_EXEC] }));
	CHECK(!call(w->z, Z88_IOC_BANK, &(struct z88_bank_info) { pick(&w->seed, 256) }));
	CHECK(pool_info(w->z, oz).held == 0 && !mcl(w->z, oz));
}

static void *work(void *context)
{
	struct worker *w = context;
	const uint32_t segment = 1 + w->seed % 2;
	size_t i;

	while (w->calls < setting("Z88_LOAD_CALLS", 720000) / WORKERS) {
		const uint32_t roll = pick(&w->seed, 200), slot = pick(&w->seed, SLOTS - GROUP);

		if (!roll)
			other_calls(w, segment);
		else if (roll < 36)
			flip_burst(w, &w->blocks[SLOTS]);
		else if (roll < 84)
			flip_group(w, &w->blocks[slot]);
		else
			flip_one(w, &w->blocks[slot]);
	}
	/* The blocks are left for the release to free. */
	for (i = 0; i < ARRAY_SIZE(w->blocks); i++)
		if (w->blocks[i].pool)
			check_pattern(w, &w->blocks[i]);
	totals->calls += w->calls;
	return NULL;
}

static void work_in_threads(uint64_t seed, size_t count)
{
	static struct worker workers[2];
	pthread_t threads[2];
	size_t i;

	workers->z = open_shared();
	workers->arena = z88_map(workers->z);
	for (i = 0; i < kinds; i++) {
		do
			workers->pools[i] = mop_any(workers->z, i);
		while (workers->pools[i] == -ENOSPC);
	}
	workers[1] = workers[0];
	for (i = 0; i < count; i++) {
		workers[i].seed = seed + i;
		CHECK(!pthread_create(&threads[i], NULL, work, &workers[i]));
	}
	for (i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
}

static void watch(void)
{
	static struct genl listener, asker;
	struct z88 *z = open_shared();
	struct message message;
	int cmd, result;

	genl_open(&listener);
	genl_open(&asker);
	CHECK(!genl_join(&listener));
	for (;; usleep(50000)) {
		const struct z88_stats stats = stats_of(z);

		CHECK(stats.requested <= stats.granted &&
		      stats.granted + stats.spare <= stats.held);
		for (cmd = Z88_CMD_GET_POOLS; cmd <= Z88_CMD_GET_BANKS; cmd++) {
			CHECK(genl_ask(&asker, cmd) >= 0);
			totals->dumps++;
		}
		while ((result = genl_receive(&listener, &message)) != -EAGAIN)
			totals->events += result == 1;
	}
}

static void scribble(void)
{
	for (;; usleep(200000)) {
		DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
		uint8_t *arena = z88_map(z);
		const int pool = mop_any(z, totals->scribbles++ % kinds);
		const int block = mal(z, pool, 50);

		memset(arena + offset_of(0x204000), 0xa5, 65536);
		CHECK(!mfr(z, pool, block, 50));
	}
}

/* Each victim's batches take up to all the room there is. */
static void kill_victims(void)
{
	static struct z88_op ops[1024];
	uint64_t seed = 1;
	size_t i;

	for (;; usleep(100000)) {
		const uint8_t kind = pick(&seed, kinds);
		const pid_t victim = fork();
		struct z88 *z = victim ? NULL : open_shared();

		while (z) {
			for (i = 0; i < ARRAY_SIZE(ops); i++)
				ops[i] = (struct z88_op) {
					Z88_NR_MAL, .link = 1,
					.mal.size = 1 + pick(&seed, largest[kind])
				};
			ops[0] = (struct z88_op) { Z88_NR_MOP, .mop = opening_of(kind) };
			ops[i - 1] = (struct z88_op) { Z88_NR_MCL, .link = 1 };
			CHECK(batch(z, ops, i, 0) == (int)i);
		}
		usleep(10000 + pick(&seed, 60000));
		kill(victim, SIGKILL);
		waitpid(victim, NULL, 0);
		totals->kills++;
	}
}

/* A client that is for ever at its cgroup's limit of memory, so that its calls fail. */
static void starve(void)
{
	for (;; usleep(100000)) {
		const pid_t child = fork();
		struct z88 *z;
		int result = 0;

		if (child) {
			waitpid(child, &result, 0);
			CHECK(!result || WTERMSIG(result) == SIGKILL);
			totals->starvations++;
			continue;
		}
		cgroup_enter("poor");
		z = open_shared();
		while (result >= 0)
			result = mop_any(z, Z88_POLICY_FAST);
		CHECK(result == -ENOMEM || result == -EINTR);
		_exit(0);
	}
}

static void listen_and_never_read(void)
{
	static struct genl listener;

	genl_open(&listener);
	CHECK(!genl_join(&listener));
	for (;;)
		pause();
}

/* Takes and gives pages of every kind without a pause, to be throttled or stopped at it. */
static void churn(void)
{
	struct z88 *z = open_shared();
	uint64_t seed = getpid();

	for (;; totals->churns++) {
		const uint32_t kind = pick(&seed, kinds);
		const int pool = mop_any(z, kind);

		if (pool > 0)
			mal(z, pool, pick_size(&seed, largest[kind]));
		CHECK(pool == -ENOSPC || !mcl(z, pool));
	}
}

/* A client and a watcher that spend most of their time stopped, wherever they happen to be. */
static void stop_and_go(void)
{
	const pid_t children[] = { fork() ?: (churn(), 0), fork() ?: (watch(), 0) };
	size_t i;

	for (;; totals->stops++) {
		for (i = 0; i < ARRAY_SIZE(children); i++) {
			CHECK(!waitpid(children[i], NULL, WNOHANG) && !kill(children[i], SIGCONT));
			usleep(10000);
			CHECK(!kill(children[i], SIGSTOP));
		}
		usleep(200000);
	}
}

static const struct {
	void (*run)(void);
	const char *cgroup;
} neighbours[] = {
	{ watch }, { scribble }, { kill_victims }, { starve }, { listen_and_never_read },
	{ stop_and_go }, { watch, "slow" }, { churn, "slow" },
};

TEST(every_page_is_free_after_heavy_load)
{
	pid_t workers[3], others[ARRAY_SIZE(neighbours)];
	DEFINE_CLIENT(z, open_shared());
	const struct z88_stats before = stats_of(z);
	size_t i;

	cgroup_create("slow", "cpu.max", "2000 100000");
	cgroup_create("poor", "memory.max", "1M");
	totals = mmap(NULL, sizeof(*totals), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		      -1, 0);
	for (kinds = 0; kinds < nr_kinds(z); kinds++)
		largest[kinds] = largest_size(kinds);
	for (i = 0; i < ARRAY_SIZE(others); i++)
		others[i] = start_neighbour(neighbours[i].run, neighbours[i].cgroup);
	for (i = 0; i < 30000 && !(totals->dumps && totals->starvations && totals->stops); i++)
		usleep(10000);
	for (i = 0; i < ARRAY_SIZE(workers); i++) {
		workers[i] = fork();
		if (!workers[i]) {
			work_in_threads(10 * i, i ? 1 : 2);
			_exit(0);
		}
	}
	for (i = 0; i < ARRAY_SIZE(workers); i++)
		EXPECT_TRUE(exited_cleanly(workers[i]));
	for (i = 0; i < ARRAY_SIZE(others); i++)
		EXPECT_TRUE(stop_neighbour(others[i]));

	/* The last victim is nobody's child by now. */
	for (i = 0; i < 3000 && stats_of(z).clients > 1; i++)
		usleep(10000);
	EXPECT_EQ(before.free, stats_of(z).free);
	EXPECT_EQ(before.free_runs, stats_of(z).free_runs);
	EXPECT_EQ(before.metadata, stats_of(z).metadata);
	printf("# %lu calls, %lu of them in bursts, %lu blocks checked\n", totals->calls,
	       totals->in_bursts, totals->checked);
	printf("# %lu dumps, %lu events, %lu scribbles, %lu kills\n", totals->dumps, totals->events,
	       totals->scribbles, totals->kills);
	EXPECT_TRUE(totals->checked && totals->events && totals->scribbles && totals->kills);
	printf("# %lu starvations, %lu stops, %ld throttlings\n", totals->starvations,
	       totals->stops,
	       cgroup_figure("slow", "cpu.stat", "nr_throttled"));
	EXPECT_TRUE(totals->starvations && totals->stops && totals->churns);
	EXPECT_GT(cgroup_figure("slow", "cpu.stat", "nr_throttled"), 0);
	cgroup_remove("slow");
	cgroup_remove("poor");
}

TEST_HARNESS_MAIN
