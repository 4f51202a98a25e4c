/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A range cut into pieces, each in use or a hole. Only a piece's first unit has
 * bits set, so cutting and merging cost the same whatever its length:
 *
 *	       used  hole   used used
 *	edges  1 0 0 1 0 0 0 1 0 1 0 0
 *	holes  0 0 0 1 0 0 0 0 0 0 0 0
 */
#ifndef Z88_PIECES_H
#define Z88_PIECES_H

#include <linux/bitmap.h>
#include <linux/kernel.h>

struct z88_pieces {
	unsigned long *edges;
	unsigned long *holes;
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

static inline u32 z88_piece_start(const struct z88_pieces *map, u32 unit)
{
	return find_last_bit(map->edges, unit + 1);
}

static inline u32 z88_piece_end(const struct z88_pieces *map, u32 unit)
{
	return find_next_bit(map->edges, map->size, unit + 1);
}

static inline struct z88_span z88_piece_at(const struct z88_pieces *map, u32 unit)
{
	return (struct z88_span) { z88_piece_start(map, unit), z88_piece_end(map, unit) };
}

static inline bool z88_is_hole(const struct z88_pieces *map, u32 start)
{
	return test_bit(start, map->holes);
}

/* Move @hole to the first one that starts from @hole->end and before @limit. */
static inline bool z88_next_hole(const struct z88_pieces *map, struct z88_span *hole, u32 limit)
{
	hole->start = find_next_bit(map->holes, limit, hole->end);
	if (hole->start >= limit)
		return false;
	hole->end = z88_piece_end(map, hole->start);
	return true;
}

/* Put the @cut part of @hole to use. */
static inline void z88_pieces_cut(const struct z88_pieces *map, struct z88_span hole,
				  struct z88_span cut)
{
	__set_bit(cut.start, map->edges);
	__clear_bit(cut.start, map->holes);
	if (cut.end < hole.end) {
		__set_bit(cut.end, map->edges);
		__set_bit(cut.end, map->holes);
	}
}

/* Free @span, a piece in use or a part of one; return the hole that it ends up in. */
static inline struct z88_span z88_pieces_free(const struct z88_pieces *map, struct z88_span span)
{
	struct z88_span hole = span;

	if (span.start) {
		const u32 before = z88_piece_start(map, span.start - 1);

		if (z88_is_hole(map, before))
			hole.start = before;
	}
	if (span.end < map->size) {
		if (z88_is_hole(map, span.end)) {
			hole.end = z88_piece_end(map, span.end);
			__clear_bit(span.end, map->edges);
			__clear_bit(span.end, map->holes);
		} else {
			__set_bit(span.end, map->edges);
		}
	}
	__clear_bit(span.start, map->edges);
	__set_bit(hole.start, map->edges);
	__set_bit(hole.start, map->holes);
	return hole;
}

#endif
