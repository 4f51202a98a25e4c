// SPDX-License-Identifier: GPL-2.0
#include "first_fit.h"

size_t z88_first_fit_storage(u32 granules)
{
	return sizeof(u64) * z88_extent_map_words(granules) + DIV_ROUND_UP(granules, 2);
}

/* Add the hole from @start up to @end to the pool's statistics, or with @sign -1 remove it. */
static __always_inline void count_hole(const struct z88_first_fit *heap, u32 start, u32 end,
				       int sign)
{
	const u32 size = (end - start) * Z88_GRANULE;
	const u32 ends = (-start % Z88_PAGE_GRANULES + end % Z88_PAGE_GRANULES) * Z88_GRANULE;

	if (size >= Z88_PAGE_SIZE)
		z88_count_hole(heap->pool, size, sign * (int)(heap->is_bank ? ends : size));
}

/* Make a zeroed @heap one hole of @granules, in z88_first_fit_storage() zeroed bytes. */
void z88_first_fit_init(struct z88_first_fit *heap, struct z88_pool *pool, u32 granules,
			bool is_bank, u64 *storage)
{
	heap->pool = pool;
	heap->is_bank = is_bank;
	z88_extent_map_init(&heap->map, granules, storage);
	heap->tags = (u8 *)(storage + z88_extent_map_words(granules));
	heap->shift = max(6, fls((granules - 1) / Z88_GROUPS));
	z88_tree_set(heap->longest, Z88_GROUPS, 0, min(granules, Z88_MAX_KEY));
	count_hole(heap, 0, granules, 1);
}

static __always_inline struct z88_span lowest_hole(const struct z88_first_fit *heap, u32 unit,
						   u64 holes)
{
	return z88_extent_map_from(&heap->map, unit + __ffs64(holes));
}

/* Whether @unit, which starts a word of the bitmap, is still in @group. */
static bool is_in_group(const struct z88_first_fit *heap, u32 unit, u32 group)
{
	return unit >> heap->shift == group && unit < heap->map.size;
}

/* A hole of @size has gone from @group, or shrunk. */
static void forget_hole(struct z88_first_fit *heap, u32 group, u32 size)
{
	u32 unit, longest = 0;
	u64 holes;

	if (size < z88_tree_get(heap->longest, Z88_GROUPS, group))
		return;
	for (unit = group << heap->shift; is_in_group(heap, unit, group); unit += 64)
		for (holes = heap->map.holes[unit / 64]; holes; holes &= holes - 1)
			longest = max(longest, z88_span_size(lowest_hole(heap, unit, holes)));
	z88_tree_set(heap->longest, Z88_GROUPS, group, min(longest, Z88_MAX_KEY));
}

static void note_hole(struct z88_first_fit *heap, struct z88_span hole)
{
	z88_tree_raise(heap->longest, Z88_GROUPS, hole.start >> heap->shift,
		       min(z88_span_size(hole), Z88_MAX_KEY));
}

/* The first or @last hole of at least @granules. There must be one. */
struct z88_span z88_first_fit_find(const struct z88_first_fit *heap, u32 granules, bool last)
{
	const u32 group = z88_tree_find(heap->longest, Z88_GROUPS, granules, last);
	struct z88_span found = {};
	u64 holes;
	u32 unit;

	for (unit = group << heap->shift; is_in_group(heap, unit, group); unit += 64) {
		for (holes = heap->map.holes[unit / 64]; holes; holes &= holes - 1) {
			const struct z88_span hole = lowest_hole(heap, unit, holes);

			found = z88_span_size(hole) >= granules ? hole : found;
			if (found.end && !last)
				return found;
		}
	}
	return found;
}

void z88_first_fit_cut(struct z88_first_fit *heap, struct z88_span hole, struct z88_span cut,
		       u32 tag)
{
	const u32 shift = cut.start % 2 * 4;
	u8 *tags = &heap->tags[cut.start / 2];

	*tags = (*tags & ~(0xf << shift)) | tag << shift;
	z88_extent_map_cut(&heap->map, hole, cut);
	count_hole(heap, hole.start, hole.end, -1);
	count_hole(heap, hole.start, cut.start, 1);
	count_hole(heap, cut.end, hole.end, 1);
	forget_hole(heap, hole.start >> heap->shift, z88_span_size(hole));
	if (cut.end >> heap->shift != hole.start >> heap->shift && cut.end < hole.end)
		note_hole(heap, (struct z88_span) { cut.end, hole.end });
}

/* Free the block at @span; return the hole that it ends up in. */
struct z88_span z88_first_fit_free(struct z88_first_fit *heap, struct z88_span span)
{
	const struct z88_span hole = z88_extent_map_free(&heap->map, span);

	count_hole(heap, hole.start, span.start, -1);
	count_hole(heap, span.end, hole.end, -1);
	count_hole(heap, hole.start, hole.end, 1);
	note_hole(heap, hole);
	if (hole.end > span.end && span.end >> heap->shift != hole.start >> heap->shift)
		forget_hole(heap, span.end >> heap->shift, hole.end - span.end);
	return hole;
}

/* Find the block that the byte at @offset is in, if it is in one. */
bool z88_first_fit_block(const struct z88_first_fit *heap, u32 offset, struct z88_block *block)
{
	const struct z88_span span = z88_extent_map_at(&heap->map, offset / Z88_GRANULE);

	block->addr = span.start * Z88_GRANULE;
	block->size = z88_span_size(span) * Z88_GRANULE;
	block->tag = heap->tags[span.start / 2] >> (span.start % 2 * 4) & 0xf;
	return !z88_is_hole(&heap->map, span.start);
}
