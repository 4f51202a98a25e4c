// SPDX-License-Identifier: GPL-2.0
/*
 * The fast policy. Up to 256 bytes come from slabs of equal slots, and larger
 * blocks, like the slabs themselves, from the best-fit heap of extent.h.
 *
 * Each page of a slab has it as its note. A large block is longer than a page,
 * so at most one starts in any page; that page's note is its extent's index.
 */
#include <linux/nospec.h>
#include <linux/overflow.h>
#include <linux/xarray.h>

#include "extent.h"
#include "fast.h"

#define CLASS_STEP	8
#define MAX_SMALL	Z88_PAGE_SIZE
#define CLASSES		(MAX_SMALL / CLASS_STEP)
#define MAX_SLOTS	64U
#define MAX_SLAB_PAGES	32U
#define INVERSE_SHIFT	21

/**
 * struct slab - pages cut into slots of one size
 * @used: its slots in use
 * @all: its slots
 * @class: its own
 * @addr: where it starts
 * @ptr: the same, as its pool's pointer
 * @inverse: 2^INVERSE_SHIFT / @slot_size, rounded up, to save dividing
 * @slot_size: in bytes
 * @extent: its memory
 * @place: [1] is its place in its class's stack, unless it is full; [0] is written
 *	instead when it is there already, to save a branch
 * @slack: for each slot, the bytes that were not asked for
 */
struct slab {
	u64 used;
	u64 all;
	struct size_class *class;
	u32 addr;
	struct z88_ptr ptr;
	u32 inverse;
	u16 slot_size;
	u16 extent;
	u16 place[2];
	u8 slack[];
};

/**
 * struct size_class - the slabs of one slot size
 * @open: a stack of those with a free slot; only the lowest can be empty. Whether
 *	a slab fills or reopens is a coin toss, and a stack needs no branch on it.
 * @nr_open: its height
 * @nr_slabs: full ones too
 * @capacity: of @open, always more than @nr_slabs
 */
struct size_class {
	struct slab **open;
	u32 nr_open;
	u16 nr_slabs;
	u16 capacity;
};

struct fast_pool {
	struct z88_pool pool;
	struct z88_extents extents;
	struct size_class classes[CLASSES];
};

static struct fast_pool *to_fast(struct z88_pool *pool)
{
	return container_of(pool, struct fast_pool, pool);
}

static struct size_class *class_of(struct fast_pool *fast, u32 size)
{
	return &fast->classes[array_index_nospec((size - 1) / CLASS_STEP, CLASSES)];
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

static void free_slab(struct z88_pool *pool, const struct slab *slab)
{
	z88_meta_free(pool, slab, struct_size(slab, slack, hweight64(slab->all)));
}

static void remove_slab(struct fast_pool *fast, struct slab *slab)
{
	struct size_class *class = slab->class;
	struct slab *top = class->open[--class->nr_open];

	class->open[slab->place[1]] = top;
	top->place[1] = slab->place[1];
	class->nr_slabs--;
	note_slab(fast, slab, NULL);
	z88_extent_free(&fast->pool, &fast->extents, slab->extent);
	free_slab(&fast->pool, slab);
}

/* Remove the empty slabs that were kept for reuse; say whether there were any. */
static noinline bool trim(struct fast_pool *fast)
{
	const struct size_class *class;
	bool trimmed = false;

	for (class = fast->classes; class < fast->classes + CLASSES; class++) {
		if (class->nr_open && !class->open[0]->used) {
			remove_slab(fast, class->open[0]);
			trimmed = true;
		}
	}
	return trimmed;
}

/* Only when the stack is empty, so there is nothing to copy. */
static int grow_stack(struct z88_pool *pool, struct size_class *class)
{
	const u32 capacity = 2 * class->nr_slabs + 4;
	struct slab **open;

	if (class->nr_slabs + 1 < class->capacity)
		return 0;
	open = z88_meta_alloc(pool, capacity * sizeof(struct slab *));
	if (!open)
		return -ENOMEM;
	z88_meta_free(pool, class->open, class->capacity * sizeof(struct slab *));
	class->open = open;
	class->capacity = capacity;
	return 0;
}

/*
 * Slabs start small, so that a rare size wastes little, and grow with their class.
 * MAX_SLOTS of any size are whole pages, so no slab has room for more.
 */
static u32 wanted_pages(const struct size_class *class, u32 slot_size)
{
	const u32 slots = class->nr_slabs < 4 ? 4U << class->nr_slabs : MAX_SLOTS;

	return min(MAX_SLAB_PAGES, DIV_ROUND_UP(slots * slot_size, Z88_PAGE_SIZE));
}

static int add_slab(struct fast_pool *fast, u32 slot_size)
{
	struct size_class *class = class_of(fast, slot_size);
	u32 slots, pages = wanted_pages(class, slot_size);
	struct slab *slab;
	int extent;

	if (grow_stack(&fast->pool, class))
		return -ENOMEM;
	while ((extent = z88_extent_alloc_pages(&fast->pool, &fast->extents, pages)) < 0) {
		if (extent == -ENOMEM || (pages == 1 && !trim(fast)))
			return extent;
		pages = DIV_ROUND_UP(pages, 2);
	}
	slots = pages * Z88_PAGE_SIZE / slot_size;
	slab = z88_meta_alloc(&fast->pool, struct_size(slab, slack, slots));
	if (!slab) {
		z88_extent_free(&fast->pool, &fast->extents, extent);
		return -ENOMEM;
	}

	slab->class = class;
	slab->all = U64_MAX >> (MAX_SLOTS - slots);
	slab->addr = fast->extents.at[extent].start * Z88_UNIT;
	slab->ptr = z88_addr_to_ptr(slab->addr, fast->pool.segment);
	slab->inverse = DIV_ROUND_UP(BIT(INVERSE_SHIFT), slot_size);
	slab->slot_size = slot_size;
	slab->extent = extent;
	note_slab(fast, slab, slab);
	class->open[class->nr_open++] = slab;
	class->nr_slabs++;
	return 0;
}

static __always_inline int take_slot(struct fast_pool *fast, u32 size, struct z88_ptr *ptr)
{
	struct size_class *class = class_of(fast, size);
	struct slab *slab = class->open[class->nr_open - 1];
	const u32 slot = __ffs64(slab->used + 1), slot_size = slab->slot_size;

	/* Adding 1 carries up to the lowest free slot. */
	slab->used |= slab->used + 1;
	class->nr_open -= slab->used == slab->all;
	slab->slack[slot] = slot_size - size;
	z88_count_alloc(&fast->pool, size, slot_size);
	*ptr = z88_ptr_plus(slab->ptr, slot * slot_size);
	return (int)slot_size;
}

static noinline int alloc_in_new_slab(struct fast_pool *fast, u32 size, struct z88_ptr *ptr)
{
	const int err = add_slab(fast, round_up(size, CLASS_STEP));

	return err ?: take_slot(fast, size, ptr);
}

static __always_inline int grant_extent(struct fast_pool *fast, size_t index, u32 size,
					struct z88_ptr *ptr)
{
	struct z88_extent *extent = &fast->extents.at[index];
	const u32 addr = extent->start * Z88_UNIT;

