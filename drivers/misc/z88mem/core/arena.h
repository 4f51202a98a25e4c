/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The arena: 4 MiB of banks, which of their pages are free, and who holds the
 * others. Only banks that have RAM have records.
 *
 * Strangers share an arena, so its locks are spinlocks: a task that holds one
 * cannot sleep, and so cannot be throttled or stopped, except under PREEMPT_RT.
 * Nothing done under them takes longer than one pass over the banks.
 */
#ifndef Z88_ARENA_H
#define Z88_ARENA_H

#include <linux/atomic.h>
#include <linux/kref.h>
#include <linux/list.h>
#include <linux/spinlock.h>

#include "bits.h"
#include "directory.h"

/* How a pool sees the arena: a combination of these. */
#define Z88_SEARCH_NO_SWAP	1	/* swap pages are not usable */
#define Z88_SEARCH_HALF_BANKS	2	/* segment 0: a "bank" is a half of an even bank */
#define Z88_SEARCH_MODES	4

#define Z88_SLOT_0_BASE	0x20	/* the banks below are ROM */

/* An arena's directories: of every client's pools, and of those that hold a page. */
enum z88_listing { Z88_ALL_POOLS, Z88_HOLDERS, Z88_LISTINGS };

/**
 * struct z88_page - who holds a page; only that pool writes here
 * @owner: the pool's handle, or 0; anyone may read it
 * @private: for the pool's policy, to lead from an address to its own records; 0
 *	when the page is taken
 */
struct z88_page {
	u32 owner;
	u32 private;
};

/**
 * struct z88_bank - the pages of a bank; written under z88_arena.lock
 * @free: those that can be taken
 * @swap: swap pages; fixed once the arena has had a pool
 * @reserved: reserved pages; likewise
 * @dirty: those that may have been written since they were last zeroed
 * @needs_zeroing: taken ones that still have an earlier holder's data; see z88_pool_take()
 */
struct z88_bank {
	u64 free;
	u64 swap;
	u64 reserved;
	u64 dirty;
	u64 needs_zeroing;
};

/**
 * struct z88_bank_index - a figure for each bank; see search.c
 * @seen: z88_arena.changes when it was last brought up to date
 * @keys: a byte for each bank, the lowest bank in the lowest byte; see z88_index_word()
 */
struct z88_bank_index {
	u64 seen;
	u64 *keys;
};

/**
 * struct z88_arena - a Z88's memory
 * @memory: the bytes; users write them, so none is ever trusted
 * @pages: Z88_BANK_PAGES for each of @banks
 * @banks: those with RAM in order, then one that stands for all the others
 * @nr_banks: how many have RAM
 * @bank_place: where each bank is in @banks
 * @slot_words: where each slot starts in the keys of an index, and where the last ends
 * @machine: the RAM in each slot
 * @id: 0 for the shared arena
 * @ref: its clients, and whoever made it
 * @pools: by enum z88_listing
 * @last_handle: the handle that was tried last
 * @nr_clients: for statistics
 * @nr_pools: likewise
 * @metadata: likewise: bytes of bookkeeping, its own and its clients'
 * @lock: covers @banks and all below
 * @mapped: a client has mapped @memory
 * @nr_taken: pages that pools hold
 * @peak_taken: the most they ever held
 * @changes: how often a bank's free pages have changed
 * @usable_banks: for each slot, the banks with a free page [0], not swap [1]
 * @changed: the banks of the latest changes, so that indexes can catch up
 * @most_free: usable pages, for each view
 * @longest_run: the longest run of usable pages, for each view
 */
struct z88_arena {
	u8 *memory;
	struct z88_page *pages;
	struct z88_bank *banks;
	u32 nr_banks;
	u8 bank_place[Z88_BANKS];
	u8 slot_words[Z88_SLOTS + 1];
	struct z88_machine machine;
	u32 id;
	struct kref ref;

