// SPDX-License-Identifier: GPL-2.0
#include <linux/sched/signal.h>

#include "journal.h"
#include "ops.h"
#include "search.h"

/* OZ can free bytes of a chunk or pages of a block, so neither has more parts than this. */
#define MAX_PARTS	Z88_PAGE_SIZE

static bool overlap(const struct z88_journal_entry *a, const struct z88_journal_entry *b)
{
	return a->addr < b->addr + b->size && b->addr < a->addr + a->size;
}

static void strike_out(struct z88_client *client, const struct z88_journal *own,
		       const struct z88_journal_entry *freed)
{
	struct z88_journal *journal;
	u32 i;

	list_for_each_entry(journal, &client->journals, node) {
		for (i = 0; journal != own && i < journal->count; i++)
			if (journal->entries[i].deed == Z88_DID_ALLOCATE &&
			    overlap(&journal->entries[i], freed))
				journal->entries[i].deed = Z88_DID_NOTHING;
		cond_resched();
	}
}

static struct z88_journal_entry of_bytes(enum z88_deed deed, u32 handle, u32 addr, u32 size)
{
	return (struct z88_journal_entry) { deed, handle, addr, size };
}

static struct z88_journal_entry of_binding(u32 segment, u32 old_bank, u32 new_bank)
{
	return (struct z88_journal_entry) {
		Z88_DID_BIND, .segment = segment, .old_bank = old_bank, .new_bank = new_bank
	};
}

/* What operation @nr did, now that it has succeeded. A free freed @freed bytes of @pool. */
static struct z88_journal_entry describe(enum z88_nr nr, const void *arg,
					 const struct z88_pool *pool, u32 freed)
{
	const struct z88_binding *mpb = arg;
	const struct z88_pages *pages = arg;
	const struct z88_mop *mop = arg;
	const struct z88_mal *mal = arg;
	const struct z88_mfr *mfr = arg;
	const struct z88_bix *bix = arg;
	const struct z88_ctl *ctl = arg;
	u32 page;

	switch (nr) {
	case Z88_NR_MOP:
		return of_bytes(Z88_DID_OPEN, mop->handle, 0, 0);
	case Z88_NR_MAL:
		return (struct z88_journal_entry) {
			Z88_DID_ALLOCATE, mal->handle, z88_ptr_to_addr(mal->ptr), mal->granted,
			mal->reclaimed
		};
	case Z88_NR_AXM:
		return of_bytes(Z88_DID_ALLOCATE, pages->handle, z88_ptr_to_addr(pages->ptr),
				pages->count * Z88_PAGE_SIZE);
	case Z88_NR_MFR:
		return of_bytes(Z88_DID_FREE, mfr->handle, z88_ptr_to_addr(mfr->ptr), freed);
	case Z88_NR_FXM:
		page = z88_view_first_page(pool && pool->segment ? 0 : Z88_VIEW_HALVES,
					   pages->bank);
		return of_bytes(Z88_DID_FREE, pages->handle, (page + pages->page) * Z88_PAGE_SIZE,
				freed);
	case Z88_NR_COMMAND:
		/* A block that is marked idle can be reclaimed later, with no free. */
		if (z88_ptr_to_addr(ctl->ptr) < 0)
			return of_bytes(Z88_DID_NOTHING, 0, 0, 0);
		return of_bytes(Z88_DID_FREE, ctl->handle, z88_ptr_to_addr(ctl->ptr), 1);
	case Z88_NR_MPB:
		return of_binding(mpb->segment, mpb->old_bank, mpb->bank);
	case Z88_NR_BIX:
		return of_binding(bix->segment, bix->old_bank, bix->ptr.bank);
	default:
		return of_bytes(Z88_DID_NOTHING, 0, 0, 0);
	}
}

int z88_journal_run(struct z88_client *client, struct z88_journal *journal, enum z88_nr nr,
		    void *arg)
{
	/* Both frees have the handle as their first field. */
	const struct z88_pool *pool = nr == Z88_NR_MFR || nr == Z88_NR_FXM ?
				      z88_client_pool(client, *(const u32 *)arg) : NULL;
	const u32 granted = pool ? pool->granted : 0;
	const int err = z88_op_run(client, nr, arg);
	struct z88_journal_entry entry;

	if (err)
		return err;
	entry = describe(nr, arg, pool, pool ? granted - pool->granted : 0);
	if (entry.deed == Z88_DID_FREE)
		strike_out(client, journal, &entry);
	if (journal && entry.deed != Z88_DID_NOTHING) {
		if (!journal->count)
			list_add(&journal->node, &client->journals);
		journal->entries[journal->count++] = entry;
	}
	return 0;
}

/* Free each part of @block that no later entry, up to @end, has freed. */
static void undo_allocation(struct z88_pool *pool, const struct z88_journal_entry *block,
			    const struct z88_journal_entry *end)
{
	const u32 step = block->size < Z88_PAGE_SIZE ? 1 : Z88_PAGE_SIZE;
	const u32 parts = pool->policy->native ? block->size / step : 1;
	const struct z88_journal_entry *later;
	DECLARE_BITMAP(gone, MAX_PARTS) = {};
	u32 part;

	for (later = block + 1; later < end; later++) {
		if (later->deed != Z88_DID_FREE || !overlap(later, block))
			continue;
		for (part = 0; part < parts; part++)
			if (block->addr + part * step - later->addr < later->size)
				__set_bit(part, gone);
	}
	/* A free of size 0 takes all that is left from there to the next gap. */
	for (part = 0; part < parts; part++)
		if (!test_bit(part, gone) && (!part || test_bit(part - 1, gone)))
			z88_op_mfr(pool, z88_addr_to_ptr(block->addr + part * step, pool->segment),
				   0);
}

static void undo_entry(struct z88_client *client, const struct z88_journal_entry *entry,
		       const struct z88_journal_entry *end)
{
	struct z88_pool *pool = z88_client_pool(client, entry->handle);

	if (pool)
		pool->unreported += entry->reclaimed;
	if (pool && entry->deed == Z88_DID_OPEN)
		z88_client_close_pool(client, pool);
	else if (pool && entry->deed == Z88_DID_ALLOCATE)
		undo_allocation(pool, entry, end);
	else if (entry->deed == Z88_DID_BIND && client->bindings[entry->segment] == entry->new_bank)
		client->bindings[entry->segment] = entry->old_bank;
}

void z88_journal_close(struct z88_client *client, struct z88_journal *journal, bool undo)
{
	u32 i;

	if (!journal->count)
		return;
	for (i = journal->count; undo && i--; cond_resched()) {
		mutex_lock(&client->lock);
		undo_entry(client, &journal->entries[i], journal->entries + journal->count);
		mutex_unlock(&client->lock);
	}
	mutex_lock(&client->lock);
	list_del(&journal->node);
	mutex_unlock(&client->lock);
}