	extent->requested = size;
	fast->pool.notes[addr / Z88_PAGE_SIZE] = xa_mk_value(index);
	return z88_grant(&fast->pool, addr, size, round_up(size, Z88_UNIT), ptr);
}

static noinline int alloc_large(struct fast_pool *fast, u32 size, struct z88_ptr *ptr)
{
	int index;

	do {
		index = z88_extent_alloc(&fast->pool, &fast->extents, DIV_ROUND_UP(size, Z88_UNIT));
		if (likely(index >= 0))
			return grant_extent(fast, index, size, ptr);
	} while (index != -ENOMEM && trim(fast));
	return index;
}

static int fast_alloc(struct z88_pool *pool, u32 size, u32 flags, struct z88_ptr *ptr)
{
	struct fast_pool *fast = to_fast(pool);

	if (size > MAX_SMALL)
		return alloc_large(fast, size, ptr);
	if (unlikely(!class_of(fast, size)->nr_open))
		return alloc_in_new_slab(fast, size, ptr);
	return take_slot(fast, size, ptr);
}

static noinline int free_large(struct fast_pool *fast, u32 addr, u32 size, u32 index)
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
	if (slab->class->nr_open > 1)
		remove_slab(fast, slab);
	if (!fast->pool.allocations)
		trim(fast);
	return 0;
}

static int fast_free(struct z88_pool *pool, u32 addr, u32 size)
{
	struct slab *slab = pool->notes[addr / Z88_PAGE_SIZE];
	struct fast_pool *fast = to_fast(pool);
	struct size_class *class;
	u32 offset, slot, slot_size, height, full;
	u64 used;

	if (xa_is_value(slab))
		return free_large(fast, addr, size, xa_to_value(slab));
	if (unlikely(!slab))
		return -EINVAL;

	used = slab->used;
	slot_size = slab->slot_size;
	offset = addr - slab->addr;
	slot = offset * slab->inverse >> INVERSE_SHIFT;
	if (unlikely(slot * slot_size != offset || !(used >> slot & 1) ||
		     (size && round_up(size, CLASS_STEP) != slot_size)))
		return -EINVAL;

	class = slab->class;
	full = used == slab->all;
	height = class->nr_open;
	class->open[height] = slab;
	class->nr_open = height + full;
	slab->place[full] = height;

	z88_count_free(pool, slot_size - slab->slack[slot], slot_size);
	used &= ~BIT_ULL(slot);
	slab->used = used;
	return likely(used) ? 0 : slab_emptied(fast, slab);
}

static int fast_open(struct z88_pool *pool, const struct z88_mop *req)
{
	return z88_extents_init(pool, &to_fast(pool)->extents);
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
	const struct size_class *class;
	const struct slab *slab;
	u32 page = 0;

	while ((slab = next_slab(fast, &page)))
		free_slab(pool, slab);
	for (class = fast->classes; class < fast->classes + CLASSES; class++)
		z88_meta_free(pool, class->open, class->capacity * sizeof(struct slab *));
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
