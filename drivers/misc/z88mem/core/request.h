/* SPDX-License-Identifier: GPL-2.0 */
/* Requests whose arguments are in user memory. None of these needs a lock. */
#ifndef Z88_REQUEST_H
#define Z88_REQUEST_H

#include <linux/uaccess.h>

#include "client.h"

int z88_request(struct z88_client *client, unsigned int cmd, void __user *uarg);
int z88_batch(struct z88_client *client, struct z88_batch *req, struct z88_batch __user *ureq);

/* With @logical, @address goes through the bindings; otherwise it is an addr. */
int z88_data_read(struct z88_client *client, bool logical, u64 address,
		  void __user *buffer, size_t length);
int z88_data_write(struct z88_client *client, bool logical, u64 address,
		   const void __user *buffer, size_t length);

/*
 * Find out before acting whether results can be written, by putting one byte of
 * @copy back in each host page. Undoing afterwards is the last resort: it frees
 * the memory, but cannot restore where the next allocation would have gone.
 */
static inline int z88_probe_writable(void __user *user, const void *copy, size_t size)
{
	size_t at;

	for (at = 0; at < size; at += PAGE_SIZE - ((unsigned long)user + at) % PAGE_SIZE)
		if (put_user(((const u8 *)copy)[at], (u8 __user *)user + at))
			return -EFAULT;
	return 0;
}

#endif
