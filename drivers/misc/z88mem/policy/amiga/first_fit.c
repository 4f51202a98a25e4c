// SPDX-License-Identifier: GPL-2.0
/* Finding, allocating and freeing blocks in one bank or puddle. See first_fit.h. */
#include "first_fit.h"

static_assert(Z88_BANK_GRANULES <= Z88_MAX_KEY, "a hole of a whole bank must fit in a key");
static_assert(Z88_GRANULE - 1 <= Z88_TAG_SLACK, "a tag holds what rounding adds to a request");

/*
 * Return how many bytes of storage z88_first_fit_init() needs for a heap of @granules (8-byte
 * units). They hold the bitmaps of its blocks and holes, and a 4-bit tag for each granule.
 */
size_t z88_first_fit_storage(u32 granules)
{
	return sizeof(u64) * z88_extent_map_words(granules) + DIV_ROUND_UP(granules, 2);
}

/*
 * Add a hole to the pool's statistics, or with @sign -1 remove it. It runs from @start up to @end,
 * in 8-byte granules.
 *
 * A hole of under a page is skipped, because readers of the statistics work those out by
 * subtraction. If @heap is a whole bank, the pool does not hold the pages that lie entirely inside
 * the hole: they are free in the arena. So only the partial pages at the hole's two ends count.
 */
static __always_inline void count_hole(const struct z88_first_fit *heap, u32 start, u32 end,
				       int sign)
{
	const u32 size = (end - start) * Z88_GRANULE;
	const u32 ends = (-start % Z88_PAGE_GRANULES + end % Z88_PAGE_GRANULES) * Z88_GRANULE;

	if (size >= Z88_PAGE_SIZE)
		z88_count_hole(heap->pool, size, sign * (int)(heap->is_bank ? ends : size));
}

/*
 * Set up @heap, which must be zeroed, as a single hole of @granules (8-byte units). @is_bank
 * says whether it covers a bank or a puddle. @storage is z88_first_fit_storage() bytes, also
 * zeroed.
 */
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

/*
 * Return the hole that starts at the lowest set bit of @holes. @holes is one word of the heap's
 * bitmap of holes, in which a bit is set where each hole starts. Bit 0 of that word stands for
 * position @unit in the heap.
 */
static __always_inline struct z88_span lowest_hole(const struct z88_first_fit *heap, u32 unit,
						   u64 holes)
{
	return z88_extent_map_from(&heap->map, unit + __ffs64(holes));
}

/*
 * The heap is divided into Z88_GROUPS equal parts, or groups, for searching. Return whether
 * position @unit is in group number @group, and not beyond the end of the heap.
 */
static bool is_in_group(const struct z88_first_fit *heap, u32 unit, u32 group)
{
	return unit >> heap->shift == group && unit < heap->map.size;
}

/*
 * The heap is divided into equal parts called groups, and the tree @heap->longest records the
 * longest hole that starts in each. Update that tree after a hole of length @size, which started in
 * @group, has gone or shrunk. If it may have been the group's longest hole, scan the group for the
 * new longest.
 */
static void unindex_hole(struct z88_first_fit *heap, u32 group, u32 size)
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

/*
 * Enter @hole, which has just appeared or grown, in the search tree that holds the longest hole
 * in each part of the heap.
 */
static void index_hole(struct z88_first_fit *heap, struct z88_span hole)
{
	z88_tree_raise(heap->longest, Z88_GROUPS, hole.start >> heap->shift,
		       min(z88_span_size(hole), Z88_MAX_KEY));
}

/*
 * Return the lowest hole of at least @granules (8-byte units), or with @last the highest. There
 * must be one, which the caller can check with z88_first_fit_longest().
 */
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

/*
 * Allocate the range @cut, which lies within @hole, as a block. Store the four Z88_TAG_* bits of
 * @tag with it, for z88_first_fit_block() to report.
 */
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
	unindex_hole(heap, hole.start >> heap->shift, z88_span_size(hole));
	if (cut.end >> heap->shift != hole.start >> heap->shift && cut.end < hole.end)
		index_hole(heap, (struct z88_span) { cut.end, hole.end });
}

/* Free the block at @span, merge it with any holes beside it, and return the resulting hole. */
struct z88_span z88_first_fit_free(struct z88_first_fit *heap, struct z88_span span)
{
	const struct z88_span hole = z88_extent_map_free(&heap->map, span);

	count_hole(heap, hole.start, span.start, -1);
	count_hole(heap, span.end, hole.end, -1);
	count_hole(heap, hole.start, hole.end, 1);
	index_hole(heap, hole);
	if (hole.end > span.end && span.end >> heap->shift != hole.start >> heap->shift)
		unindex_hole(heap, span.end >> heap->shift, hole.end - span.end);
	return hole;
}

/* Describe in *@block the block that contains byte @offset. Return false if that is in a hole. */
bool z88_first_fit_block(const struct z88_first_fit *heap, u32 offset, struct z88_block *block)
{
	const struct z88_span span = z88_extent_map_at(&heap->map, offset / Z88_GRANULE);

	block->addr = span.start * Z88_GRANULE;
	block->size = z88_span_size(span) * Z88_GRANULE;
	block->tag = heap->tags[span.start / 2] >> (span.start % 2 * 4) & 0xf;
	return !z88_is_hole(&heap->map, span.start);
}
