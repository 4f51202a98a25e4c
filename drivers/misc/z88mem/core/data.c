// SPDX-License-Identifier: GPL-2.0
/*
 * The data passes through a buffer, so that no page can change hands in the middle
 * of a copy and no lock waits on a page fault. However long the range, the client's
 * lock is held for at most Z88_BANK_SIZE bytes of it at a time.
 */
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "data.h"
#include "metadata.h"

#define LOGICAL_START	Z88_HALF_SIZE
#define LOGICAL_END	(Z88_SEGMENTS * Z88_BANK_SIZE)

enum action { CHECK, COPY_OUT, COPY_IN };

struct addresses {
	bool logical;
	u32 start;
	u32 end;
};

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

static int act_locked(struct z88_client *client, struct addresses range, enum action action,
		      u8 *data)
{
	struct z88_arena *arena = client->arena;
	u32 at;

	for (at = range.start; at < range.end; at = next_page(at))
		if (!z88_client_holds(client, resolve(client, range.logical, at) / Z88_PAGE_SIZE))
			return -EACCES;

	for (at = range.start; action != CHECK && at < range.end; at = next_page(at)) {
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
	return 0;
}

static int act(struct z88_client *client, struct addresses range, enum action action, u8 *data)
{
	struct addresses step = range;
	int err = 0;

	for (; !err && step.start < range.end; step.start = step.end) {
		step.end = min(range.end, step.start + Z88_BANK_SIZE);
		if (mutex_lock_killable(&client->lock))
			return -EINTR;
		err = act_locked(client, step, action,
				 data ? data + (step.start - range.start) : NULL);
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
	const struct addresses range = { logical, address, address + length };
	int err = 0;
	u8 *data;

	if (address < (logical ? LOGICAL_START : 0) || address > limit || length > limit - address)
		return logical ? -ERANGE : -EACCES;
	/* A range of several steps must not be refused halfway. */
	if (length > Z88_BANK_SIZE)
		err = act(client, range, CHECK, NULL);
	if (err || !length)
		return err;

	data = kvmalloc(length, Z88_GFP);
	if (!data)
		return -ENOMEM;
	if (action == COPY_IN && !copy_from_iter_full(data, length, iter))
		err = -EFAULT;
	else
		err = act(client, range, action, data);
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

static void scrub_bank(struct z88_client *client, u32 bank)
{
	struct z88_account *account = &client->account;
	u64 own = 0;
	u32 page;

	for (page = 0; page < Z88_BANK_PAGES; page++)
		own |= (u64)z88_client_holds(client, bank * Z88_BANK_PAGES + page) << page;
	z88_arena_zero_pending(client->arena, bank, own);
	if (account->unzeroed_first / Z88_BANK_PAGES == bank)
		account->unzeroed_first = (bank + 1) * Z88_BANK_PAGES;
	if (account->unzeroed_first >= account->unzeroed_end)
		account->unzeroed_end = 0;
}

/*
 * Drop the client's lock, and zero the pages that z88_pool_take() has left stale.
 * Reads and writes would do that for themselves, but a mapping cannot, so it is done
 * before a call tells of any allocation. A caller that is killed leaves the rest to
 * the next one.
 */
int z88_unlock_and_zero_slow(struct z88_client *client)
{
	const u32 first = client->account.unzeroed_first, end = client->account.unzeroed_end;
	u32 bank;

	mutex_unlock(&client->lock);
	z88_for_each_bank(bank, first, end) {
		cond_resched();
		if (mutex_lock_killable(&client->lock))
			return -EINTR;
		scrub_bank(client, bank);
		mutex_unlock(&client->lock);
	}
	return 0;
}
