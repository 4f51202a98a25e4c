// SPDX-License-Identifier: GPL-2.0
/*
 * The fast policy. Up to 256 bytes come from slabs of equal slots, and larger
 * blocks, like the slabs themselves, from the best-fit heap of fast_extent.h.
 *
 * Each page of a slab has it as its note. A large block is longer than a page,
 * so at most one starts in any page; that page's note is its extent's index.
 */
#include <linux/overflow.h>
#include <linux/xarray.h>

#include "fast_extent.h"
#include "table.h"

#define CLASS_STEP	8
#define MAX_SMALL	Z88_PAGE_SIZE
#define CLASSES		(MAX_SMALL / CLASS_STEP)
#define MAX_SLOTS	64U
#define MAX_SLAB_PAGES	32U
#define INVERSE_SHIFT	21

/**
 * struct slab - pages cut into slots of one size
 * @node: in its class's list, unless it is full
 * @used: its slots in use
 * @all: its slots
 * @addr: where it starts
 * @inverse: 2^INVERSE_SHIFT / @slot_size, rounded up, to save dividing
 * @slot_size: in bytes
 * @extent: its memory
 * @slack: for each slot, the bytes that were not asked for
 */
struct slab {
	struct list_head node;
	u64 used;
	u64 all;
	u32 addr;
	u32 inverse;
	u16 slot_size;
	u16 extent;
	u8 slack[];
};

/**
 * struct fast_pool - a fast pool
 * @pool: the common part
 * @extents: its memory
 * @open_slabs: for each class, those with a free slot; only the last can be empty
 * @nr_slabs: for each class
 */
struct fast_pool {
	struct z88_pool pool;
	struct z88_extents extents;
	struct list_head open_slabs[CLASSES];
	u16 nr_slabs[CLASSES];
};

static struct fast_pool *to_fast(struct z88_pool *pool)
{
	return container_of(pool, struct fast_pool, pool);
}

static u32 class_of(u32 size)
{
	return (size - 1) / CLASS_STEP;
}

static u32 slab_pages(const struct fast_pool *fast, const struct slab *slab)
{
	return fast->extents.at[slab->extent].length / Z88_PAGE_UNITS;
}

static void note_slab(struct fast_pool *fast, const struct slab *slab, void *note)
{
	u32 i;

	for (i = 0; i < slab_pages(fast, slab); i++)
		fast->pool.notes[slab->addr / Z88_PAGE_SIZE + i] = note;
}

static noinline void remove_slab(struct fast_pool *fast, struct slab *slab)
{
	list_del(&slab->node);
	fast->nr_slabs[class_of(slab->slot_size)]--;
	note_slab(fast, slab, NULL);
	z88_extent_free(&fast->pool, &fast->extents, slab->extent);
	z88_meta_free(&fast->pool, slab, struct_size(slab, slack, hweight64(slab->all)));
}

/* Remove the empty slabs that were kept for reuse; say whether there were any. */
static noinline bool trim(struct fast_pool *fast)
{
	bool trimmed = false;
	u32 class;

	for (class = 0; class < CLASSES; class++) {
		struct list_head *slabs = &fast->open_slabs[class];

		if (!list_empty(slabs) && !list_last_entry(slabs, struct slab, node)->used) {
			remove_slab(fast, list_last_entry(slabs, struct slab, node));
			trimmed = true;
		}
	}
	return trimmed;
}

/* Slabs start small, so that a rare size wastes little, and grow with their class. */
static u32 wanted_pages(const struct fast_pool *fast, u32 slot_size)
{
	const u32 have = fast->nr_slabs[class_of(slot_size)];
	const u32 slots = have < 4 ? 4U << have : MAX_SLOTS;

	return min(MAX_SLAB_PAGES, DIV_ROUND_UP(slots * slot_size, Z88_PAGE_SIZE));
}

static noinline int add_slab(struct fast_pool *fast, u32 slot_size)
{
	u32 slots, pages = wanted_pages(fast, slot_size);
	struct slab *slab;
	int extent;

	while ((extent = z88_extent_alloc_pages(&fast->pool, &fast->extents, pages)) < 0) {
		if (extent == -ENOMEM || (pages == 1 && !trim(fast)))
			return extent;
		pages = DIV_ROUND_UP(pages, 2);
	}
	slots = min(MAX_SLOTS, pages * Z88_PAGE_SIZE / slot_size);
	slab = z88_meta_alloc(&fast->pool, struct_size(slab, slack, slots));
	if (!slab) {
		z88_extent_free(&fast->pool, &fast->extents, extent);
		return -ENOMEM;
	}

	slab->all = U64_MAX >> (MAX_SLOTS - slots);
	slab->addr = fast->extents.at[extent].start * Z88_UNIT;
	slab->inverse = DIV_ROUND_UP(BIT(INVERSE_SHIFT), slot_size);
	slab->slot_size = slot_size;
	slab->extent = extent;
	note_slab(fast, slab, slab);
	list_add(&slab->node, &fast->open_slabs[class_of(slot_size)]);
	fast->nr_slabs[class_of(slot_size)]++;
	return 0;
}

static noinline int alloc_large(struct fast_pool *fast, struct z88_mal *req)
{
	const u32 units = DIV_ROUND_UP(req->size, Z88_UNIT);
	struct z88_extent *extent;
	int index;

	while (unlikely((index = z88_extent_alloc(&fast->pool, &fast->extents, units)) < 0))
		if (index == -ENOMEM || !trim(fast))
			return index;

	extent = &fast->extents.at[index];
	extent->requested = req->size;
	fast->pool.notes[extent->start / Z88_PAGE_UNITS] = xa_mk_value(index);
	req->granted = units * Z88_UNIT;
	z88_count_alloc(&fast->pool, req->size, req->granted);
	return extent->start * Z88_UNIT;
}

