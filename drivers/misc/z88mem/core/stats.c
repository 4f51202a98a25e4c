// SPDX-License-Identifier: GPL-2.0
/*
 * Statistics of arenas, clients, pools and banks, computed from the counters that pools
 * keep.
 *
 * A reader holds a spinlock for one pool or one bank at a time, and never waits for another
 * client's lock, so neither readers nor clients can hold the others up. Figures taken under
 * load are therefore not all of the same instant.
 */
#include <linux/nospec.h>
#include <linux/string.h>

#include "stats.h"

/*
 * A snapshot of one pool's counters, which stays usable after the directory's lock is
 * dropped. The pool may have been closed by then, so @account is only compared, never
 * dereferenced.
 */
struct pool_copy {
	struct z88_pool_info info;
	const struct z88_account *account;
	u32 pid;
	u32 hole_bytes[Z88_HOLE_CLASSES];
	DECLARE_BITMAP(banks, Z88_BANKS);
};

/*
 * Take a snapshot of the counters of @pool, without its client's lock. The client may be halfway
 * through updating them, so clamp them to keep the snapshot consistent: no more bytes requested
 * than granted, no more granted than held, and no more in holes than are left over.
 */
static void copy_pool(const struct z88_pool *pool, struct pool_copy *copy)
{
	const u32 held = READ_ONCE(pool->nr_pages) * Z88_PAGE_SIZE;
	const u32 granted = min_t(u32, held, READ_ONCE(pool->granted));
	u32 spare = held - granted - min_t(u32, held - granted, READ_ONCE(pool->overhead));
	size_t i;

	copy->info = (struct z88_pool_info) {
		.handle = pool->handle,
		.policy = pool->policy->info.policy,
		.segment = pool->segment,
		.flags = pool->flags,
		.allocations = READ_ONCE(pool->allocations),
		.requested = min_t(u32, granted, READ_ONCE(pool->requested)),
		.granted = granted,
		.held = held,
		.spare = spare,
		.metadata = READ_ONCE(pool->metadata),
		.refused = atomic64_read(&pool->refused),
	};
	copy->account = pool->account;
	copy->pid = pool->account->pid;
	for (i = Z88_HOLE_CLASSES - 1; i; i--) {
		copy->hole_bytes[i] = min_t(u32, spare, READ_ONCE(pool->hole_bytes[i]));
		spare -= copy->hole_bytes[i];
	}
	copy->hole_bytes[0] = spare;
	for (i = 0; i < ARRAY_SIZE(copy->banks); i++)
		copy->banks[i] = READ_ONCE(pool->banks[i]);
}

/*
 * Take one step of a walk over an arena's pools: set @copy to a snapshot of the pool with the
 * lowest handle above @handle. @listing says whether the walk covers all pools, or only those
 * that hold pages. Pools that are still being opened are skipped. Return false if there are no
 * more.
 */
static bool copy_next_pool(struct z88_arena *arena, enum z88_listing listing, u32 handle,
			   struct pool_copy *copy)
{
	struct z88_directory *directory = &arena->pools[listing];
	const struct z88_directory_entry *entry;
	bool found = false;

	do {
		spin_lock(&directory->lock);
		entry = z88_directory_after(directory, handle);
		if (entry) {
			const struct z88_pool *pool = container_of(entry - listing, struct z88_pool,
								   entries[0]);

			handle = entry->handle;
			found = READ_ONCE(pool->is_open);
			copy_pool(pool, copy);
		}
		spin_unlock(&directory->lock);
	} while (entry && !found);
	return found;
}

/*
 * Add @bytes of free memory to the figures for fragmentation. @class says how large the holes are
 * that they lie in: smaller than Z88_FRAG_SIZE(@class). @stats->unusable[n] counts the free bytes
 * that are in holes smaller than Z88_FRAG_SIZE(n). Those sizes rise with n, so @bytes count in
 * entry @class and in every later one.
 */
static void add_holes(struct z88_stats *stats, u32 class, u32 bytes)
{
	for (; class < Z88_FRAG_SIZES; class++)
		stats->unusable[class] += bytes;
}

/*
 * Add to @stats the counters of the pools that belong to @account, or of all pools if @account is
 * NULL. Only the pools that hold a page are visited, since the others have nothing to add. The loop
 * stops after as many pools as the arena has pages, so it ends even if other clients keep opening
 * pools.
 */
static void add_pools(struct z88_arena *arena, const struct z88_account *account,
		      struct z88_stats *stats)
{
	struct pool_copy copy = {};
	u32 seen, class;

	for (seen = 0; seen < Z88_ARENA_PAGES; seen++) {
		if (!copy_next_pool(arena, Z88_HOLDERS, copy.info.handle, &copy))
			break;
		if (account && copy.account != account)
			continue;
		stats->allocations += copy.info.allocations;
		stats->requested += copy.info.requested;
		stats->granted += copy.info.granted;
		stats->held += copy.info.held;
		stats->spare += copy.info.spare;
		for (class = 0; class < Z88_HOLE_CLASSES; class++)
			add_holes(stats, class, copy.hole_bytes[class]);
	}
}

static struct z88_bank copy_bank(struct z88_arena *arena, u32 number)
{
	struct z88_bank bank;

	spin_lock(&arena->lock);
	bank = *z88_bank(arena, number);
	spin_unlock(&arena->lock);
	return bank;
}

