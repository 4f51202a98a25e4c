// SPDX-License-Identifier: GPL-2.0
/*
 * Reading and writing the arena for a user, and zeroing the pages that a client has taken.
 *
 * Data passes through a kernel buffer. The copy between that buffer and the arena is made
 * under the client's lock, so no page can change owner in the middle of it. The copy to or
 * from user memory is made without the lock, so nobody waits for a page fault. However long
 * the range, the lock is held for at most Z88_BANK_SIZE bytes of it at a time.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "data.h"
#include "metadata.h"

/* The Z80 addresses that the four segments cover: 0x2000 up to 0x10000. */
#define LOGICAL_START	Z88_HALF_SIZE
#define LOGICAL_END	(Z88_SEGMENTS * Z88_BANK_SIZE)

/* What access_range() does: only check ownership, read from the arena, or write to the arena. */
enum action { CHECK, COPY_OUT, COPY_IN };

/*
 * The bytes from @start up to @end: Z80 addresses if @logical is set, or else offsets in
 * the arena.
 */
struct address_range {
	bool logical;
	u32 start;
	u32 end;
};

/*
 * Return the offset in the arena of @address. If @logical is set, @address is a Z80 address, which
 * refers to whichever bank @client has bound to the segment that the address is in. Otherwise it is
 * an offset already.
 */
static u32 resolve(const struct z88_client *client, bool logical, u32 address)
{
	struct z88_ptr ptr = { .hl = address };

	if (!logical)
		return array_index_nospec(address, Z88_ARENA_SIZE);
	ptr.bank = client->bindings[ptr.hl / Z88_BANK_SIZE];
	return z88_ptr_to_addr(ptr);
}

static u32 next_page(u32 address)
{
	return round_down(address, Z88_PAGE_SIZE) + Z88_PAGE_SIZE;
}

static bool holds_range(const struct z88_client *client, struct address_range range)
{
	u32 at;

	lockdep_assert_held(&client->lock);
	for (at = range.start; at < range.end; at = next_page(at))
		if (!z88_client_holds(client, resolve(client, range.logical, at) / Z88_PAGE_SIZE))
			return false;
	return true;
}

/*
 * Copy @range of the arena to the kernel buffer @data, or with COPY_IN from it. This goes a
 * page at a time, since consecutive Z80 addresses may lie in different banks.
 */
static void copy_range(struct z88_client *client, struct address_range range, enum action action,
		       u8 *data)
{
	struct z88_arena *arena = client->arena;
	u32 at;

	lockdep_assert_held(&client->lock);
	for (at = range.start; at < range.end; at = next_page(at)) {
		const u32 addr = resolve(client, range.logical, at);
		const u32 length = min(range.end, next_page(at)) - at;
		const u64 page = z88_page_mask(addr / Z88_PAGE_SIZE, 1);

		z88_arena_zero_pending(arena, addr / Z88_BANK_SIZE, page);
		if (action == COPY_IN) {
			z88_arena_mark_dirty(arena, addr / Z88_BANK_SIZE, page);
			memcpy(arena->memory + addr, data + (at - range.start), length);
		} else {
			memcpy(data + (at - range.start), arena->memory + addr, length);
		}
	}
}

/*
 * Check that @client holds @range and, unless @action is CHECK, copy it to or from @data.
 * The client's lock is taken anew for each Z88_BANK_SIZE bytes. Return 0, -EACCES or
 * -EINTR.
 */
static int access_range(struct z88_client *client, struct address_range range, enum action action,
			u8 *data)
{
	struct address_range step = range;
	int err = 0;

	for (; !err && step.start < range.end; step.start = step.end) {
		step.end = min(range.end, step.start + Z88_BANK_SIZE);
		if (mutex_lock_killable(&client->lock))
			return -EINTR;
		if (!holds_range(client, step))
			err = -EACCES;
		else if (action != CHECK)
			copy_range(client, step, action, data + (step.start - range.start));
		mutex_unlock(&client->lock);
		cond_resched();
	}
	return err;
}

static int transfer(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter,
		    enum action action)
{
	const u32 limit = logical ? LOGICAL_END : Z88_ARENA_SIZE;
	const size_t length = iov_iter_count(iter);
	const struct address_range range = { logical, address, address + length };
	int err = 0;
	u8 *data;

	if (address < (logical ? LOGICAL_START : 0) || address > limit || length > limit - address)
		return logical ? -ERANGE : -EACCES;
	/*
	 * A long range is copied in several steps. Check all of it first, so that a range
	 * which the client does not hold is refused before any of it is copied.
	 */
	if (length > Z88_BANK_SIZE)
		err = access_range(client, range, CHECK, NULL);
	if (err || !length)
		return err;

	data = kvmalloc(length, Z88_GFP);
	if (!data)
		return -ENOMEM;
	if (action == COPY_IN && !copy_from_iter_full(data, length, iter))
		err = -EFAULT;
	else
		err = access_range(client, range, action, data);
	if (!err && action == COPY_OUT && copy_to_iter(data, length, iter) != length)
		err = -EFAULT;
	kvfree(data);
	return err;
}

int z88_data_read(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter)
{
	return transfer(client, logical, address, iter, COPY_OUT);
}

int z88_data_write(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter)
{
	return transfer(client, logical, address, iter, COPY_IN);
}

/*
 * Zero the pages of @client in @bank whose zeroing was put off when they were taken.
 *
 * The client records where such pages are as one range, from unzeroed_first to unzeroed_end. If
 * that range starts in @bank, move its start to the next bank. It can start lower down, if another
 * thread has taken pages while the lock was dropped. Then leave it, since those pages still need
 * zeroing.
 */
static void zero_pending_in_bank(struct z88_client *client, u32 bank)
{
	struct z88_account *account = &client->account;
	u64 own = 0;
	u32 page;

	lockdep_assert_held(&client->lock);
	for (page = 0; page < Z88_BANK_PAGES; page++)
		own |= (u64)z88_client_holds(client, bank * Z88_BANK_PAGES + page) << page;
	z88_arena_zero_pending(client->arena, bank, own);
	if (account->unzeroed_first / Z88_BANK_PAGES == bank)
		account->unzeroed_first = (bank + 1) * Z88_BANK_PAGES;
	if (account->unzeroed_first >= account->unzeroed_end)
		account->unzeroed_end = 0;
}

/*
 * Drop the client's lock, and zero the pages whose zeroing z88_pool_take() has put off,
 * retaking the lock for one bank at a time.
 *
 * read() and write() zero such pages before they touch them, but an access through a
 * mapping cannot. So the pages must be zeroed before the call that allocated them returns.
 * If the caller is killed, this returns -EINTR and the client's next call zeroes the rest.
 */
int z88_unlock_and_zero_slow(struct z88_client *client)
{
	const u32 first = client->account.unzeroed_first;
	const u32 end = client->account.unzeroed_end;
	u32 bank;

	lockdep_assert_held(&client->lock);
	mutex_unlock(&client->lock);
	z88_for_each_bank(bank, first, end) {
		cond_resched();
		if (mutex_lock_killable(&client->lock))
			return -EINTR;
		zero_pending_in_bank(client, bank);
		mutex_unlock(&client->lock);
	}
	return 0;
}
