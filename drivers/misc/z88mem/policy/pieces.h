/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A range of up to 4032 units cut into pieces, each in use or a hole. Only a
 * piece's first unit has bits set, so cutting and merging cost the same whatever
 * its length, and the unit after the last has them so that every search ends:
 *
 *	       A     hole    B   C
 *	edges  1 0 0 1 0 0 0 1 0 1 0 0 | 1
 *	holes  0 0 0 1 0 0 0 0 0 0 0 0 | 1
 */
#ifndef Z88_PIECES_H
#define Z88_PIECES_H

#include "bitset.h"

struct z88_pieces {
	u64 *edges;
	u64 *holes;
	u32 size;
};

#define Z88_PIECES_WORDS(size)	Z88_BITSET_WORDS((size) + 1)

/* From @start up to, but without, @end. */
struct z88_span {
	u32 start;
	u32 end;
};

static inline u32 z88_span_size(struct z88_span span)
{
	return span.end - span.start;
}

/* Make a zeroed map one hole. */
static inline void z88_pieces_init(const struct z88_pieces *map)
{
	z88_bitset_add(map->edges, 0);
	z88_bitset_add(map->holes, 0);
	z88_bitset_add(map->edges, map->size);
	z88_bitset_add(map->holes, map->size);
}

static __always_inline struct z88_span z88_piece_from(const struct z88_pieces *map, u32 start)
{
	return (struct z88_span) { start, z88_bitset_next(map->edges, start + 1) };
}

static __always_inline struct z88_span z88_piece_at(const struct z88_pieces *map, u32 unit)
{
	/* Callers nearly always name the start. */
	if (unlikely(!z88_bitset_has(map->edges, unit)))
		unit = z88_bitset_prev(map->edges, unit);
	return z88_piece_from(map, unit);
}

static inline bool z88_is_hole(const struct z88_pieces *map, u32 start)
{
	return z88_bitset_has(map->holes, start);
}

/* Move @hole on to the next one, if there is one. Start with all zero. */
static __always_inline bool z88_next_hole(const struct z88_pieces *map, struct z88_span *hole)
{
	const u32 start = z88_bitset_next(map->holes, hole->end);

	if (start == map->size)
		return false;
	*hole = z88_piece_from(map, start);
	return true;
}

/* Put the @cut part of @hole to use. */
static __always_inline void z88_pieces_cut(const struct z88_pieces *map, struct z88_span hole,
					   struct z88_span cut)
{
	z88_bitset_add(map->edges, cut.start);
	z88_bitset_remove_if(map->holes, cut.start, true);
	if (cut.end < hole.end) {
		z88_bitset_add(map->edges, cut.end);
		z88_bitset_add(map->holes, cut.end);
	}
}

/* Free the piece in use at @span; return the hole that it ends up in. */
static __always_inline struct z88_span z88_pieces_free(const struct z88_pieces *map,
						       struct z88_span span)
{
	const u32 before = z88_bitset_prev(map->edges, span.start - !!span.start);
	const bool left = z88_is_hole(map, before);
	const bool right = z88_is_hole(map, span.end) & (span.end < map->size);
	const struct z88_span hole = {
		span.start - ((span.start - before) & -left),
		z88_bitset_next(map->edges, span.end + right),
	};

	z88_bitset_remove_if(map->edges, span.start, left);
	z88_bitset_remove_if(map->edges, span.end, right);
	z88_bitset_remove_if(map->holes, span.end, right);
	z88_bitset_add(map->holes, hole.start);
	return hole;
}

#endif
