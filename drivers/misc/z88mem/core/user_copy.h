/* SPDX-License-Identifier: GPL-2.0 */
/* Copying to and from user memory. */
#ifndef Z88_USER_COPY_H
#define Z88_USER_COPY_H

#include <linux/uaccess.h>

/*
 * Find out before acting whether results can be written, by putting one byte of
 * @copy back in each host page. So a bad pointer changes nothing. If the
 * caller unmaps it in mid-call, what the call did stays done.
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
