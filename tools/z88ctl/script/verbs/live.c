// SPDX-License-Identifier: GPL-2.0
/* What a script has allocated and not freed, so that "free" can work by pattern. */
#include <search.h>

#include "live.h"

struct listing {
	uint32_t pool;
	struct live *blocks;
	size_t count;
};

static int start_of(const struct live *block)
{
	return z88_offset(block->ptr);
}

static int end_of(const struct live *block)
{
	return start_of(block) + (int)block->size;
}

/* Blocks that overlap are equal, so looking one up finds what it touches. */
static int by_place(const void *a, const void *b)
{
	return (start_of(a) >= end_of(b)) - (start_of(b) >= end_of(a));
}

static void insert(struct script *script, const struct live *block)
{
	if (!tsearch(memcpy(xcalloc(1, sizeof(*block)), block, sizeof(*block)), &script->live,
		     by_place))
		errx(EXIT_FAILED, "out of memory");
}

/* Forget exactly these bytes, or with @size 0 the block that starts at @ptr. */
void live_remove(struct script *script, struct z88_ptr ptr, uint32_t size)
{
	const struct live gone = { .ptr = ptr, .size = size ?: 1 };
	struct live **found;

	while ((found = tfind(&gone, &script->live, by_place))) {
		struct live *block = *found, below = *block, above = *block;

		tdelete(block, &script->live, by_place);
		if (size && start_of(block) < start_of(&gone)) {
			below.size = start_of(&gone) - start_of(block);
			insert(script, &below);
		}
		if (size && end_of(block) > end_of(&gone)) {
			above.size = end_of(block) - end_of(&gone);
			above.ptr.hl += block->size - above.size;
			insert(script, &above);
		}
		free(block);
	}
}

/* The size of the block that starts at @ptr, or 0. */
uint32_t live_size(const struct script *script, struct z88_ptr ptr)
{
	struct live **found = tfind(&(struct live) { .ptr = ptr, .size = 1 }, &script->live,
				    by_place);

	return found && start_of(*found) == z88_offset(ptr) ? (*found)->size : 0;
}

void live_add(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size)
{
	/* Anything there is from a closed pool, or was reclaimed. */
	live_remove(script, ptr, size);
	insert(script, &(struct live) { script->allocated++, pool, size, ptr });
}

static void list_block(const void *node, VISIT which, void *context)
{
	const struct live *block = *(struct live *const *)node;
	struct listing *listing = context;

	if ((which == postorder || which == leaf) && block->pool == listing->pool)
		*APPEND(listing->blocks, listing->count) = *block;
}

static int by_order(const void *a, const void *b)
{
	const struct live *first = a, *second = b;

	return (first->order > second->order) - (first->order < second->order) ?: by_place(a, b);
}

/* The blocks of @pool, oldest first. */
struct live *live_list(const struct script *script, uint32_t pool, size_t *count)
{
	struct listing listing = { .pool = pool };

	twalk_r(script->live, list_block, &listing);
	if (listing.count)
		qsort(listing.blocks, listing.count, sizeof(*listing.blocks), by_order);
	*count = listing.count;
	return listing.blocks;
}

void live_free(struct script *script)
{
	tdestroy(script->live, free);
}
