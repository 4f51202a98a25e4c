/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The arena is the 4 MiB of memory that pools allocate from. It has 4 slots of 64 banks,
 * and a bank has 64 pages of 256 bytes. This file tracks which pages are free and which
 * pool owns each of the others. Only the banks that have RAM have records.
 *
 * Banks and pages are numbered from the start of the arena. A "mask" of a bank's pages is a
 * u64 in which bit n stands for page n of that bank. A "run" is a series of consecutive
 * pages.
 *
 * Clients of different users share an arena, so its locks are spinlocks: a task that holds
 * one cannot sleep, and so cannot be throttled or stopped, except under PREEMPT_RT. Nothing
 * done under them takes longer than one pass over the banks.
 */
#ifndef Z88_ARENA_H
#define Z88_ARENA_H

#include <linux/atomic.h>
#include <linux/kref.h>
#include <linux/list.h>
#include <linux/spinlock.h>

#include "bits.h"
#include "directory.h"

/*
 * Search flags say which free pages a pool can use; search.h calls those pages "usable".
 *
 * Z88_SEARCH_NO_SWAP leaves out the pages that are marked as swap.
 *
 * Z88_SEARCH_HALF_BANKS is for pools in segment 0, which is only 8K wide. Bank numbers then
 * name half-banks: an even n is the lower half of bank n, and n + 1 is its upper half. The
 * real odd-numbered banks cannot be reached.
 */
#define Z88_SEARCH_NO_SWAP	1
#define Z88_SEARCH_HALF_BANKS	2
#define Z88_SEARCH_MODES	4	/* the number of combinations of those two flags */

/* The first bank of RAM in slot 0. On a real Z88 the banks below it are ROM. */
#define Z88_SLOT_0_BASE	0x20

/*
 * An arena keeps two directories of pools, in z88_arena.pools[]. Z88_ALL_POOLS has the
 * pools of every client, and Z88_HOLDERS has only the pools that hold at least one page.
 */
enum z88_listing { Z88_ALL_POOLS, Z88_HOLDERS, Z88_LISTINGS };

/**
 * struct z88_page - the record of one page, written only by the pool that owns the page
 * @owner: the handle of the pool that holds the page, or 0 if none does. Anyone may read
 *	it, with READ_ONCE().
 * @private: a word for the owner's policy, which uses it to get from an address to its own
 *	records. It is 0 when the page is taken.
 */
struct z88_page {
	u32 owner;
	u32 private;
};

/**
 * struct z88_bank - the state of a bank's 64 pages, as masks written under z88_arena.lock
 * @free: pages that a pool can take
 * @swap: pages that Z88_SEARCH_NO_SWAP leaves out. Constant once the arena has had a pool.
 * @reserved: pages that are never handed out. Constant once the arena has had a pool.
 * @dirty: pages that may have been written since they were last zeroed
 * @needs_zeroing: pages that a pool has taken but that still hold their previous owner's
 *	data, because z88_pool_take() has put off zeroing them
 */
struct z88_bank {
	u64 free;
	u64 swap;
	u64 reserved;
	u64 dirty;
	u64 needs_zeroing;
};

/**
 * struct z88_bank_index - one number (a "key") for each bank, by which search.c picks a
 * bank
 * @seen: the value of z88_arena.changes when @keys was last brought up to date
 * @keys: the keys, a byte each, packed eight to a word with the lowest bank in the lowest
 *	byte. z88_index_word() says which word has a given bank.
 */
struct z88_bank_index {
	u64 seen;
	u64 *keys;
};