	struct z88_directory pools[Z88_LISTINGS];
	atomic_t last_handle;
	atomic_t nr_clients;
	atomic_t nr_pools;
	atomic_long_t metadata;

	spinlock_t lock;	/* the banks' masks, the counts of pages, the indexes */
	bool mapped;
	u32 nr_taken;
	u32 peak_taken;
	u64 changes;
	u64 usable_banks[2][Z88_SLOTS];
	u8 changed[Z88_BANKS];
	struct z88_bank_index most_free[Z88_SEARCH_MODES];
	struct z88_bank_index longest_run[Z88_SEARCH_MODES];
};

/* 512K + 1M + 1M + 1M */
#define Z88_DEFAULT_RAM_KB	{ 512, 1024, 1024, 1024 }

const char *z88_machine_error(const struct z88_machine *machine);
struct z88_arena *z88_arena_create(const struct z88_machine *machine, u32 id);
void z88_arena_put(struct z88_arena *arena);
int z88_arena_mark(struct z88_arena *arena, const struct z88_mark *mark);
void z88_arena_default_swap(struct z88_arena *arena);
void z88_arena_mark_mapped(struct z88_arena *arena);
u32 z88_arena_next_run(const struct z88_arena *arena, u32 *page, u32 enough);

/* These are for @pages of a bank that the caller holds. */
void z88_arena_mark_dirty(struct z88_arena *arena, u32 number, u64 pages);
void z88_arena_zero(struct z88_arena *arena, u32 bank, u64 pages);
void z88_arena_zero_pending(struct z88_arena *arena, u32 number, u64 pages);

/* Needs z88_arena.lock. */
void z88_arena_changed_banks(const struct z88_arena *arena, u64 *seen, unsigned long *banks);

static inline bool z88_arena_has_bank(const struct z88_arena *arena, u32 bank)
{
	return bank < Z88_BANKS && arena->bank_place[bank] < arena->nr_banks;
}

static inline struct z88_bank *z88_bank(const struct z88_arena *arena, u32 bank)
{
	return &arena->banks[arena->bank_place[bank]];
}

static inline struct z88_page *z88_bank_page(const struct z88_arena *arena, size_t bank,
					     size_t page)
{
	return &arena->pages[(size_t)arena->bank_place[bank] * Z88_BANK_PAGES + page];
}

/* Consecutive pages of RAM have consecutive records. */
static inline struct z88_page *z88_page(const struct z88_arena *arena, u32 page)
{
	return z88_bank_page(arena, page / Z88_BANK_PAGES, page % Z88_BANK_PAGES);
}

/* Which word of an index has the key of @bank, which must have RAM. */
static inline u32 z88_index_word(const struct z88_arena *arena, u32 bank)
{
	return arena->slot_words[bank / Z88_SLOT_BANKS] + bank % Z88_SLOT_BANKS / 8;
}

/* Without the lock this is only a hint, which z88_pool_take() then checks. */
static inline u64 z88_free_pages(const struct z88_arena *arena, u32 bank)
{
	return READ_ONCE(z88_bank(arena, bank)->free);
}

/* The only code that changes which pages are free. Needs z88_arena.lock. */
static inline void z88_arena_set_free(struct z88_arena *arena, size_t number, u64 free)
{
	u64 *any = &arena->usable_banks[0][number / Z88_SLOT_BANKS];
	u64 *fixed = &arena->usable_banks[1][number / Z88_SLOT_BANKS];
	const u64 bit = BIT_ULL(number % Z88_SLOT_BANKS);
	struct z88_bank *bank = z88_bank(arena, number);

	WRITE_ONCE(bank->free, free);
	WRITE_ONCE(*any, (*any & ~bit) | (free ? bit : 0));
	*fixed = (*fixed & ~bit) | (free & ~bank->swap ? bit : 0);
	arena->changed[arena->changes % Z88_BANKS] = number;
	WRITE_ONCE(arena->changes, arena->changes + 1);
}

#endif
