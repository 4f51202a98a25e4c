// SPDX-License-Identifier: GPL-2.0
#include <linux/string.h>

#include "core/metadata.h"
#include "slab.h"

#define FIRST_CAPACITY	6

/* A new slab is this share of what its class has, so that a rare size wastes little. */
#define GROWTH_DIVISOR	4
#define MAX_PAGES	32U

static void discard(struct z88_slabs *slabs, u32 index)
{
	slabs->at[index].next = slabs->unused;
	slabs->unused = index;
}

static void discard_from(struct z88_slabs *slabs, u32 first)
{
	u32 index;

	for (index = slabs->capacity - 1; index >= max(first, 1U); index--)
		discard(slabs, index);
}

/* Have an entry ready for z88_slab_add(). This may move the array. */
int z88_slabs_reserve(struct z88_pool *pool, struct z88_slabs *slabs)
{
	const u32 old = slabs->capacity;
	struct z88_slab *at;
	size_t size;

	if (slabs->unused)
		return 0;
	size = z88_metadata_cost((old + old / 8 + FIRST_CAPACITY) * sizeof(*at));
	at = z88_meta_grow(pool, slabs->at, old * sizeof(*at), size);
	if (IS_ERR(at))
		return (int)PTR_ERR(at);
	slabs->at = at;
	slabs->capacity = size / sizeof(*at);
	discard_from(slabs, old);
	return 0;
}

/* Forget every slab. An array of up to @keep bytes stays for the next ones. */
void z88_slabs_clear(struct z88_pool *pool, struct z88_slabs *slabs, size_t keep)
{
	const size_t size = slabs->capacity * sizeof(*slabs->at);
	struct z88_slab *at = slabs->at;

	memset(slabs, 0, sizeof(*slabs));
	if (size > keep) {
		z88_meta_free(pool, at, size);
	} else if (size) {
		slabs->at = at;
		slabs->capacity = size / sizeof(*at);
		discard_from(slabs, 0);
	}
}

u32 z88_slab_wanted_pages(const struct z88_slabs *slabs, u32 object_size)
{
	/* Z88_SLAB_OBJECTS of any size are whole pages. */
	const u32 most = min(MAX_PAGES, Z88_SLAB_OBJECTS * object_size / Z88_PAGE_SIZE);
	const u32 have = slabs->nr_pages[z88_class_of(object_size)];
	u32 pages = clamp(have / GROWTH_DIVISOR, 1U, most);

	/* Once a size is in use, avoid lengths that leave much after the last slot. */
	while (pages < min(most, have / 2) &&
	       pages * Z88_PAGE_SIZE % object_size > pages * Z88_PAGE_SIZE / 32)
		pages++;
	return pages;
}

static void note_pages(struct z88_pool *pool, const struct z88_extent *extent, u32 index)
{
	struct z88_page *pages = z88_page(pool->arena, extent->start / Z88_PAGE_SIZE);
	u32 i;

	for (i = 0; i < extent->length / Z88_PAGE_SIZE; i++)
		z88_private_set_index(&pages[i].private, index);
}

/* Make @extent, up to the end of its bank, a slab for a class that has no open one. */
void z88_slab_add(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap,
		  u32 extent, u32 object_size)
{
	struct z88_extent *memory = &heap->at[extent];
	const u32 in_bank = Z88_BANK_SIZE - memory->start % Z88_BANK_SIZE;
	const u32 index = slabs->unused;
	struct z88_slab *slab = &slabs->at[index];
	u32 slot;

	if (memory->length > in_bank) {
		z88_extent_set_hole(pool, heap, extent, memory->hole + memory->length - in_bank);
		memory->length = in_bank;
	}
	slabs->unused = slab->next;
	for (slot = 0; slot < Z88_SLAB_OBJECTS; slot++)
		slab->state[slot] = slot + 1;
	slab->state[memory->length / object_size - 1] = Z88_NO_OBJECT;
	slab->first_free = 0;
	slab->start = z88_ptr_to_word(z88_addr_to_banked_ptr(memory->start, pool->segment));
	slab->inverse = DIV_ROUND_UP(1U << Z88_INVERSE_SHIFT, object_size);
	slab->object_size = object_size;
	slab->extent = extent;
	slab->next = 0;
	slabs->open[z88_class_of(object_size)] = index;
	slabs->nr_pages[z88_class_of(object_size)] += memory->length / Z88_PAGE_SIZE;
	note_pages(pool, memory, Z88_PRIVATE_IN_SLAB | index);
}

/* Move a slab that has just become empty from the open list to the empty one. */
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

/* Give a class that has no open slab one of its empty ones, if there is one. */
bool z88_slab_reopen(struct z88_slabs *slabs, const struct z88_extents *heap, u32 object_size)
{
	const size_t class = z88_class_of(object_size);

	if (!slabs->empty[class])
		return false;
	slabs->open[class] = pop_empty(slabs, heap, class);
	slabs->at[slabs->open[class]].next = 0;
	return true;
}

/* Make holes of the empty slabs, and say whether there were any. */
bool z88_slabs_trim(struct z88_pool *pool, struct z88_slabs *slabs, struct z88_extents *heap,
		    bool open_too)
{
	bool trimmed;
	size_t class;

	for (class = 0; open_too && class < Z88_CLASSES; class++) {
		u32 last = slabs->open[class];

		/* Slabs join at the head, so one that was the only open one is the last. */
		while (last && slabs->at[last].next)
			last = slabs->at[last].next;
		if (last && !slabs->at[last].nr_live)
			z88_slab_set_aside(slabs, heap, last);
	}
	trimmed = slabs->empty_bytes;
	for (class = 0; slabs->empty_bytes; class++) {
		while (slabs->empty[class]) {
			const u32 index = pop_empty(slabs, heap, class);
			const struct z88_extent *memory = &heap->at[slabs->at[index].extent];

			slabs->nr_pages[class] -= memory->length / Z88_PAGE_SIZE;
			note_pages(pool, memory, 0);
			z88_extent_free(pool, heap, slabs->at[index].extent);
			discard(slabs, index);
		}
	}
	return trimmed;
}
