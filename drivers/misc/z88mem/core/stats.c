// SPDX-License-Identifier: GPL-2.0
/*
 * Statistics of arenas, pools and banks. Clients are locked one at a time, so
 * figures taken under load are each true but not of the same instant.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "client_list.h"
#include "stats.h"

void z88_count_hole(struct z88_holes *holes, u32 size, u32 bytes)
{
	u32 i;

	holes->bytes += bytes;
	for (i = 0; i < Z88_FRAG_SIZES; i++)
		if (size < (u32)Z88_FRAG_SIZE(i))
			holes->unusable[i] += bytes;
}

/* Add what needs no walk through the pools' own bookkeeping. */
void z88_client_totals(const struct z88_client *client, struct z88_stats *stats)
{
	const struct z88_pool *pool;

	stats->clients++;
	stats->pools += client->nr_pools;
	stats->held += client->nr_pages * Z88_PAGE_SIZE;
	stats->metadata += sizeof(*client) + (client->handle_mask + 1) * sizeof(struct z88_pool *);
	list_for_each_entry(pool, &client->pools, node) {
		stats->allocations += pool->allocations;
		stats->requested += pool->requested;
		stats->granted += pool->granted;
		stats->metadata += pool->metadata;
	}
}

static void count_pool_holes(struct z88_pool *pool, struct z88_holes *holes)
{
	if (pool->nr_pages)
		pool->policy->holes(pool, holes);
}

struct survey {
	struct z88_stats *stats;
	struct z88_holes holes;
};

static int survey_client(struct z88_client *client, void *context)
{
	struct survey *survey = context;
	struct z88_pool *pool;

	z88_client_totals(client, survey->stats);
	list_for_each_entry(pool, &client->pools, node) {
		if (fatal_signal_pending(current))
			return -EINTR;
		count_pool_holes(pool, &survey->holes);
		cond_resched();
	}
	return 0;
}

static void survey_free_pages(struct z88_arena *arena, struct survey *survey)
{
	struct z88_stats *stats = survey->stats;
	u32 bank;

	mutex_lock(&arena->lock);
	stats->peak_held = arena->peak_taken * Z88_PAGE_SIZE;
	for (bank = 0; bank < Z88_BANKS; bank++) {
		u64 free = arena->free[bank];

		stats->reserved += hweight64(arena->reserved[bank]) * Z88_PAGE_SIZE;
		stats->swap += hweight64(arena->swap[bank]) * Z88_PAGE_SIZE;
		while (free) {
			const u32 run = z88_pop_run(&free) * Z88_PAGE_SIZE;

			stats->free += run;
			stats->free_runs++;
			stats->largest_run = max(stats->largest_run, run);
			z88_count_hole(&survey->holes, run, run);
		}
	}
	mutex_unlock(&arena->lock);
}

int z88_arena_stats(struct z88_arena *arena, struct z88_stats *stats)
{
	struct survey survey = { .stats = stats };
	int err;

	*stats = (struct z88_stats) {
		.arena = arena->id,
		.metadata = sizeof(*arena) + Z88_NOTES_SIZE,
	};
	memcpy(stats->ram, arena->machine.ram, sizeof(stats->ram));
	err = z88_client_list_visit(arena, 0, survey_client, &survey);
	stats->spare = survey.holes.bytes;
	survey_free_pages(arena, &survey);
	memcpy(stats->unusable, survey.holes.unusable, sizeof(stats->unusable));
	return err;
}

void z88_pool_describe(struct z88_pool *pool, struct z88_pool_info *info)
{
	struct z88_holes holes = {};
	u32 bank;

	count_pool_holes(pool, &holes);
	*info = (struct z88_pool_info) {
		.handle = pool->handle,
		.policy = pool->policy->info.policy,
		.segment = pool->segment,
		.flags = pool->flags,
		.allocations = pool->allocations,
		.requested = pool->requested,
		.granted = pool->granted,
		.held = pool->nr_pages * Z88_PAGE_SIZE,
		.spare = holes.bytes,
		.metadata = pool->metadata,
	};
	for (bank = 0; bank < Z88_BANKS; bank++) {
		info->runs += z88_count_runs(pool->held[bank]);
		info->banks += !!pool->held[bank];
	}
}

