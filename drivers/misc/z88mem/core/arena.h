/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The arena: 4 MiB of banks, and which of their pages are free.
 *
 * z88_arena.lock nests inside z88_client.lock, and z88_arena.clients_lock is held
 * alone. None is held across a user copy, and only the client's across an allocation.
 */
#ifndef Z88_ARENA_H
#define Z88_ARENA_H

#include <linux/list.h>
#include <linux/mutex.h>

#include "bits.h"

/* How a pool sees the arena: a combination of these. */
#define Z88_VIEW_FIX	1	/* swap pages are not usable */
#define Z88_VIEW_HALVES	2	/* segment 0: a "bank" is a half of an even bank */
#define Z88_VIEWS	4

#define Z88_SLOT_0_BASE	0x20	/* the banks below are ROM */

/**
 * struct z88_bank_index - a figure for each bank, brought up to date on use
 * @seen: z88_arena.changes when it last was
 * @tree: a max tree for each slot
 */
struct z88_bank_index {
	u64 seen;
	u16 tree[Z88_SLOTS][2 * Z88_SLOT_BANKS];
};

/**
 * struct z88_arena - a Z88's memory
 * @memory: the bytes; users write them, so none is ever trusted
 * @notes: a word for each page, which belongs to the policy of the pool that
 *	holds it and is covered by that client's lock; NULL while it is free
 * @machine: the RAM in each slot
 * @id: 0 for the shared arena
 * @owner: a private arena's only client
 * @clients_lock: covers @clients and @last_client
 * @clients: in the shared arena, every client, by z88_client.serial
 * @last_client: the last serial number given to a client
 * @lock: covers all below
 * @last_pool: the last serial number given to a pool
 * @mapped: a client has mapped @memory
 * @nr_taken: pages that pools hold
 * @peak_taken: the most they ever held
 * @free: pages that can be taken
 * @dirty: pages that may have been written; a page's holder may read it unlocked
 * @swap: swap pages; fixed once the arena has had a pool
 * @reserved: reserved pages; likewise
 * @usable_banks: for each slot, the banks with a free page [0], not swap [1]
 * @changes: how often a bank's @free mask has changed
 * @changed: the banks of the latest changes, so that indexes can catch up
 * @most_free: usable pages, for each view
 * @longest_run: the longest run of usable pages, for each view
 */
struct z88_arena {
	u8 *memory;
	void **notes;
	struct z88_machine machine;
	u32 id;
	struct z88_client *owner;

	struct mutex clients_lock;	/* see above */
	struct list_head clients;
	u64 last_client;

	struct mutex lock;		/* see above */
	u64 last_pool;
	bool mapped;
	u32 nr_taken;
	u32 peak_taken;
	u64 free[Z88_BANKS];
	u64 dirty[Z88_BANKS];
	u64 swap[Z88_BANKS];
	u64 reserved[Z88_BANKS];
	u64 usable_banks[2][Z88_SLOTS];
	u64 changes;
	u8 changed[Z88_BANKS];
	struct z88_bank_index most_free[Z88_VIEWS];
	struct z88_bank_index longest_run[Z88_VIEWS];
};

#define Z88_NOTES_SIZE	(Z88_ARENA_PAGES * sizeof(void *))

/* 512K + 1M + 1M + 1M */
#define Z88_DEFAULT_RAM_KB	{ 512, 1024, 1024, 1024 }

const char *z88_machine_fault(const struct z88_machine *machine);
struct z88_arena *z88_arena_create(const struct z88_machine *machine, u32 id);
void z88_arena_destroy(struct z88_arena *arena);
bool z88_arena_has_bank(const struct z88_arena *arena, u32 bank);
int z88_arena_mark(struct z88_arena *arena, const struct z88_mark *mark);
void z88_arena_default_swap(struct z88_arena *arena);
void z88_arena_mark_dirty(struct z88_arena *arena, u32 page);
void z88_arena_mark_mapped(struct z88_arena *arena);

/* The rest need z88_arena.lock. */
void z88_arena_scrub(struct z88_arena *arena, u32 bank, u64 pages);

/* The only code that changes which pages are free. */
static inline void z88_arena_set_free(struct z88_arena *arena, size_t bank, u64 free)
{
	u64 *any = &arena->usable_banks[0][bank / Z88_SLOT_BANKS];
	u64 *fixed = &arena->usable_banks[1][bank / Z88_SLOT_BANKS];
	const u64 bit = BIT_ULL(bank % Z88_SLOT_BANKS);

	arena->free[bank] = free;
	*any = (*any & ~bit) | (free ? bit : 0);
	*fixed = (*fixed & ~bit) | (free & ~arena->swap[bank] ? bit : 0);
	arena->changed[arena->changes++ % Z88_BANKS] = bank;
}

/* Take @count free pages of one bank, with nothing of an earlier owner's in them. */
static inline void z88_arena_take(struct z88_arena *arena, u32 page, u32 count)
{
	const u64 pages = z88_page_mask(page, count);
	const u32 bank = page / Z88_BANK_PAGES;

	lockdep_assert_held(&arena->lock);
	z88_arena_set_free(arena, bank, arena->free[bank] & ~pages);
	arena->nr_taken += count;
	arena->peak_taken = max(arena->peak_taken, arena->nr_taken);
	if (arena->dirty[bank] & pages)
		z88_arena_scrub(arena, bank, pages);
}

static inline void z88_arena_give(struct z88_arena *arena, u32 page, u32 count)
{
	const u32 bank = page / Z88_BANK_PAGES;

	lockdep_assert_held(&arena->lock);
	z88_arena_set_free(arena, bank, arena->free[bank] | z88_page_mask(page, count));
	arena->nr_taken -= count;
}

/*
 * Call @update for each bank that has changed since @index last caught up: for
 * every bank, if that was too long ago or never. Allocating pays nothing for an
 * index that nobody reads.
 */
static __always_inline void z88_index_catch_up(const struct z88_arena *arena,
					       struct z88_bank_index *index,
					       void (*update)(void *context, u32 bank),
					       void *context)
{
	u32 behind = min_t(u64, arena->changes - index->seen, Z88_BANKS);
	u32 i;

	for (i = 0; i < behind; i++)
		update(context,
		       behind == Z88_BANKS ? i : arena->changed[(index->seen + i) % Z88_BANKS]);
	index->seen = arena->changes;
}

#endif