/* Add the reserved, swap and free pages of @bank to @stats. Each run of free pages is a hole. */
static void add_bank(struct z88_stats *stats, struct z88_bank bank)
{
	stats->reserved += hweight64(bank.reserved) * Z88_PAGE_SIZE;
	stats->swap += hweight64(bank.swap) * Z88_PAGE_SIZE;
	while (bank.free) {
		const u32 run = z88_pop_run(&bank.free) * Z88_PAGE_SIZE;

		stats->free += run;
		stats->free_runs++;
		stats->largest_run = max(stats->largest_run, run);
		add_holes(stats, z88_hole_class(run), run);
	}
}

void z88_arena_stats(struct z88_arena *arena, struct z88_stats *stats)
{
	u32 bank;

	*stats = (struct z88_stats) {
		.arena = arena->id,
		.metadata = atomic_long_read(&arena->metadata),
		.clients = atomic_read(&arena->nr_clients),
		.pools = atomic_read(&arena->nr_pools),
		.refused = atomic64_read(&arena->refused),
	};
	memcpy(stats->ram, arena->machine.ram, sizeof(stats->ram));
	add_pools(arena, NULL, stats);
	for (bank = 0; bank < Z88_BANKS; bank++)
		if (z88_arena_has_bank(arena, bank))
			add_bank(stats, copy_bank(arena, bank));

	spin_lock(&arena->lock);
	stats->peak_held = arena->peak_taken * Z88_PAGE_SIZE;
	spin_unlock(&arena->lock);
}

/*
 * Fill in @stats with the totals of the pools of @client alone. The figures that describe
 * the arena's own pages, such as free and reserved, are left at 0.
 */
void z88_client_stats(const struct z88_client *client, struct z88_stats *stats)
{
	struct z88_arena *arena = z88_client_arena(client);

	*stats = (struct z88_stats) {
		.arena = arena->id,
		.metadata = READ_ONCE(client->account.metadata),
		.pools = READ_ONCE(client->nr_pools),
	};
	add_pools(arena, &client->account, stats);
}

/*
 * Fill in @info from the snapshot @copy, and count the banks and runs of pages that the
 * pool holds.
 */
static void describe_pool(const struct z88_arena *arena, const struct pool_copy *copy,
			  struct z88_pool_info *info)
{
	unsigned long bank;

	*info = copy->info;
	for_each_set_bit(bank, copy->banks, Z88_BANKS) {
		const u64 pages = z88_pages_of(arena, bank, info->handle);

		info->runs += z88_count_runs(pages);
		if (pages)
			info->banks++;
	}
}

/*
 * Describe in @info the pool, of any client, that has the lowest handle above
 * @info->handle, and set *@pid to the process that opened its client. Return false if there
 * is no such pool.
 */
bool z88_arena_next_pool(struct z88_arena *arena, struct z88_pool_info *info, u32 *pid)
{
	struct pool_copy copy;

	if (!copy_next_pool(arena, Z88_ALL_POOLS, info->handle, &copy))
		return false;
	describe_pool(arena, &copy, info);
	*pid = copy.pid;
	return true;
}

/*
 * Take one step of a listing of @client's pools, oldest first. Return the first pool that was
 * opened after the pool @handle, or the oldest if @handle is 0. Return NULL if there is none.
 *
 * The pool @handle may have been closed since the last step. Handles are issued in rising order,
 * so then return the first pool with a later handle, allowing for their wrapping at 2^31.
 */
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
	struct pool_copy copy;
	struct z88_pool *pool;

	lockdep_assert_held(&client->lock);
	if (select & ~Z88_POOL_NEXT || info->pad)
		return -EINVAL;
	pool = select ? pool_after(client, info->handle) : z88_client_pool(client, info->handle);
	if (!pool)
		return -ENOENT;
	copy_pool(pool, &copy);
	describe_pool(client->arena, &copy, info);
	info->select = select;
	return 0;
}

/*
 * Describe the bank @info->bank, which must be below Z88_BANKS. This reports the owner of
 * every page, whichever client the pool belongs to.
 */
void z88_arena_bank_info(struct z88_arena *arena, struct z88_bank_info *info)
{
	const u32 number = array_index_nospec(info->bank, Z88_BANKS);
	const struct z88_page *pages = z88_page(arena, number * Z88_BANK_PAGES);
	const struct z88_bank bank = copy_bank(arena, number);
	u32 i;

	info->present = z88_arena_has_bank(arena, number);
	info->free = bank.free;
	info->reserved = bank.reserved;
	info->swap = bank.swap;
	for (i = 0; i < Z88_BANK_PAGES; i++)
		info->owners[i] = READ_ONCE(pages[i].owner);
}

/* Serve Z88_IOC_BANK: describe a bank, but hide the handles of other clients' pools. */
int z88_client_bank_info(struct z88_client *client, struct z88_bank_info *info)
{
	u32 i;

	lockdep_assert_held(&client->lock);
	if (info->bank >= Z88_BANKS)
		return -EINVAL;
	z88_arena_bank_info(client->arena, info);
	for (i = 0; i < Z88_BANK_PAGES; i++)
		if (!z88_client_pool(client, info->owners[i]))
			info->owners[i] = 0;
	return 0;
}
