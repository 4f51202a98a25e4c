/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The pieces map cuts a range of units into pieces, each of which is in
 * use or is a hole. It is two bitmaps. The first unit of every piece has its bit set
 * in "edges", and the first unit of a hole has it set in "holes" too:
 *
 *	       A     hole    B   C
 *	edges  1 0 0 1 0 0 0 1 0 1 0 0 | 1
 *	holes  0 0 0 1 0 0 0 0 0 0 0 0 | 0
 *
 * No other bit is set, so cutting and merging cost the same whatever a piece's length.
 * Unit 0 and the unit after the last are always edges, so every search ends. No two
 * holes are neighbours. The lock of the pool's client covers the map.
 */
#ifndef Z88_PIECES_H
#define Z88_PIECES_H

#include "bitset.h"

struct z88_extent_map {
	u64 *edges;	/* a bitset.h set */
	u64 *holes;	/* plain words, as no search spans two */
	u32 size;
};

/* From @start up to, but without, @end. */
struct z88_span {
	u32 start;
	u32 end;
};

static inline u32 z88_span_size(struct z88_span span)
{
	return span.end - span.start;
}

static inline size_t z88_extent_map_words(u32 size)
{
	return Z88_BITSET_WORDS(size + 1) + DIV_ROUND_UP(size + 1, 64);
}

/* Make one hole of @size, in z88_extent_map_words() zeroed words. */
static inline void z88_extent_map_init(struct z88_extent_map *map, u32 size, u64 *words)
{
	*map = (struct z88_extent_map) { words, words + Z88_BITSET_WORDS(size + 1), size };
	z88_bitset_add(map->edges, 0);
	z88_bitset_add(map->edges, size);
	map->holes[0] = 1;
}

static __always_inline struct z88_span z88_extent_map_from(const struct z88_extent_map *map, u32 start)
{
	return (struct z88_span) { start, z88_bitset_next(map->edges, map->size, start + 1) };
}

static __always_inline struct z88_span z88_extent_map_at(const struct z88_extent_map *map, u32 unit)
{
	/* Callers nearly always name the start. */
	if (unlikely(!z88_bitset_has(map->edges, unit)))
		unit = z88_bitset_prev(map->edges, map->size, unit);
	return z88_extent_map_from(map, unit);
}

static inline bool z88_is_hole(const struct z88_extent_map *map, u32 start)
{
	return map->holes[start / 64] >> start % 64 & 1;
}

static inline void z88_flip_hole_if(const struct z88_extent_map *map, u32 start, bool really)
{
	map->holes[start / 64] ^= (u64)really << start % 64;
}

/* Make @span, which is all in use and has edges only every @step units, one piece. */
static inline void z88_extent_map_isolate(const struct z88_extent_map *map, struct z88_span span, u32 step)
{
	u32 unit;

	z88_bitset_add(map->edges, span.start);
	for (unit = span.start + step; unit < span.end; unit += step)
		z88_bitset_remove_if(map->edges, unit, true);
	z88_bitset_add(map->edges, span.end);
}

/* Put the @cut part of @hole to use. */
static __always_inline void z88_extent_map_cut(const struct z88_extent_map *map, struct z88_span hole,
					   struct z88_span cut)
{
	if (likely(cut.start == hole.start))
		z88_flip_hole_if(map, cut.start, true);
	else
		z88_bitset_add(map->edges, cut.start);
	z88_bitset_add(map->edges, cut.end);
	z88_flip_hole_if(map, cut.end, cut.end < hole.end);
}

/* Free the piece in use at @span; return the hole that it ends up in. */
static __always_inline struct z88_span z88_extent_map_free(const struct z88_extent_map *map,
						       struct z88_span span)
{
	const u32 before = z88_bitset_prev(map->edges, map->size, span.start - !!span.start);
	const bool left = z88_is_hole(map, before), right = z88_is_hole(map, span.end);
	const struct z88_span hole = {
		span.start - ((span.start - before) & -left),
		z88_bitset_next(map->edges, map->size, span.end + right),
	};

	z88_bitset_remove_if(map->edges, span.start, left);
	z88_bitset_remove_if(map->edges, span.end, right);
	z88_flip_hole_if(map, span.start, !left);
	z88_flip_hole_if(map, span.end, right);
	return hole;
}

#endif
