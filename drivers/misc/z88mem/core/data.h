/* SPDX-License-Identifier: GPL-2.0 */
/* Reading, writing and zeroing a client's own pages. The caller holds no lock. */
#ifndef Z88_DATA_H
#define Z88_DATA_H

#include <linux/uio.h>

#include "client.h"

/*
 * With @logical, @address goes through the bindings; otherwise it is an addr. These
 * move all of @iter, or give -EACCES if the client does not hold every page.
 */
int z88_data_read(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter);
int z88_data_write(struct z88_client *client, bool logical, u64 address, struct iov_iter *iter);

int z88_unlock_and_zero_slow(struct z88_client *client);

/* Drop the client's lock after calls that may have taken pages. Returns 0 or -EINTR. */
static inline int z88_unlock_and_zero(struct z88_client *client)
{
	if (unlikely(client->account.unzeroed_end))
		return z88_unlock_and_zero_slow(client);
	mutex_unlock(&client->lock);
	return 0;
}

#endif
