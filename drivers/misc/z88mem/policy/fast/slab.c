// SPDX-License-Identifier: GPL-2.0
/* Creating, recycling and removing the fast policy's slabs. See slab.h. */
#include "region.h"
#include "slab.h"

#define FIRST_CAPACITY	6

/*
 * A new slab has a quarter as many pages as its size class already has. So a size that is seldom
 * used gets small slabs, and wastes little.
 */
#define GROWTH_DIVISOR	4
#define MAX_PAGES	32U

/*
 * In a crowded arena with fewer banks than this for each pool, a pool has only a few dozen objects
 * of each larger size. A long slab of them is seldom full and never empty, and all such slabs
 * together waste an eighth of the RAM. So objects above SHORT_SLAB_OBJECT then get short slabs.
 */
#define SHORT_SLAB_BANKS	12
#define SHORT_SLAB_OBJECT	64
#define SHORT_GROWTH_DIVISOR	16

static_assert(offsetof(struct z88_slab, next) == 0, "array.h links unused entries there");
static_assert(Z88_CLASSES <= 32, "z88_slabs.kept_classes has a bit for each class");
static_assert(Z88_ARRAY_MAX_GROWN(1 + Z88_ARENA_PAGES, sizeof(struct z88_slab), FIRST_CAPACITY) <=
	      Z88_PRIVATE_INDEX, "a slab's index must fit in a page's private word");
static_assert(Z88_ARENA_PAGES <= 0xffff, "z88_slabs.nr_pages has 16 bits");
static_assert(Z88_MAX_OBJECT <= 0xffff, "z88_slab.object_size has 16 bits");
static_assert(BIT(Z88_INVERSE_SHIFT) / Z88_OBJECT_STEP <= 0xffff, "z88_slab.inverse has 16 bits");
static_assert(Z88_NO_OBJECT < Z88_OBJECT_LIVE, "a free object's state must not look live");
static_assert(Z88_OBJECT_LIVE + Z88_OBJECT_STEP <= 0x100, "a live object's state has 8 bits");

/*
 * Make sure that the array of slabs has an unused entry for z88_slab_add(). This may move the
 * array, so pointers to slabs become invalid. Return 0 or a negative errno.
 */
int z88_slabs_reserve(struct z88_pool *pool, struct z88_slabs *slabs)
{
	struct z88_slab *at;

	if (slabs->array.nr_unused)
		return 0;
	at = z88_array_grow(pool, &slabs->array, slabs->at, sizeof(*at), FIRST_CAPACITY);
	if (IS_ERR(at))
		return (int)PTR_ERR(at);
	slabs->at = at;
	return 0;
}

/*
 * Forget every slab, without freeing its extent. The array of slabs is kept for reuse if it takes
 * at most @keep bytes, and is freed otherwise.
 */
void z88_slabs_clear(struct z88_pool *pool, struct z88_slabs *slabs, size_t keep)
{
	struct z88_array array = slabs->array;
	struct z88_slab *at = z88_array_clear(pool, &array, slabs->at, sizeof(*at), keep);

	*slabs = (struct z88_slabs) { .at = at, .array = array };
}

/*
 * Lengthen a slab of @pages, up to @most pages, until at most 1/@share of it is left unused after
 * its last object. Return its new length.
 */
static u32 lengthen(u32 pages, u32 most, u32 object_size, u32 share)
{
	while (pages < most && pages * Z88_PAGE_SIZE % object_size > pages * Z88_PAGE_SIZE / share)
		pages++;
	return pages;
}

/* Return how many pages the next slab of @pool for objects of @object_size should have. */
u32 z88_slab_wanted_pages(const struct z88_pool *pool, const struct z88_slabs *slabs,
			  u32 object_size)
{
	/* Sizes are multiples of 8, so a full set of 64 objects fills whole pages exactly. */
	const u32 most = min(MAX_PAGES, Z88_SLAB_OBJECTS * object_size / Z88_PAGE_SIZE);
	const u32 have = slabs->nr_pages[z88_class_of(object_size)];

	if (object_size > SHORT_SLAB_OBJECT && z88_is_crowded(pool) &&
	    z88_has_fewer_banks_each(pool->arena, SHORT_SLAB_BANKS))
		return lengthen(clamp(have / SHORT_GROWTH_DIVISOR, 1U, most), min(most, have),
				object_size, 6);
	return lengthen(clamp(have / GROWTH_DIVISOR, 1U, most), min(most, have / 2), object_size,
			32);
}

/*
 * Record in the private word of each page of @extent which slab the page is in, so that a free
 * can find the slab. @index is the slab's index with Z88_PRIVATE_IN_SLAB set, or 0 for none.
 */
static void set_page_indexes(struct z88_pool *pool, const struct z88_extent *extent, u32 index)
{
	struct z88_page *pages = z88_page(pool->arena, extent->start / Z88_PAGE_SIZE);
	u32 i;

	for (i = 0; i < extent->length / Z88_PAGE_SIZE; i++)
		z88_private_set_index(&pages[i].private, index);
}

