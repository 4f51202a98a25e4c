// SPDX-License-Identifier: GPL-2.0
/* Seeded random workloads, with every result compared with the naive model's. */
#include "../model/model.h"
#include "harness.h"

#define STEPS	3000

static const struct model_policy *const models[] = {
	[Z88_POLICY_OZ] = &oz_model, [Z88_POLICY_EXEC] = &exec_model,
	[Z88_POLICY_PUDDLE] = &puddle_model, [Z88_POLICY_OSMEM] = &osmem_model,
};

static struct z88 *z;
static uint64_t seed;
static unsigned int run, step, served, refused, freed, bad_frees;

#define AGREE(real, naive) agree(real, naive, #real)

static void agree(int real, int naive, const char *what)
{
	if (real == naive)
		return;
	fprintf(stderr, "# seed %u, step %u: %s is %d (%#x), the model says %d (%#x)\n",
		run, step, what, real, real, naive, naive);
	abort();
}

static int pointer_to(const struct model_pool *pool, int addr)
{
	if (addr < 0)
		return addr;
	if (pool->mop.segment)
		return addr / 16384 << 16 | pool->mop.segment << 14 | addr % 16384;
	return (addr / 16384 + addr % 16384 / 8192) << 16 | (8192 + addr % 8192);
}

static int any_bank(void)
{
	int bank;

	do
		bank = (int)pick(&seed, Z88_BANKS);
	while (!model.machine.ram[bank] && pick(&seed, 200));
	return bank;
}

static void build_machine(void)
{
	static const uint32_t sizes[] = { 32, 16, 48, 0, 64 };
	uint32_t kb[Z88_SLOTS], slot, i;

	memset(&model, 0, sizeof(model));
	for (slot = 0; slot < Z88_SLOTS; slot++) {
		kb[slot] = sizes[pick(&seed, slot ? ARRAY_SIZE(sizes) : 3)];
		/* Some runs have room for the longest puddles. */
		kb[slot] = slot == 2 && run % 6 >= 4 ? 1024 : kb[slot];
		memset(&model.machine.ram[slot ? slot * 64 : 0x20], true, kb[slot] / 16);
	}
	z = open_machine(kb[0], kb[1], kb[2], kb[3]);
	for (i = 0; i < 8; i++) {
		const uint32_t bank = any_bank(), page = pick(&seed, 64);
		const uint32_t count = 1 + pick(&seed, i % 2 ? 64 - page : MIN(64 - page, 6));
		bool *marks = i % 2 ? model.machine.swap : model.machine.reserved;

		AGREE(mark(z, i % 2 ? Z88_MARK_SWAP : Z88_MARK_RESERVED, bank, page, count),
		      model.machine.ram[bank] ? 0 : -ENXIO);
		if (model.machine.ram[bank])
			memset(&marks[bank * 64 + page], true, count);
	}
}

static uint32_t any_attributes(void)
{
	static const uint32_t flags[] = {
		Z88_MEMF_PUBLIC, Z88_MEMF_CHIP, Z88_MEMF_FAST, Z88_MEMF_LOCAL, Z88_MEMF_24BITDMA,
	};

	if (!pick(&seed, 100))
		return Z88_MEMF_KICK;
	return pick(&seed, 2) ? 0 : flags[pick(&seed, ARRAY_SIZE(flags))];
}

static uint32_t maybe(uint32_t flag)
{
	return pick(&seed, 3) ? 0 : flag;
}

static struct z88_mop any_opening(uint8_t policy)
{
	struct z88_mop req = { .policy = policy, .segment = 1 + pick(&seed, 3) };

	if (policy == Z88_POLICY_EXEC || policy == Z88_POLICY_PUDDLE)
		req.flags = pick(&seed, 2) ? Z88_FLAT : 0;
	if (policy == Z88_POLICY_OZ) {
		req.segment = pick(&seed, 4);
		req.flags = (MUL ^ maybe(MUL)) | maybe(EXC) | maybe(FIX) | maybe(SLT);
		if (req.flags & SLT && pick(&seed, 2))
			req.slot = pick(&seed, 4);
		else if (req.flags & SLT)
			req.bank = any_bank();
		req.bank = req.bank < 0x20 ? 0 : req.bank;
	} else if (policy == Z88_POLICY_PUDDLE) {
		req.flags |= any_attributes() | maybe(Z88_MEMF_REVERSE) | maybe(Z88_MEMF_CLEAR);
		req.given = 0x7;
		req.params[Z88_PUDDLE_ORDER] = pick(&seed, 2);
		req.params[Z88_PUDDLE_SIZE] = pick(&seed, 4) ? pick_size(&seed, Z88_BANK_SIZE) :
							       1 + pick(&seed, 20000 << run % 6);
		req.params[Z88_PUDDLE_THRESHOLD] = pick(&seed, req.params[0] * 9 / 8 + 2) % 261121;
	} else if (policy == Z88_POLICY_OSMEM) {
		req.given = 0x7;
		req.params[Z88_OSMEM_MODE] = pick(&seed, 3);
		req.params[Z88_OSMEM_SIZE] = 1 + pick(&seed, pick(&seed, 4) ? 2000 : 36000);
		req.params[Z88_OSMEM_MAXQUICK] = 2 + pick(&seed, pick(&seed, 4) ? 8 : 300);
	}
	return req;
}

