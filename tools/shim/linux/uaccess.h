/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_UACCESS_H
#define SHIM_UACCESS_H

#include <linux/errno.h>
#include <linux/fault-inject.h>
#include <linux/kernel.h>
#include <linux/string.h>

/*
 * In the library, "user" memory is ordinary memory, so these are plain copies. They give a
 * fault only for a NULL pointer, or when a test injects one.
 */
#define u64_to_user_ptr(n)	((void *)(uintptr_t)(n))
#define put_user(value, to)	(shim_should_fail() ? -EFAULT : (*(to) = (value), 0))
#define copy_from_user		copy_to_user

static inline size_t copy_to_user(void *to, const void *from, size_t length)
{
	if (!to || !from || shim_should_fail())
		return length;
	memcpy(to, from, length);
	return 0;
}

static inline size_t clear_user(void *to, size_t length)
{
	if ((uintptr_t)to < PAGE_SIZE || shim_should_fail())
		return length;
	memset(to, 0, length);
	return 0;
}

/* The caller has zeroed @to, so the rest of it needs no clearing if @from is the shorter. */
static inline int copy_struct_from_user(void *to, size_t size, const void *from, size_t user_size)
{
	if (copy_from_user(to, from, min(size, user_size)))
		return -EFAULT;
	return user_size > size && memchr_inv(from + size, 0, user_size - size) ? -E2BIG : 0;
}

#endif
