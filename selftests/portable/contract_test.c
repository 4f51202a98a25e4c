// SPDX-License-Identifier: GPL-2.0
/* What every policy in the table must do, whatever its placement. */
#include "harness.h"

#define MAX_LIVE	4096
#define MAX_POOLS	48

#define for_each_kind(kind, z) \
	for ((kind) = 0; (kind) < nr_kinds(z) && printf("# kind %u\n", kind); (kind)++)

struct block {
	int pool, pointer;
	uint32_t size, granted;
	uint8_t pattern;
};

struct workload {
	struct z88 *z;
	uint64_t seed;
	int pools[MAX_POOLS];
	uint32_t kinds[MAX_POOLS], largest[MAX_POOLS], nr_pools;
	struct block live[MAX_LIVE];
	uint32_t nr_live, refusals, resizes;
	/* FNV-1a of every result */
	uint64_t hash;
	void (*between)(struct workload *w);
};

static uint8_t taken[Z88_ARENA_SIZE], buffer[LONGEST_TESTED];

static void add_pool(struct workload *w, uint32_t kind)
{
	w->kinds[w->nr_pools] = kind;
	w->largest[w->nr_pools] = largest_size(kind);
	w->pools[w->nr_pools] = mop_any(w->z, kind);
	CHECK(w->pools[w->nr_pools++] > 0);
}

static void occupy(const struct workload *w, const struct block *b)
{
	CHECK(all_bytes_are(&taken[offset_of(b->pointer)], false, b->granted));
	memset(&taken[offset_of(b->pointer)], true, b->granted);
	memset(buffer, b->pattern, b->granted);
	CHECK(!z88_write(w->z, to_ptr(b->pointer), buffer, b->granted));
}

static void allocate(struct workload *w)
{
	const uint32_t which = pick(&w->seed, w->nr_pools);
	struct block b = { w->pools[which], .size = pick_size(&w->seed, w->largest[which]) };
	int addr;

	b.pattern = 1 + pick(&w->seed, 255);
	b.size += b.size == 254;
	b.pointer = mal_with(w->z, b.pool, b.size, 0, &b.granted);
	w->hash = (w->hash ^ (uint32_t)b.pointer) * 0x100000001b3ULL;
	if (b.pointer == -ENOSPC) {
		w->refusals++;
		return;
	}
	addr = offset_of(b.pointer);
	CHECK(b.granted >= b.size);
	CHECK(addr % Z88_BANK_SIZE + b.granted <= Z88_BANK_SIZE ||
	      w->kinds[which] >= FIRST_FLAT_KIND);
	occupy(w, &b);
	w->live[w->nr_live++] = b;
}

static void release(struct workload *w, uint32_t index)
{
	const struct block b = w->live[index];
	const uint32_t sizes[] = { 0, b.size, b.granted };

	CHECK(!z88_read(w->z, to_ptr(b.pointer), buffer, b.granted));
	CHECK(w->between || all_bytes_are(buffer, b.pattern, b.granted));
	CHECK(!mfr(w->z, b.pool, b.pointer, sizes[pick(&w->seed, ARRAY_SIZE(sizes))]));
	CHECK(mfr(w->z, b.pool, b.pointer, 0) == -EINVAL);
	memset(&taken[offset_of(b.pointer)], false, b.granted);
	w->live[index] = w->live[--w->nr_live];
}

/* A pool that cannot resize takes the flag as an unknown one. */
static void resize(struct workload *w, struct block *b)
{
	struct z88_policy_info info = { pool_info(w->z, b->pool).policy };
	const uint32_t size = pick(&w->seed, 2) ? pick_size(&w->seed, Z88_BANK_SIZE) :
			      MIN(b->size + pick(&w->seed, 40), Z88_BANK_SIZE);
	struct z88_mal req = { b->pool, size, Z88_RESIZE, .ptr = to_ptr(b->pointer) };
	const int err = call(w->z, Z88_IOC_MAL, &req);

	CHECK(!call(w->z, Z88_IOC_POLICY, &info));
	CHECK(info.mal_flags & Z88_RESIZE ? !err || (err == -ENOSPC && size > b->size) :
					    err == -EINVAL);
	w->hash = (w->hash ^ (uint32_t)from_ptr(req.ptr)) * 0x100000001b3ULL;
	if (err)
		return;
	w->resizes++;
	CHECK(req.granted >= size && !z88_read(w->z, req.ptr, buffer, MIN(size, b->granted)));
	CHECK(w->between || all_bytes_are(buffer, b->pattern, MIN(size, b->granted)));
	memset(&taken[offset_of(b->pointer)], false, b->granted);
	/* A shrink that found no room for a slot has left a slot as it was, and others at 257. */
	b->size = req.granted < size + 8 ? size : MIN(b->size, 257);
	b->pointer = from_ptr(req.ptr);
	b->granted = req.granted;
	occupy(w, b);
}