/* The first pool opened after @handle was, even if that has been closed since. */
static struct z88_pool *pool_after(const struct z88_client *client, u32 handle)
{
	struct z88_pool *pool = z88_client_pool(client, handle);

	if (pool && list_is_last(&pool->node, &client->pools))
		return NULL;
	if (pool)
		return list_next_entry(pool, node);
	list_for_each_entry(pool, &client->pools, node)
		if (!handle || ((pool->handle - handle) & S32_MAX) <= S32_MAX / 2)
			return pool;
	return NULL;
}

int z88_client_pool_info(struct z88_client *client, struct z88_pool_info *info)
{
	const u32 select = info->select;
	struct z88_pool *pool;

	if (select & ~Z88_POOL_NEXT || info->pad)
		return -EINVAL;
	pool = select ? pool_after(client, info->handle) : z88_client_pool(client, info->handle);
	if (!pool)
		return -ENOENT;
	z88_pool_describe(pool, info);
	info->select = select;
	return 0;
}

struct pool_walk {
	struct z88_pool_cursor *cursor;
	int (*visit)(struct z88_pool *pool, void *context);
	void *context;
};

static int walk_pools(struct z88_client *client, void *context)
{
	const struct pool_walk *walk = context;
	struct z88_pool_cursor *cursor = walk->cursor;
	struct z88_pool *pool;
	int err;

	if (cursor->client != client->serial)
		*cursor = (struct z88_pool_cursor) { .client = client->serial };
	list_for_each_entry(pool, &client->pools, node) {
		if (pool->serial <= cursor->pool)
			continue;
		err = walk->visit(pool, walk->context);
		if (err)
			return err;
		cursor->pool = pool->serial;
	}
	return 0;
}

/* Serial numbers only rise, so a walk that resumes sees each lasting pool once. */
int z88_arena_visit_pools(struct z88_arena *arena, struct z88_pool_cursor *cursor,
			  int (*visit)(struct z88_pool *pool, void *context), void *context)
{
	struct pool_walk walk = { .cursor = cursor, .visit = visit, .context = context };

	return z88_client_list_visit(arena, cursor->client, walk_pools, &walk);
}

static void describe_bank(struct z88_arena *arena, struct z88_bank_info *info, u32 bank)
{
	mutex_lock(&arena->lock);
	*info = (struct z88_bank_info) {
		.bank = bank,
		.present = z88_arena_has_bank(arena, bank),
		.free = arena->free[bank],
		.reserved = arena->reserved[bank],
		.swap = arena->swap[bank],
	};
	mutex_unlock(&arena->lock);
}

static int name_owners(struct z88_client *client, void *context)
{
	struct z88_bank_info *info = context;
	const struct z88_pool *pool;
	u64 pages;

	if (!client->held[info->bank])
		return 0;
	list_for_each_entry(pool, &client->pools, node)
		for (pages = pool->held[info->bank]; pages; pages &= pages - 1)
			info->owners[__ffs64(pages)] = pool->handle;
	return 0;
}

int z88_arena_bank_info(struct z88_arena *arena, struct z88_bank_info *info)
{
	describe_bank(arena, info, info->bank);
	return z88_client_list_visit(arena, 0, name_owners, info);
}

int z88_client_bank_info(struct z88_client *client, struct z88_bank_info *info)
{
	if (info->bank >= Z88_BANKS)
		return -EINVAL;
	describe_bank(client->arena, info, array_index_nospec(info->bank, Z88_BANKS));
	return name_owners(client, info);
}