/**
 * struct z88_arena - the memory of one Z88, and the state of its pages
 * @memory: the 4 MiB itself. Users can write to it, so the driver trusts nothing in it.
 * @pages: the page records, Z88_BANK_PAGES of them for each entry of @banks
 * @banks: a record for each bank that has RAM, in order. If some banks have no RAM, one
 *	more record, with no free pages, stands for all of them.
 * @nr_banks: the number of banks that have RAM
 * @bank_place: for each bank number, the index of its record in @banks
 * @slot_words: the words of z88_bank_index.keys from @slot_words[n] up to @slot_words[n +
 *	1] hold the keys of slot n
 * @machine: how much RAM each slot has
 * @id: 0 for the shared arena, and nonzero for a client's private arena
 * @ref: held by each client of the arena, and by whoever created it
 * @pools: the directories of pools, indexed by enum z88_listing
 * @last_handle: the counter from which new pools get their handles
 * @nr_clients: the number of clients that use the arena, for statistics
 * @nr_pools: the number of open pools, for statistics
 * @metadata: bytes of bookkeeping of the arena and of its clients, for statistics
 * @lock: protects the masks in @banks, and the members from here to @longest_run
 * @mapped: a client has mapped @memory, so any page may be written without our knowledge
 * @nr_taken: the number of pages that pools hold
 * @peak_taken: the highest that @nr_taken has been
 * @changes: counts the changes to any bank's mask of free pages
 * @usable_banks: for each slot, a bit for each of its banks. In [0][slot] the bit is set if
 *	the bank has a free page, and in [1][slot] if it has a free page that is not swap.
 * @changed: the log of changes, a ring: change number n was to bank @changed[n %
 *	Z88_BANKS]. Indexes and policies read it with z88_arena_changed_banks().
 * @most_free: for each value of the search flags, an index of how many usable pages each
 *	bank has
 * @longest_run: for each value of the search flags, an index of each bank's longest run of
 *	usable pages
 * @refused: the number of requests that have found no room, for statistics. It needs no lock,
 *	and comes last so that it shares no cache line with what every call reads.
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

	spinlock_t lock;	/* protects the masks in @banks, and this group of members */
	bool mapped;
	u32 nr_taken;
	u32 peak_taken;
	u64 changes;
	u64 usable_banks[2][Z88_SLOTS];
	u8 changed[Z88_BANKS];
	struct z88_bank_index most_free[Z88_SEARCH_MODES];
	struct z88_bank_index longest_run[Z88_SEARCH_MODES];

	atomic64_t refused;
};

static_assert(Z88_BANKS - 1 <= U8_MAX, "z88_arena.bank_place and .changed hold banks in a u8");
static_assert(Z88_BANKS / 8 <= U8_MAX, "z88_arena.slot_words counts an index's words in a u8");
static_assert(Z88_SLOT_BANKS == 64, "z88_arena.usable_banks has a u64 for the banks of a slot");

/* The KiB of RAM in slots 0 to 3 of the shared arena, unless a module parameter says otherwise. */
#define Z88_DEFAULT_RAM_KB	{ 512, 1024, 1024, 1024 }

/**
 * z88_machine_error() - check that a Z88 can have the given amounts of RAM
 * @machine: the bytes of RAM in each slot
 *
 * Context: Any context.
 * Return: NULL if @machine is valid, or else a constant string that says what is wrong.
 */
const char *z88_machine_error(const struct z88_machine *machine);

/**
 * z88_arena_create() - create an arena in which every page of RAM is free
 * @machine: the RAM in each slot, which z88_machine_error() must have accepted
 * @id: 0 for the shared arena. Any other value makes a private arena, whose memory is
 *	charged to the caller's memory cgroup.
 *
 * Context: May sleep.
 * Return: The arena, with one reference for the caller, or NULL if out of memory.
 */
struct z88_arena *z88_arena_create(const struct z88_machine *machine, u32 id);

/**
 * z88_arena_put() - drop a reference to an arena, and free the arena if it was the last
 * @arena: the arena
 *
 * Context: May sleep.
 */
void z88_arena_put(struct z88_arena *arena);