static void open_pool(struct model_pool *pool, uint8_t policy)
{
	struct z88_mop req = any_opening(policy);
	const int result = call(z, Z88_IOC_MOP, &req);

	pool->id = (int)(pool - model.pools) + 1;
	pool->mop = req;
	pool->handle = (int)req.handle;
	AGREE(result, models[policy]->open(pool));
	if (result)
		model_close(pool);
}

static void allocate(struct model_pool *pool)
{
	const uint8_t policy = pool->mop.policy;
	const uint32_t longest = pool->mop.flags & Z88_FLAT ? 131072 : 16384;
	const uint32_t largest = policy != Z88_POLICY_OSMEM ? (pick(&seed, 3) ? 300 : longest) :
				 pool->mop.params[Z88_OSMEM_MODE] ? 70 :
				 16 * pool->mop.params[Z88_OSMEM_MAXQUICK];
	struct z88_mal real = { .handle = pool->handle, .size = pick_size(&seed, largest) }, naive;
	int result;

	if (policy == Z88_POLICY_OZ && !pick(&seed, 8))
		real.slot = 1 + pick(&seed, 3);
	if (policy == Z88_POLICY_EXEC)
		real.flags = any_attributes() | maybe(Z88_MEMF_REVERSE) | maybe(Z88_MEMF_VEC);
	naive = real;
	result = call(z, Z88_IOC_MAL, &real);
	AGREE(result ?: from_ptr(real.ptr), pointer_to(pool, models[policy]->alloc(pool, &naive)));
	if (!result) {
		AGREE(real.granted, naive.granted);
		AGREE(real.reclaimed, naive.reclaimed);
		AGREE(real.segment, pool->mop.segment);
	}
	served += !result;
	refused += result == -ENOSPC;
}

/* Mostly as it was allocated; else a part, a neighbour, or through another pool. */
static void free_something(struct model_pool *other)
{
	const struct allocation a = model.allocations[pick(&seed, model.nr_allocations)];
	struct model_pool *pool = pick(&seed, 30) ? &model.pools[a.pool - 1] : other;
	const int sizes[] = { 0, a.granted, a.requested, 1 + (int)pick(&seed, a.granted + 9) };
	const int size = sizes[pick(&seed, ARRAY_SIZE(sizes))];
	int addr = a.addr, result;

	if (!pick(&seed, 5))
		addr += (int)pick(&seed, a.granted + 4) & (pick(&seed, 2) ? ~0 : ~255);
	if (addr >= Z88_ARENA_SIZE || (!pool->mop.segment && addr / 16384 % 2))
		return;
	if (pool->mop.policy == Z88_POLICY_OSMEM && !pick(&seed, 3)) {
		const uint32_t op = pick(&seed, 4) ? Z88_OSMEM_IDLE : Z88_OSMEM_BUSY;

		AGREE(command(z, pool->handle, op, 0, pointer_to(pool, addr)),
		      osmem_model_command(pool, op, addr));
		return;
	}
	result = mfr(z, pool->handle, pointer_to(pool, addr), size);
	AGREE(result, models[pool->mop.policy]->free(pool, addr, size));
	freed += !result;
	bad_frees += !!result;
}

static void explicit_call(struct model_pool *pool)
{
	const int bank = any_bank(), page = (int)pick(&seed, 66);
	const int count = (int)pick(&seed, pick(&seed, 8) ? 4 : 66);
	const int a = (int)pick(&seed, 256) & ~0xc;
	const int found = oz_model_fma(a, page, count);

	AGREE(fma_at(z, a, page, count), found < 0 ? found : found / 16384 << 16 | found % 16384);
	if (pick(&seed, 2))
		AGREE(axm(z, pool->handle, bank, page, count),
		      pointer_to(pool, oz_model_axm(pool, bank, page, count)));
	else
		AGREE(fxm(z, pool->handle, bank, page, count),
		      oz_model_fxm(pool, bank, page, count));
}