static int fast_alloc(struct z88_pool *pool, struct z88_mal *req)
{
	struct fast_pool *fast = to_fast(pool);
	const u32 size = req->size, slot_size = round_up(size, CLASS_STEP);
	struct list_head *slabs;
	struct slab *slab;
	u32 slot;

	if (size > MAX_SMALL)
		return alloc_large(fast, req);

	slabs = &fast->open_slabs[class_of(size) % CLASSES];
	if (unlikely(list_empty(slabs))) {
		const int err = add_slab(fast, slot_size);

		if (err)
			return err;
	}
	slab = list_first_entry(slabs, struct slab, node);
	slot = __ffs64(~slab->used);
	slab->used |= BIT_ULL(slot);
	if (slab->used == slab->all)
		list_del(&slab->node);

	slab->slack[slot] = slot_size - size;
	req->granted = slot_size;
	z88_count_alloc(pool, size, slot_size);
	return (int)(slab->addr + slot * slot_size);
}

static noinline int free_large(struct fast_pool *fast, u32 index, u32 addr, u32 size)
{
	const struct z88_extent *extent = &fast->extents.at[index];

	if (addr != extent->start * Z88_UNIT ||
	    (size && DIV_ROUND_UP(size, Z88_UNIT) != extent->length))
		return -EINVAL;
	z88_count_free(&fast->pool, extent->requested, extent->length * Z88_UNIT);
	fast->pool.notes[addr / Z88_PAGE_SIZE] = NULL;
	z88_extent_free(&fast->pool, &fast->extents, index);
	if (unlikely(!fast->pool.allocations))
		trim(fast);
	return 0;
}

/* Keep a class's only open slab, or one block could make and break it by turns. */
static noinline int slab_emptied(struct fast_pool *fast, struct slab *slab)
{
	if (!list_is_singular(&fast->open_slabs[class_of(slab->slot_size)]))
		remove_slab(fast, slab);
	if (!fast->pool.allocations)
		trim(fast);
	return 0;
}

static int fast_free(struct z88_pool *pool, u32 addr, u32 size)
{
	struct slab *slab = pool->notes[addr / Z88_PAGE_SIZE];
	struct fast_pool *fast = to_fast(pool);
	u32 offset, slot;

	if (xa_is_value(slab))
		return free_large(fast, xa_to_value(slab), addr, size);
	if (unlikely(!slab))
		return -EINVAL;

	offset = addr - slab->addr;
	slot = offset * slab->inverse >> INVERSE_SHIFT;
	if (unlikely(slot * slab->slot_size != offset || slot >= MAX_SLOTS ||
		     !(slab->used & BIT_ULL(slot)) ||
		     (size && round_up(size, CLASS_STEP) != slab->slot_size)))
		return -EINVAL;

	z88_count_free(pool, slab->slot_size - slab->slack[slot], slab->slot_size);
	if (slab->used == slab->all)
		list_add(&slab->node, &fast->open_slabs[class_of(slab->slot_size)]);
	slab->used &= ~BIT_ULL(slot);
	return likely(slab->used) ? 0 : slab_emptied(fast, slab);
}

static int fast_open(struct z88_pool *pool, const struct z88_mop *req)
{
	struct fast_pool *fast = to_fast(pool);
	u32 class;

	for (class = 0; class < CLASSES; class++)
		INIT_LIST_HEAD(&fast->open_slabs[class]);
	return z88_extents_init(pool, &fast->extents);
}

/* The first slab from *@page on, with *@page moved past it; or NULL. */
static struct slab *next_slab(const struct fast_pool *fast, u32 *page)
{
	while (*page < Z88_ARENA_PAGES) {
		const u64 held = fast->pool.held[*page / Z88_BANK_PAGES] >> *page % Z88_BANK_PAGES;
		struct slab *slab;

		if (!held) {
			*page = round_down(*page, Z88_BANK_PAGES) + Z88_BANK_PAGES;
			continue;
		}
		*page += __ffs64(held);
		slab = fast->pool.notes[*page];
		if (slab && !xa_is_value(slab)) {
			*page += slab_pages(fast, slab);
			return slab;
		}
		++*page;
	}
	return NULL;
}

static void fast_holes(struct z88_pool *pool, struct z88_holes *holes)
{
	const struct fast_pool *fast = to_fast(pool);
	const struct slab *slab;
	u32 page = 0;

	z88_extents_holes(&fast->extents, holes);
	while ((slab = next_slab(fast, &page))) {
		const u32 tail = slab_pages(fast, slab) * Z88_PAGE_SIZE -
				 hweight64(slab->all) * slab->slot_size;

		z88_count_hole(holes, slab->slot_size,
			       hweight64(slab->all & ~slab->used) * slab->slot_size);
		z88_count_hole(holes, tail, tail);
	}
}

static void fast_close(struct z88_pool *pool)
{
	struct fast_pool *fast = to_fast(pool);
	struct slab *slab;
	u32 page = 0;

	while ((slab = next_slab(fast, &page)))
		z88_meta_free(pool, slab, struct_size(slab, slack, hweight64(slab->all)));
	z88_extents_release(pool, &fast->extents);
}

const struct z88_policy z88_fast_policy = {
	.alloc		= fast_alloc,
	.free		= fast_free,
	.open		= fast_open,
	.close		= fast_close,
	.holes		= fast_holes,
	.pool_size	= sizeof(struct fast_pool),
	.info = {
		.policy = Z88_POLICY_FAST,
		.name = "fast",
		.summary = "our own: slabs for small blocks, constant-time best fit for the rest",
		.sizes = "1-256 rounded up to 8, then to 16384 rounded up to 64",
		.max_size = Z88_BANK_SIZE,
	},
};
