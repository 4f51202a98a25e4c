/* SPDX-License-Identifier: GPL-2.0 */
/* A helper for calls that copy their results to user memory. */
#ifndef Z88_USER_COPY_H
#define Z88_USER_COPY_H

#include <linux/uaccess.h>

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

#endif