static void churn(struct workload *w, unsigned int steps)
{
	uint32_t requested = 0, granted = 0, i;

	while (steps--) {
		if (w->between)
			w->between(w);
		if (w->nr_live && !pick(&w->seed, 6))
			resize(w, &w->live[pick(&w->seed, w->nr_live)]);
		else if (w->nr_live < MAX_LIVE && (!w->nr_live || pick(&w->seed, 100) < 58))
			allocate(w);
		else
			release(w, pick(&w->seed, w->nr_live));
	}
	for (i = 0; i < w->nr_live; i++) {
		requested += w->live[i].size;
		granted += w->live[i].granted;
	}
	CHECK(stats_of(w->z).requested == requested && stats_of(w->z).granted == granted);
}

static struct workload *start(struct z88 *z, uint64_t seed)
{
	static struct workload w;

	w = (struct workload) { z, seed };
	memset(taken, false, sizeof(taken));
	return &w;
}

TEST(no_overlap_nothing_across_a_bank_and_data_intact)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 0, 16));
	uint32_t kind;

	for_each_kind(kind, z) {
		struct workload *w = start(z, kind);

		add_pool(w, kind);
		churn(w, 5000);
		EXPECT_GT(w->refusals, 10);
		EXPECT_EQ(opening_of(kind).policy >= Z88_POLICY_FAST, w->resizes > 100);
		while (w->nr_live)
			release(w, 0);
		EXPECT_EQ(0, pool_info(z, w->pools[0]).granted);
		ASSERT_EQ(0, mcl(z, w->pools[0]));
	}
}

TEST(pools_of_all_policies_share_one_arena)
{
	DEFINE_CLIENT(z, open_machine(64, 176, 32, 48));
	struct workload *w = start(z, 1);
	uint32_t i;

	for (i = 0; i < 2 * nr_kinds(z); i++)
		add_pool(w, i / 2);
	churn(w, 12000);
	EXPECT_GT(w->refusals, 10);
}

TEST(every_bad_free_is_refused)
{
	DEFINE_CLIENT(z, open_shared());
	uint32_t kind, size, granted, offset;

	for_each_kind(kind, z) {
		const int pool = mop_any(z, kind), other = mop_any(z, kind);
		const uint32_t largest = largest_size(kind);

		for (size = 16; size <= largest; size *= 4) {
			const int neighbour = mal(z, pool, size);
			const int pointer = mal_with(z, pool, size, 0, &granted);
			const struct z88_pool_info before = pool_info(z, pool);
			struct z88_pool_info after;

			EXPECT_EQ(-EINVAL, mfr(z, other, pointer, size));
			EXPECT_EQ(-EINVAL, mfr(z, pool, pointer, granted + 64));
			EXPECT_EQ(-EINVAL, mfr(z, pool, pointer, UINT32_MAX));
			EXPECT_EQ(-EINVAL, mfr(z, pool, pointer ^ 0xc000, size));
			for (offset = 1; offset < granted; offset = offset % 8 ? 8 : offset * 2)
				EXPECT_EQ(-EINVAL, mfr(z, pool, pointer_plus(pointer, offset), 0));
			EXPECT_EQ(-EINVAL, resize_to(z, other, pointer, size));
			EXPECT_EQ(-EINVAL, resize_to(z, pool, pointer_plus(pointer, 8), size));
			/* Only OZ frees a part. */
			if (kind != Z88_POLICY_OZ) {
				EXPECT_EQ(-EINVAL,
					  mfr(z, pool, pointer, size > 16 ? size / 4 : 32));
				EXPECT_EQ(-EINVAL,
					  mfr(z, pool, pointer_plus(pointer, size / 2), size / 2));
			}
			after = pool_info(z, pool);
			EXPECT_EQ(0, memcmp(&before, &after, sizeof(before)));

			EXPECT_EQ(0, mfr(z, pool, pointer, size));
			EXPECT_EQ(-EINVAL, mfr(z, pool, pointer, size));
			EXPECT_EQ(-EINVAL, resize_to(z, pool, pointer, size));
			EXPECT_EQ(0, mfr(z, pool, neighbour, 0));
		}
	}
}

