/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An extent map divides a range of units into extents: contiguous ranges, each of which is either
 * in use or a hole. It is two bitmaps. The first unit of every extent has its bit set in "edges",
 * and the first unit of a hole has its bit set in "holes" too:
 *
 *	       A     hole    B   C
 *	edges  1 0 0 1 0 0 0 1 0 1 0 0 | 1
 *	holes  0 0 0 1 0 0 0 0 0 0 0 0 | 0
 *
 * No other bit is set, so splitting and merging cost the same whatever an extent's length. Unit 0
 * and the unit after the last are always edges, so every search ends. Adjacent holes are always
 * merged. The lock of the pool's client protects the map.
 *
 * Whether a block's neighbours are holes is unpredictable, so the functions that run on every
 * allocation and free compute with booleans where one would expect an if.
 */
#ifndef Z88_EXTENT_MAP_H
#define Z88_EXTENT_MAP_H

#include "bitset.h"

/**
 * struct z88_extent_map - a range of units, divided into extents in use and holes
 * @edges: a bitset (see bitset.h) with a bit for the first unit of every extent
 * @holes: a bit for the first unit of every hole. It is a plain bitmap with no summary word,
 *	because it is only ever searched one word at a time.
 * @size: how many units there are
 */
struct z88_extent_map {
	u64 *edges;
	u64 *holes;
	u32 size;
};

/* A range of units, from @start up to but not including @end. */
struct z88_span {
	u32 start;
	u32 end;
};

static inline u32 z88_span_size(struct z88_span span)
{
	return span.end - span.start;
}

/* Return how many u64 words the two bitmaps of a map of @size units need. */
static inline size_t z88_extent_map_words(u32 size)
{
	return Z88_BITSET_WORDS(size + 1) + DIV_ROUND_UP(size + 1, 64);
}

/*
 * Set up @map as a single hole of @size units. @words is the storage for its bitmaps:
 * z88_extent_map_words() words, all zero.
 */
static inline void z88_extent_map_init(struct z88_extent_map *map, u32 size, u64 *words)
{
	*map = (struct z88_extent_map) { words, words + Z88_BITSET_WORDS(size + 1), size };
	z88_bitset_add(map->edges, 0);
	z88_bitset_add(map->edges, size);
	map->holes[0] = 1;
}

/* Return the extent that starts at unit @start. */
static inline struct z88_span z88_extent_map_from(const struct z88_extent_map *map, u32 start)
{
	return (struct z88_span) { start, z88_bitset_next(map->edges, map->size, start + 1) };
}

/* Return the extent that contains @unit. */
static inline struct z88_span z88_extent_map_at(const struct z88_extent_map *map, u32 unit)
{
	/* @unit is nearly always the extent's first, and then no backward search is needed. */
	if (unlikely(!z88_bitset_has(map->edges, unit)))
		unit = z88_bitset_prev(map->edges, map->size, unit);
	return z88_extent_map_from(map, unit);
}

static inline bool z88_is_hole(const struct z88_extent_map *map, u32 start)
{
	return map->holes[start / 64] >> start % 64 & 1;
}

/*
 * If @really, change the extent at @start from a hole to in use, or from in use to a hole.
 * Passing the condition saves the caller a branch.
 */
static inline void z88_flip_hole_if(const struct z88_extent_map *map, u32 start, bool really)
{
	map->holes[start / 64] ^= (u64)really << start % 64;
}

/*
 * Make @span exactly one extent, so that it can be freed as one: split the extents that cross
 * its two ends, and merge all those between them. All of @span must be in use, and every extent
 * that starts inside it must do so at a multiple of @step units from its start.
 */
static inline void z88_extent_map_isolate(const struct z88_extent_map *map, struct z88_span span,
					  u32 step)
{
	u32 unit;

	z88_bitset_add(map->edges, span.start);
	for (unit = span.start + step; unit < span.end; unit += step)
		z88_bitset_remove_if(map->edges, unit, true);
	z88_bitset_add(map->edges, span.end);
}

/* Allocate the range @cut, which lies within @hole. What is left on either side stays a hole. */
static inline void z88_extent_map_cut(const struct z88_extent_map *map,
				      struct z88_span hole, struct z88_span cut)
{
	if (likely(cut.start == hole.start))
		z88_flip_hole_if(map, cut.start, true);
	else
		z88_bitset_add(map->edges, cut.start);
	z88_bitset_add(map->edges, cut.end);
	z88_flip_hole_if(map, cut.end, cut.end < hole.end);
}

/* Free the extent @span, merge it with any holes beside it, and return the resulting hole. */
static inline struct z88_span z88_extent_map_free(const struct z88_extent_map *map,
						  struct z88_span span)
{
	/* The start of the previous extent. At unit 0 there is none, and this finds @span. */
	const u32 before = z88_bitset_prev(map->edges, map->size, span.start - !!span.start);
	const bool left = z88_is_hole(map, before), right = z88_is_hole(map, span.end);
	const struct z88_span hole = {
		span.start - ((span.start - before) & -left),	/* left ? before : span.start */
		z88_bitset_next(map->edges, map->size, span.end + right),
	};

	z88_bitset_remove_if(map->edges, span.start, left);
	z88_bitset_remove_if(map->edges, span.end, right);
	z88_flip_hole_if(map, span.start, !left);
	z88_flip_hole_if(map, span.end, right);
	return hole;
}

#endif
