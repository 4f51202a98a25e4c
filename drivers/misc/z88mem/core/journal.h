/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A request whose results cannot be copied out must take back what it was given, since
 * its caller will never know of it. But the client's lock is dropped for that copy, and
 * between the turns of a batch. By then a block may have been freed, by the request itself
 * or by another thread, and given to someone else.
 *
 * So each such request keeps a journal of what it did, in its client's list. A free by any
 * other request strikes the block out of it, and its own frees are entries in it. Undoing
 * frees only what neither has touched. The client's lock covers the list and the entries.
 */
#ifndef Z88_JOURNAL_H
#define Z88_JOURNAL_H

#include "client.h"

enum z88_deed { Z88_DID_NOTHING, Z88_DID_OPEN, Z88_DID_ALLOCATE, Z88_DID_FREE, Z88_DID_BIND };

/**
 * struct z88_journal_entry - what one operation did
 * @deed: which kind of thing
 * @handle: the pool
 * @addr: of the bytes allocated or freed
 * @size: how many there were
 * @reclaimed: as OS_Mal reported
 * @segment: the one that was bound
 * @old_bank: its bank before
 * @new_bank: and after
 */
struct z88_journal_entry {
	enum z88_deed deed;
	u32 handle;
	u32 addr;
	u32 size;
	u32 reclaimed;
	u8 segment;
	u8 old_bank;
	u8 new_bank;
};

/**
 * struct z88_journal - one request; set @entries and leave the rest zero
 * @entries: with room for each of its operations
 * @count: those in use; the journal is in the client's list if there are any
 * @node: in z88_client.journals
 */
struct z88_journal {
	struct z88_journal_entry *entries;
	u32 count;
	struct list_head node;
};

/* z88_op_run(), under the client's lock. @journal is NULL if it will never be undone. */
int z88_journal_run(struct z88_client *client, struct z88_journal *journal, enum z88_nr nr,
		    void *arg);

/* End the request, with no lock held; with @undo, take back what it was given. */
void z88_journal_close(struct z88_client *client, struct z88_journal *journal, bool undo);

#endif
