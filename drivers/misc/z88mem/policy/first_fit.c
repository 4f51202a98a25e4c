// SPDX-License-Identifier: GPL-2.0
#include <linux/log2.h>

#include "first_fit.h"

#define GROUP	64

static u32 groups_for(u32 granules)
{
	return roundup_pow_of_two(DIV_ROUND_UP(granules, GROUP));
}

size_t z88_first_fit_storage(u32 granules)
{
	return 2 * sizeof(long) * BITS_TO_LONGS(granules) +
	       2 * sizeof(u16) * groups_for(granules) + DIV_ROUND_UP(granules, 2);
}

/* Make one hole of @granules, in zeroed @storage of z88_first_fit_storage() bytes. */
void z88_first_fit_init(struct z88_first_fit *heap, u32 granules, void *storage)
{
	heap->groups = groups_for(granules);
	heap->map.size = granules;
	heap->map.edges = storage;
	heap->map.holes = heap->map.edges + BITS_TO_LONGS(granules);
	heap->longest = (u16 *)(heap->map.holes + BITS_TO_LONGS(granules));
	heap->tags = (u8 *)(heap->longest + 2UL * heap->groups);

	__set_bit(0, heap->map.edges);
	__set_bit(0, heap->map.holes);
	z88_tree_set(heap->longest, heap->groups, 0, granules);
}

static u32 group_end(const struct z88_first_fit *heap, u32 group)
{
	return min((group + 1) * GROUP, heap->map.size);
}

static void measure_group(struct z88_first_fit *heap, u32 group)
{
	struct z88_span hole = { .end = group * GROUP };
	u32 longest = 0;

	while (z88_next_hole(&heap->map, &hole, group_end(heap, group)))
		longest = max(longest, z88_span_size(hole));
	z88_tree_set(heap->longest, heap->groups, group, longest);
}

static void note_hole(struct z88_first_fit *heap, struct z88_span hole)
{
	if (z88_span_size(hole) > z88_tree_get(heap->longest, heap->groups, hole.start / GROUP))
		z88_tree_set(heap->longest, heap->groups, hole.start / GROUP, z88_span_size(hole));
}

/* The first or @last hole of at least @granules. There must be one. */
struct z88_span z88_first_fit_find(const struct z88_first_fit *heap, u32 granules, bool last)
{
	const u32 group = z88_tree_find(heap->longest, heap->groups, granules, last);
	struct z88_span hole = { .end = group * GROUP }, found = {};

	while (z88_next_hole(&heap->map, &hole, group_end(heap, group))) {
		if (z88_span_size(hole) < granules)
			continue;
		found = hole;
		if (!last)
			break;
	}
	return found;
}

void z88_first_fit_cut(struct z88_first_fit *heap, struct z88_span hole, struct z88_span cut,
		       u32 tag)
{
	const u32 shift = cut.start % 2 * 4;
	u8 *tags = &heap->tags[cut.start / 2];

	*tags = (*tags & ~(0xf << shift)) | tag << shift;
	z88_pieces_cut(&heap->map, hole, cut);
	measure_group(heap, hole.start / GROUP);
	if (cut.end < hole.end)
		note_hole(heap, (struct z88_span) { cut.end, hole.end });
}

/* Free the block at @span; return the hole that it ends up in. */
struct z88_span z88_first_fit_free(struct z88_first_fit *heap, struct z88_span span)
{
	const struct z88_span hole = z88_pieces_free(&heap->map, span);

	note_hole(heap, hole);
	if (hole.end > span.end && span.end / GROUP != hole.start / GROUP)
		measure_group(heap, span.end / GROUP);
	return hole;
}

/* Find the block that the byte at @offset is in, if it is in one. */
bool z88_first_fit_block(const struct z88_first_fit *heap, u32 offset, struct z88_block *block)
{
	const struct z88_span span = z88_piece_at(&heap->map, offset / Z88_GRANULE);

	block->addr = span.start * Z88_GRANULE;
	block->size = z88_span_size(span) * Z88_GRANULE;
	block->tag = heap->tags[span.start / 2] >> (span.start % 2 * 4) & 0xf;
	return !z88_is_hole(&heap->map, span.start);
}