/**
 * z88_arena_mark() - mark a range of pages as reserved or as swap
 * @arena: an arena that has never had a pool
 * @mark: the kind of mark and the range, which lies in one bank. It may come from a user.
 *
 * Context: Takes and releases z88_arena.lock.
 * Return: 0, -EINVAL for an unknown kind of mark, or -ENXIO if the range is empty or the
 *	arena has no such pages.
 */
int z88_arena_mark(struct z88_arena *arena, const struct z88_mark *mark);

/**
 * z88_arena_default_swap() - mark the 40K that OZ uses for swap
 * @arena: an arena that has never had a pool
 *
 * Any of those pages that lie in a bank without RAM are skipped.
 *
 * Context: Takes and releases z88_arena.lock.
 */
void z88_arena_default_swap(struct z88_arena *arena);

/**
 * z88_arena_mark_mapped() - treat every page as dirty from now on
 * @arena: the arena that a client is about to map
 *
 * The driver cannot see writes through a mapping. A pinned page can be written even after
 * the mapping has gone, so this is never undone.
 *
 * Context: Takes and releases z88_arena.lock.
 */
void z88_arena_mark_mapped(struct z88_arena *arena);

/**
 * z88_arena_next_run() - find the next run of free pages
 * @arena: the arena
 * @page: on entry, the page to start looking at; on return, the first page of the run
 * @enough: the run is followed into further banks only while it is shorter than this
 *
 * Context: Takes no lock, so the answer is only a hint, which z88_pool_take() checks.
 * Return: The number of free pages in a row from *@page on, or 0 if there are no more free
 *	pages.
 */
u32 z88_arena_next_run(const struct z88_arena *arena, u32 *page, u32 enough);

/**
 * z88_arena_mark_dirty() - record that pages are about to be written
 * @arena: the arena
 * @number: the number of the bank
 * @pages: a mask of pages in that bank, all held by the calling client
 *
 * A dirty page is zeroed when a pool next takes it.
 *
 * Context: The client's lock must be held. May take and release z88_arena.lock.
 */
void z88_arena_mark_dirty(struct z88_arena *arena, u32 number, u64 pages);

/**
 * z88_arena_zero() - fill pages with zeros, without changing any of the bank's masks
 * @arena: the arena
 * @bank: the number of the bank
 * @pages: a mask of pages in that bank, all taken by the calling client
 *
 * Context: The client's lock must be held. Do not hold z88_arena.lock, since other clients
 *	would have to wait for the zeroing.
 */
void z88_arena_zero(struct z88_arena *arena, u32 bank, u64 pages);

/**
 * z88_arena_zero_pending() - zero pages whose zeroing z88_pool_take() has put off
 * @arena: the arena
 * @number: the number of the bank
 * @pages: a mask of pages in that bank, all held by the calling client
 *
 * Zero each of @pages that is in z88_bank.needs_zeroing, and remove it from that mask.
 *
 * Context: The client's lock must be held. May take and release z88_arena.lock.
 */
void z88_arena_zero_pending(struct z88_arena *arena, u32 number, u64 pages);

/**
 * z88_arena_changed_banks() - find the banks whose free pages have changed since the last
 * call
 * @arena: the arena
 * @seen: the value of z88_arena.changes at the caller's last call, or 0 for its first. It
 *	is set to the current value.
 * @banks: a bitmap of Z88_BANKS bits, which is set to the banks that have changed
 *
 * The arena logs only its last Z88_BANKS changes. If *@seen is older than that, as 0 always
 * is, every bank is reported.
 *
 * Context: z88_arena.lock must be held.
 */
void z88_arena_changed_banks(const struct z88_arena *arena, u64 *seen, unsigned long *banks);

/**
 * z88_arena_has_bank() - test whether a bank has RAM
 * @arena: the arena
 * @bank: any number
 *
 * Context: Any context.
 * Return: true if @bank is the number of a bank that has RAM.
 */
static inline bool z88_arena_has_bank(const struct z88_arena *arena, u32 bank)
{
	return bank < Z88_BANKS && arena->bank_place[bank] < arena->nr_banks;
}

