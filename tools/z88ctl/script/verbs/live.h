/* SPDX-License-Identifier: GPL-2.0 */
/* The list of a script's live allocations: those that it has made and not yet freed. */
#ifndef SCRIPT_LIVE_H
#define SCRIPT_LIVE_H

#include "script/language/state.h"
#include "view/snapshot.h"

/* A live allocation. @order counts the script's allocations, so the oldest has the lowest. */
struct live {
	uint64_t order;
	uint32_t pool;
	uint32_t size;
	struct z88_ptr ptr;
};

void live_add(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size);

/*
 * Note that the @size bytes at @ptr have been freed, or the whole allocation there if @size is 0.
 * OZ can free a part of a block, so whatever lies on either side of those bytes stays in the list.
 */
void live_remove(struct script *script, struct z88_ptr ptr, uint32_t size);

/* Return the size of the live allocation that starts at @ptr, or 0 if none starts there. */
uint32_t live_size(const struct script *script, struct z88_ptr ptr);
void live_free(struct script *script);

/* Return an array of the *@count live allocations of @pool, oldest first. The caller frees it. */
struct live *live_list(const struct script *script, uint32_t pool, size_t *count);

/* Set @snapshot->live_bytes from the script's live allocations. @snapshot must have its banks. */
void live_measure_pages(const struct script *script, struct snapshot *snapshot);

#endif
