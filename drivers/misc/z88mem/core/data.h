/* SPDX-License-Identifier: GPL-2.0 */
/* Reading and writing a client's own pages for its user, and zeroing pages that it has taken. */
#ifndef Z88_DATA_H
#define Z88_DATA_H

#include <linux/uaccess.h>
#include <linux/uio.h>

#include "client.h"

/*
 * z88_data_read() fills all of @iter from the arena, and z88_data_write() copies all of
 * @iter to it. If @logical is set, @address is a 16-bit Z80 address, which is translated
 * through the banks that the client has bound to its segments. Otherwise it is an offset in
 * the arena. The caller holds no lock.
 *
 * Both return 0, -EACCES if the client does not hold every page in the range, -ERANGE if a
 * logical range is outside the segments, -EFAULT, -ENOMEM or -EINTR.
 */
int z88_data_read(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter);
int z88_data_write(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter);

/*
 * Check that the @size bytes at @user are writable. An ioctl does this before it acts, so that one
 * with a bad result pointer fails without changing anything.
 *
 * @copy must hold the bytes that were just read from @user. The check writes one of those bytes
 * back, unchanged, in each of the host's pages. Return 0 or -EFAULT.
 *
 * If the user unmaps the memory after this check, the call fails but its effects remain.
 */
static inline int z88_probe_writable(void __user *user, const void *copy, size_t size)
{
	size_t at;

	for (at = 0; at < size; at += PAGE_SIZE - ((unsigned long)user + at) % PAGE_SIZE)
		if (put_user(((const u8 *)copy)[at], (u8 __user *)user + at))
			return -EFAULT;
	return 0;
}

/*
 * The slow path of z88_unlock_and_zero(), for when the client has new pages that are not yet
 * zeroed. Drop the client's lock and zero them. Return 0, or -EINTR if the caller is killed.
 */
int z88_unlock_and_zero_slow(struct z88_client *client);

/*
 * Drop the client's lock, and zero any pages whose zeroing z88_pool_take() has put off. Use
 * this in place of mutex_unlock() after any operation that may have taken pages. Return 0,
 * or -EINTR if the caller was killed before all were zeroed. The lock is dropped either
 * way.
 */
static inline int z88_unlock_and_zero(struct z88_client *client)
{
	lockdep_assert_held(&client->lock);
	if (unlikely(client->account.unzeroed_end))
		return z88_unlock_and_zero_slow(client);
	mutex_unlock(&client->lock);
	return 0;
}

#endif
