/* SPDX-License-Identifier: GPL-2.0 */
/* Growing and shrinking the regions of extent.h, with the arena's pages. */
#ifndef Z88_REGION_H
#define Z88_REGION_H

#include "extent.h"

int z88_regions_grow(struct z88_pool *pool, struct z88_extents *heap, u32 size, bool on_page);
void z88_regions_shrink(struct z88_pool *pool, struct z88_extents *heap);

/* Those of a bank or more. Giving back smaller ones would mingle pools in every bank. */
static inline u32 z88_bytes_in_large_holes(const struct z88_pool *pool)
{
	return pool->hole_bytes[z88_hole_class(Z88_BANK_SIZE)];
}

#endif
