// SPDX-License-Identifier: GPL-2.0
/*
 * A module that benchmarks the fast policy against the kernel's gen_pool and kmalloc. When it is
 * loaded, it runs z88ctl's chunks, pages and mixed workloads on each, and logs the times as JSON.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/genalloc.h>
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/prandom.h>
#include <linux/sizes.h>

#include "core/ops.h"
#include "core/registry.h"

#define LIVE		SZ_2M
#define MAX_BLOCKS	SZ_32K
#define TIMED_PAIRS	10000
#define ROUNDS		5

struct workload {
	const char *name;
	u32 min_size, max_size;
	bool logarithmic;
	int order;	/* log2 of gen_pool's granule: the largest that suits, for speed */
};

static const struct workload workloads[] = {
	{ "chunks", 2, 253, false, 3 },
	{ "pages", 256, 256, false, 8 },
	{ "mixed", 2, Z88_BANK_SIZE, true, 3 },
};

struct block {
	u32 size;
	union {
		struct z88_ptr ptr;
		unsigned long address;
		void *memory;
	};
};

struct bench {
	struct z88_client client;
	u32 handle;
	struct gen_pool *gen_pool;

	u32 nr_blocks;
	u32 first_sizes[MAX_BLOCKS];
	struct {
		u32 block, size;
	} pairs[TIMED_PAIRS];
	struct block blocks[MAX_BLOCKS];
};

/* Allocate as an ioctl would, with the client's lock and every check. Return whether it worked. */
static bool fast_alloc(struct bench *b, struct block *block)
{
	int granted;

	mutex_lock(&b->client.lock);
	granted = z88_op_mal(z88_client_pool(&b->client, b->handle), block->size, 0, 0,
			     &block->ptr);
	mutex_unlock(&b->client.lock);
	return granted > 0;
}

static void fast_free(struct bench *b, const struct block *block)
{
	mutex_lock(&b->client.lock);
	z88_op_mfr(&b->client, z88_client_pool(&b->client, b->handle), block->ptr, block->size);
	mutex_unlock(&b->client.lock);
}

static bool gen_alloc(struct bench *b, struct block *block)
{
	block->address = gen_pool_alloc(b->gen_pool, block->size);
	return block->address;
}

static void gen_free(struct bench *b, const struct block *block)
{
	if (block->address)
		gen_pool_free(b->gen_pool, block->address, block->size);
}

static bool slab_alloc(struct bench *b, struct block *block)
{
	block->memory = kmalloc(block->size, GFP_KERNEL);
	return block->memory;
}

static void slab_free(struct bench *b, const struct block *block)
{
	kfree(block->memory);
}

/*
 * Run the workload that plan() has put in @b, with the functions @alloc and @release. Return the
 * mean nanoseconds of a call, or 0 if an allocation failed.
 */
static __always_inline u64 measure(struct bench *b, bool (*alloc)(struct bench *, struct block *),
				   void (*release)(struct bench *, const struct block *))
{
	bool served = true;
	u64 ns;
	u32 i;

	for (i = 0; i < b->nr_blocks; i++) {
		b->blocks[i].size = b->first_sizes[i];
		served &= alloc(b, &b->blocks[i]);
	}
	cond_resched();
	ns = ktime_get_ns();
	for (i = 0; i < TIMED_PAIRS; i++) {
		struct block *block = &b->blocks[b->pairs[i].block];

		release(b, block);
		block->size = b->pairs[i].size;
		served &= alloc(b, block);
	}
	ns = ktime_get_ns() - ns;
	for (i = 0; i < b->nr_blocks; i++)
		release(b, &b->blocks[i]);
	return served ? div_u64(ns, 2 * TIMED_PAIRS) : 0;
}

/*
 * Return a random size for @workload. To make each doubling of the size equally likely without
 * floating point, draw uniformly, and keep a size with a chance that is inverse to it.
 */
static u32 random_size(const struct workload *workload, struct rnd_state *random)
{
	const u32 range = workload->max_size - workload->min_size + 1;
	u32 size;

	do
		size = workload->min_size + prandom_u32_state(random) % range;
	while (workload->logarithmic && prandom_u32_state(random) % size >= workload->min_size);
	return size;
}

/* Draw the sizes that first fill LIVE bytes, and the timed pairs of a free and an allocation. */
static void plan(struct bench *b, const struct workload *workload)
{
	struct rnd_state random;
	u32 live = 0, i;

	prandom_seed_state(&random, 1);
	for (b->nr_blocks = 0; live < LIVE && b->nr_blocks < MAX_BLOCKS; b->nr_blocks++) {
		b->first_sizes[b->nr_blocks] = random_size(workload, &random);
		live += b->first_sizes[b->nr_blocks];
	}
	for (i = 0; i < TIMED_PAIRS; i++) {
		b->pairs[i].block = prandom_u32_state(&random) % b->nr_blocks;
		b->pairs[i].size = random_size(workload, &random);
	}
}

static int compare(struct bench *b, const struct workload *workload)
{
	int round, err;

	b->gen_pool = gen_pool_create(workload->order, NUMA_NO_NODE);
	if (!b->gen_pool)
		return -ENOMEM;
	/* gen_pool never touches the memory that it manages, so any address but 0 will do. */
	err = gen_pool_add(b->gen_pool, Z88_ARENA_SIZE, Z88_ARENA_SIZE, NUMA_NO_NODE);
	plan(b, workload);
	for (round = 0; round < ROUNDS && !err; round++) {
		const u64 fast = measure(b, fast_alloc, fast_free);
		const u64 gen = measure(b, gen_alloc, gen_free);
		const u64 slab = measure(b, slab_alloc, slab_free);

		pr_info("{\"workload\":\"%s\",\"fast\":%llu,\"gen_pool\":%llu,\"kmalloc\":%llu}\n",
			workload->name, fast, gen, slab);
		err = fast && gen && slab ? 0 : -ENOSPC;
	}
	gen_pool_destroy(b->gen_pool);
	return err;
}

static int compare_all(struct bench *b)
{
	struct z88_mop req = { .policy = Z88_POLICY_FAST, .segment = 1 };
	size_t i;
	int err;

	mutex_lock(&b->client.lock);
	err = z88_op_run(z88_find_ioctl(Z88_NR_MOP), &b->client, &req);
	mutex_unlock(&b->client.lock);
	b->handle = req.handle;
	for (i = 0; i < ARRAY_SIZE(workloads) && !err; i++)
		err = compare(b, &workloads[i]);
	return err;
}

static int __init z88bench_init(void)
{
	static const struct z88_machine machine = { { SZ_1M, SZ_1M, SZ_1M, SZ_1M } };
	struct z88_arena *arena = z88_arena_create(&machine, 0);
	struct bench *b = kvzalloc(sizeof(*b), GFP_KERNEL);
	int err = -ENOMEM;

	z88_install_policies();
	if (arena && b) {
		z88_client_init(&b->client, arena, 0, 0);
		err = compare_all(b);
		z88_client_exit(&b->client);
	}
	if (arena)
		z88_arena_put(arena);
	kvfree(b);
	return err;
}
module_init(z88bench_init);

MODULE_DESCRIPTION("Benchmark of z88mem's fast policy against gen_pool and kmalloc");
MODULE_LICENSE("GPL");