TEST(whatever_can_resize_does_so_in_place_when_nothing_follows)
{
	DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
	uint32_t kind;

	for_each_kind(kind, z) {
		const int pool = mop_any(z, kind), block = mal(z, pool, 2000);

		if (opening_of(kind).policy >= Z88_POLICY_FAST) {
			EXPECT_EQ(block, resize_to(z, pool, block, 300));
			EXPECT_EQ(block, resize_to(z, pool, block, 2024));
		}
		ASSERT_EQ(0, mcl(z, pool));
	}
}

TEST(an_aligned_block_is_aligned_in_the_arena_or_refused)
{
	DEFINE_CLIENT(z, open_machine(64, 0, 0, 0));
	const int tlsf = nr_kinds(z) > FIRST_LOADED_KIND ? policy_named("tlsf") : -1;
	uint32_t log2, granted;
	int sized, pool = mop_any(z, Z88_POLICY_FAST);

	EXPECT_EQ(-EINVAL, mal_with(z, pool, 100, Z88_ALIGN(4), &granted));
	if (tlsf < 0)
		SKIP(return, "needs the textbook allocators");
	pool = mop_with(z, tlsf, 0, 0, NULL);
	for (log2 = 1; log2 <= 12; log2++)
		EXPECT_EQ(0, mal_with(z, pool, 100, Z88_ALIGN(log2), &granted) % (1 << log2));
	EXPECT_EQ(-ERANGE, mal_with(z, pool, 100, Z88_ALIGN(13), &granted));

	/* With the first page taken, pools of any size still start at a multiple of 4096. */
	ASSERT_EQ(0, mcl(z, pool));
	ASSERT_GT(axm(z, mop(z, S1 | MUL, 0), 0x20, 0, 1), 0);
	sized = mop_with(z, tlsf, 0, 1, &(uint32_t) { 20000 });
	pool = mop_with(z, tlsf, 0, 0, NULL);
	EXPECT_EQ(0, mal_with(z, sized, 100, Z88_ALIGN(12), &granted) % 4096);
	EXPECT_EQ(0, mal_with(z, pool, 100, Z88_ALIGN(12), &granted) % 4096);

	/* This one fits only if it starts one page into its bank. */
	ASSERT_EQ(0, mcl(z, sized));
	ASSERT_EQ(0, mcl(z, pool));
	pool = mop_with(z, tlsf, 0, 1, &(uint32_t) { 65536 - 256 });
	EXPECT_EQ(0, mal_with(z, pool, 100, Z88_ALIGN(8), &granted) % 256);
	EXPECT_EQ(-ERANGE, mal_with(z, pool, 100, Z88_ALIGN(9), &granted));
}

TEST(an_alignment_too_large_for_its_field_is_refused_by_every_policy)
{
	static const int64_t too_large[] = { 16, 17, 31, 32, 33, 1LL << 32, -1 };
	DEFINE_CLIENT(z, open_shared());
	uint32_t kind, i;

	for (i = 0; i <= 15; i++)
		EXPECT_EQ(i << 27, Z88_ALIGN(i));
	for_each_kind(kind, z) {
		const int pool = mop_any(z, kind);

		for (i = 0; i < ARRAY_SIZE(too_large); i++) {
			const int result = mal_with(z, pool, 16, Z88_ALIGN(too_large[i]), NULL);

			EXPECT_TRUE(result == -EINVAL || result == -ERANGE);
		}
	}
}

TEST(huge_sizes_are_refused_before_any_rounding)
{
	static const uint32_t sizes[] = {
		16385, 65536, 65536 + 16, 0, Z88_ARENA_SIZE + 1, 1U << 31, UINT32_MAX - 255,
		UINT32_MAX - 3, UINT32_MAX,
	};
	DEFINE_CLIENT(z, open_shared());
	struct z88_ptr ptr;
	uint32_t kind, i;

	for_each_kind(kind, z) {
		const int pool = mop_any(z, kind);

		for (i = kind < FIRST_FLAT_KIND ? 0 : 3; i < ARRAY_SIZE(sizes); i++)
			EXPECT_EQ(-ERANGE, mal(z, pool, sizes[i]));
		EXPECT_EQ(-ERANGE, z88_mal(z, pool, SIZE_MAX / 2 + 17, 0, &ptr));
		EXPECT_EQ(0, pool_info(z, pool).allocations);
	}
}