/**
 * z88_bank() - get the record of a bank
 * @arena: the arena
 * @bank: the number of the bank, below Z88_BANKS
 *
 * Context: Any context, but the record may be written only under z88_arena.lock.
 * Return: The record. All the banks without RAM share one, which has no free pages.
 */
static inline struct z88_bank *z88_bank(const struct z88_arena *arena, u32 bank)
{
	return &arena->banks[arena->bank_place[bank]];
}

/**
 * z88_bank_page() - get the record of a page, given its bank and its position there
 * @arena: the arena
 * @bank: the number of the bank, below Z88_BANKS
 * @page: the page within that bank, below Z88_BANK_PAGES
 *
 * Context: Any context.
 * Return: The record. If the bank has no RAM, it is a dummy that never has an owner.
 */
static inline struct z88_page *z88_bank_page(const struct z88_arena *arena, size_t bank,
					     size_t page)
{
	return &arena->pages[(size_t)arena->bank_place[bank] * Z88_BANK_PAGES + page];
}

/**
 * z88_page() - get the record of a page, given its number in the arena
 * @arena: the arena
 * @page: the page, below Z88_ARENA_PAGES
 *
 * Consecutive pages of RAM have consecutive records, even across banks.
 *
 * Context: Any context.
 * Return: The record. If the page's bank has no RAM, it is a dummy that never has an owner.
 */
static inline struct z88_page *z88_page(const struct z88_arena *arena, u32 page)
{
	return z88_bank_page(arena, page / Z88_BANK_PAGES, page % Z88_BANK_PAGES);
}

/**
 * z88_index_word() - find where a bank's key is in a struct z88_bank_index
 * @arena: the arena
 * @bank: a bank that has RAM
 *
 * Context: Any context.
 * Return: An index into z88_bank_index.keys. The key is byte @bank % 8 of that word.
 */
static inline u32 z88_index_word(const struct z88_arena *arena, u32 bank)
{
	return arena->slot_words[bank / Z88_SLOT_BANKS] + bank % Z88_SLOT_BANKS / 8;
}

/**
 * z88_free_pages() - read which pages of a bank are free
 * @arena: the arena
 * @bank: the number of the bank, below Z88_BANKS
 *
 * Context: Any context. Unless z88_arena.lock is held the answer is only a hint, which
 *	z88_pool_take() checks.
 * Return: The mask of free pages, which is 0 for a bank without RAM.
 */
static inline u64 z88_free_pages(const struct z88_arena *arena, u32 bank)
{
	return READ_ONCE(z88_bank(arena, bank)->free);
}

/**
 * z88_arena_set_free() - set which pages of a bank are free
 * @arena: the arena
 * @number: the number of the bank
 * @free: the bank's new mask of free pages
 *
 * Every change to z88_bank.free goes through here, so that z88_arena.usable_banks and the
 * log of changes stay right. This is for the core: a policy calls z88_pool_take() and
 * z88_pool_give().
 *
 * Context: z88_arena.lock must be held.
 */
static inline void z88_arena_set_free(struct z88_arena *arena, size_t number, u64 free)
{
	u64 *any = &arena->usable_banks[0][number / Z88_SLOT_BANKS];
	u64 *not_swap = &arena->usable_banks[1][number / Z88_SLOT_BANKS];
	const u64 bit = BIT_ULL(number % Z88_SLOT_BANKS);
	struct z88_bank *bank = z88_bank(arena, number);

	lockdep_assert_held(&arena->lock);
	WRITE_ONCE(bank->free, free);
	WRITE_ONCE(*any, (*any & ~bit) | (free ? bit : 0));
	*not_swap = (*not_swap & ~bit) | (free & ~bank->swap ? bit : 0);
	arena->changed[arena->changes % Z88_BANKS] = number;
	WRITE_ONCE(arena->changes, arena->changes + 1);
}

#endif