/*
 * Turn the newly allocated extent with index @extent into a slab of free objects of
 * @object_size. It becomes the slab that requests of that size are served from, and there must
 * be no such slab yet. A slab lies within one bank, so any part of the extent beyond the end of
 * its bank becomes a hole again. Call z88_slabs_reserve() first.
 */
void z88_slab_add(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap,
		  u32 extent, u32 object_size)
{
	struct z88_extent *memory = &heap->at[extent];
	const u32 in_bank = Z88_BANK_SIZE - memory->start % Z88_BANK_SIZE;
	const u32 index = z88_array_take(&slabs->array, slabs->at, sizeof(*slabs->at));
	struct z88_slab *slab = &slabs->at[index];
	u32 object;

	if (memory->length > in_bank) {
		z88_extent_set_hole(pool, heap, extent, memory->hole + memory->length - in_bank);
		memory->length = in_bank;
	}
	for (object = 0; object < Z88_SLAB_OBJECTS; object++)
		slab->state[object] = object + 1;
	slab->state[memory->length / object_size - 1] = Z88_NO_OBJECT;
	slab->first_free = 0;
	slab->start = z88_ptr_to_word(z88_addr_to_banked_ptr(memory->start, pool->segment));
	slab->inverse = DIV_ROUND_UP(1U << Z88_INVERSE_SHIFT, object_size);
	slab->object_size = object_size;
	slab->extent = extent;
	slab->next = 0;
	slabs->open[z88_class_of(object_size)] = index;
	slabs->nr_pages[z88_class_of(object_size)] += memory->length / Z88_PAGE_SIZE;
	set_page_indexes(pool, memory, Z88_PRIVATE_IN_SLAB | index);
}

/*
 * Stop allocating from slab @index, which has no live object. It moves from its size class's
 * list of open slabs to the class's list of empty ones, where it waits to be reused or freed.
 */
void z88_slab_set_aside(struct z88_slabs *slabs, const struct z88_extents *heap, u32 index)
{
	struct z88_slab *slab = &slabs->at[index];
	const size_t class = z88_class_of(slab->object_size);

	if (slabs->open[class] == index)
		slabs->open[class] = slab->next;
	else
		slabs->at[slab->prev].next = slab->next;
	slabs->at[slab->next].prev = slab->prev;
	slab->next = slabs->empty[class];
	slabs->empty[class] = index;
	slabs->empty_bytes += heap->at[slab->extent].length;
}

static u32 pop_empty(struct z88_slabs *slabs, const struct z88_extents *heap, size_t class)
{
	const u32 index = slabs->empty[class];

	slabs->empty[class] = slabs->at[index].next;
	slabs->empty_bytes -= heap->at[slabs->at[index].extent].length;
	return index;
}

/*
 * Start allocating objects of @object_size from an empty slab that was set aside earlier. The
 * size class must have no other slab to allocate from. Return false if none was set aside.
 */
bool z88_slab_reopen(struct z88_slabs *slabs, const struct z88_extents *heap, u32 object_size)
{
	const size_t class = z88_class_of(object_size);

	if (!slabs->empty[class])
		return false;
	slabs->open[class] = pop_empty(slabs, heap, class);
	slabs->at[slabs->open[class]].next = 0;
	return true;
}

/*
 * Normally a slab that becomes empty moves to its size class's list of empty slabs, where
 * z88_slabs_trim() can free it. But each class may "keep" one in the list that it allocates from,
 * ready for its next request. Move all those kept slabs to the lists of empty slabs too. Return
 * whether there were any.
 *
 * A kept slab is the last in its list, so the list must be walked. The amortised cost is
 * constant: the slab was alone in the list when it was kept, so each slab before it was added by
 * a later call, and the list is not walked again until another slab is kept.
 */
bool z88_slabs_set_aside_kept(struct z88_slabs *slabs, const struct z88_extents *heap)
{
	bool found = false;

	while (slabs->kept_classes) {
		const u32 class = __fls(slabs->kept_classes);
		u32 last = slabs->open[class];

		slabs->kept_classes &= ~BIT(class);
		if (!last)
			continue;
		while (slabs->at[last].next)
			last = slabs->at[last].next;
		if (!slabs->at[last].nr_live) {
			z88_slab_set_aside(slabs, heap, last);
			found = true;
		}
	}
	return found;
}

/*
 * Free all the empty slabs that have been set aside for reuse, so that their memory becomes
 * holes in @heap. Return whether there were any.
 */
bool z88_slabs_trim(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap)
{
	const bool trimmed = slabs->empty_bytes;
	size_t class;

	for (class = 0; slabs->empty_bytes; class++) {
		while (slabs->empty[class]) {
			const u32 index = pop_empty(slabs, heap, class);
			const struct z88_extent *memory = &heap->at[slabs->at[index].extent];

			slabs->nr_pages[class] -= memory->length / Z88_PAGE_SIZE;
			set_page_indexes(pool, memory, 0);
			z88_extent_free(pool, heap, slabs->at[index].extent);
			z88_array_put(&slabs->array, slabs->at, sizeof(*slabs->at), index);
		}
	}
	return trimmed;
}