TEST(a_block_freed_on_a_full_arena_can_be_had_again)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 0, 0));
	uint32_t kind, i;

	for_each_kind(kind, z) {
		struct workload *w = start(z, 7 + kind);

		/* TLSF rounds a request up to a list whose every block fits, and so may not. */
		if (opening_of(kind).policy == policy_named("tlsf"))
			continue;
		add_pool(w, kind);
		churn(w, 1500);
		while (w->refusals < 300)
			allocate(w);
		for (i = 0; i < w->nr_live; i++) {
			struct block *b = &w->live[i];

			ASSERT_EQ(0, mfr(z, b->pool, b->pointer, b->size));
			b->pointer = mal(z, b->pool, b->size);
			ASSERT_GT(b->pointer, 0);
		}
		ASSERT_EQ(0, mcl(z, w->pools[0]));
	}
}

TEST(closing_gives_every_page_back)
{
	DEFINE_CLIENT(z, open_machine(32, 32, 0, 0));
	const struct z88_stats before = stats_of(z);
	uint32_t kind;

	for_each_kind(kind, z) {
		struct workload *w = start(z, kind);

		add_pool(w, kind);
		churn(w, 800);
		EXPECT_LT(stats_of(z).free, before.free);
		ASSERT_EQ(0, mcl(z, w->pools[0]));
		EXPECT_EQ(before.free, stats_of(z).free);
		EXPECT_EQ(before.metadata, stats_of(z).metadata);
	}
}

/* With as many small blocks as will fit, which is what costs most. osmem keeps its chains. */
TEST(an_emptied_pool_keeps_at_most_16k_of_bookkeeping)
{
	DEFINE_CLIENT(z, open_machine(1024, 1024, 1024, 1024));
	static struct z88_op ops[MAX_LIVE];
	uint32_t kind, i;

	for_each_kind(kind, z) {
		struct z88_mop req = opening_of(kind);
		const uint32_t largest = largest_size(kind);
		uint32_t full;

		if (req.policy == Z88_POLICY_PUDDLE)
			req = (struct z88_mop) {
				0, req.flags, req.policy, 1, .given = 3, .params = { 8, 8 }
			};
		ASSERT_EQ(0, call(z, Z88_IOC_MOP, &req));
		for (i = 0; i < MAX_LIVE; i++)
			ops[i] = (struct z88_op) {
				Z88_NR_MAL, .mal = { req.handle,
						     MIN(largest, i % 2 ? 8 : 130 + i % 400) }
			};
		ASSERT_EQ(MAX_LIVE, batch(z, ops, MAX_LIVE, 0));
		full = pool_info(z, (int)req.handle).metadata;
		for (i = 0; i < MAX_LIVE; i++)
			ops[i] = (struct z88_op) { Z88_NR_MFR,
						   .mfr = { req.handle, 0, ops[i].mal.ptr } };
		ASSERT_EQ(MAX_LIVE, batch(z, ops, MAX_LIVE, 0));
		EXPECT_EQ(0, pool_info(z, (int)req.handle).allocations);
		EXPECT_LE(pool_info(z, (int)req.handle).metadata, 16384);
		if (!holds_fixed_size(kind))
			EXPECT_GT(full, 3 * 16384);
		ASSERT_EQ(0, mcl(z, (int)req.handle));
	}
}

/* Now and then the whole arena, and before every call all that there is RAM for in a bank. */
static void scribble(struct workload *w)
{
	static const uint32_t banks[] = { 0x20, 0x21, 0x40, 0x41, 0x42, 0x43 };
	static uint64_t seed, calls;
	static uint8_t noise[Z88_ARENA_SIZE + 256], *arena;
	size_t i;

	if (!calls) {
		arena = z88_map(w->z);
		CHECK(arena);
		for (i = 0; i < sizeof(noise); i++)
			noise[i] = pick(&seed, 256);
	}
	if (calls++ % 250 == 0)
		memcpy(arena, noise + pick(&seed, 256), Z88_ARENA_SIZE);
	memcpy(arena + (size_t)banks[calls % ARRAY_SIZE(banks)] * Z88_BANK_SIZE,
	       noise + pick(&seed, Z88_ARENA_SIZE / 2), Z88_BANK_SIZE);
}

static uint64_t hash_of_results(void (*between)(struct workload *w))
{
	DEFINE_CLIENT(z, open_machine(32, 128, 0, 0));
	struct workload *w = start(z, 3);
	uint32_t kind;

	for (kind = 0; kind < nr_kinds(z); kind++)
		add_pool(w, kind);
	w->between = between;
	churn(w, 3000);
	return w->hash;
}

TEST(random_bytes_over_a_mapped_arena_change_no_result)
{
	EXPECT_EQ(hash_of_results(NULL), hash_of_results(scribble));
}

TEST_HARNESS_MAIN