static void own_call(struct model_pool *pool)
{
	struct z88_ctl req = { pool->handle, Z88_EXEC_AVAIL };
	uint32_t naive[Z88_MAX_RESULTS], i;

	if (pool->mop.policy == Z88_POLICY_OSMEM && !pick(&seed, 4)) {
		i = pick(&seed, pick(&seed, 10) ? 8 : 600);
		AGREE(command(z, pool->handle, Z88_OSMEM_EXTEND, i, 0),
		      osmem_model_command(pool, Z88_OSMEM_EXTEND, (int)i));
	} else if (pool->mop.policy == Z88_POLICY_EXEC) {
		req.value = any_attributes() | maybe(Z88_MEMF_LARGEST) | maybe(Z88_MEMF_TOTAL);
		AGREE(call(z, Z88_IOC_QUERY, &req), 0);
		exec_model_avail(pool, req.value, naive);
		for (i = 0; i < Z88_MAX_RESULTS; i++)
			AGREE(req.results[i], naive[i]);
	} else {
		explicit_call(pool);
	}
}

static void compare_totals(const struct model_pool *pool)
{
	const struct z88_pool_info real = pool_info(z, pool->handle);
	struct z88_pool_info naive = {};
	int i, last_bank = -1;

	for (i = 0; i < model.nr_allocations; i++) {
		if (model.allocations[i].pool != pool->id)
			continue;
		naive.allocations++;
		naive.requested += model.allocations[i].requested;
		naive.granted += model.allocations[i].granted;
	}
	for (i = 0; i < Z88_ARENA_PAGES; i++) {
		if (model.machine.owner[i] != pool->id)
			continue;
		naive.held += 256;
		naive.runs += i % 64 == 0 || model.machine.owner[i - 1] != pool->id;
		naive.banks += i / 64 != last_bank;
		last_bank = i / 64;
	}
	AGREE(real.allocations, naive.allocations);
	AGREE(real.requested, naive.requested);
	AGREE(real.granted, naive.granted);
	AGREE(real.held, naive.held);
	AGREE(real.runs, naive.runs);
	AGREE(real.banks, naive.banks);
}

static void take_step(int policy)
{
	struct model_pool *pool = &model.pools[pick(&seed, 1 + run % MODEL_POOLS)];
	/* Filling and draining by turns visits both a full machine and an empty one. */
	const uint32_t allocating = step / 500 % 3 == 2 ? 250 : 620, roll = pick(&seed, 1000);

	if (!pool->id) {
		open_pool(pool, policy < 0 ? pick(&seed, ARRAY_SIZE(models)) : (uint32_t)policy);
	} else if (roll < allocating || !model.nr_allocations) {
		allocate(pool);
	} else if (roll < 920) {
		free_something(pool);
	} else if (roll < 970) {
		own_call(pool);
	} else if (roll < 997) {
		compare_totals(pool);
	} else {
		AGREE(mcl(z, pool->handle), 0);
		model_close(pool);
	}
}

/* Of every policy if negative. Says whether every kind of outcome came up often. */
static bool agrees_with_model(int policy)
{
	for (run = 1; run <= setting("Z88_SEEDS", 12); run++) {
		seed = run;
		build_machine();
		for (step = 0; step < STEPS; step++)
			take_step(policy);
		close_client(&z);
		for (step = 0; step < MODEL_POOLS; step++)
			model_close(&model.pools[step]);
	}
	printf("# %u served, %u out of room, %u freed, %u bad frees\n", served, refused, freed,
	       bad_frees);
	return served > 500 && refused > 30 && freed > 500 && bad_frees > 50;
}

TEST(oz_agrees_with_its_model)
{
	EXPECT_TRUE(agrees_with_model(Z88_POLICY_OZ));
}

TEST(exec_agrees_with_its_model)
{
	EXPECT_TRUE(agrees_with_model(Z88_POLICY_EXEC));
}

TEST(puddle_agrees_with_its_model)
{
	EXPECT_TRUE(agrees_with_model(Z88_POLICY_PUDDLE));
}

TEST(osmem_agrees_with_its_model)
{
	EXPECT_TRUE(agrees_with_model(Z88_POLICY_OSMEM));
}

TEST(all_four_agree_in_one_arena)
{
	EXPECT_TRUE(agrees_with_model(-1));
}

TEST_HARNESS_MAIN
