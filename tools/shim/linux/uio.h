/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_UIO_H
#define SHIM_UIO_H

#include <linux/uaccess.h>

#define READ	0
#define WRITE	1

/* Unlike the kernel's iterator, this one describes only a single buffer. */
struct iov_iter {
	void *buffer;
	size_t count;
};

#define iov_iter_ubuf(iter, direction, at, length) \
	((void)(direction), *(iter) = (struct iov_iter) { at, length })
#define iov_iter_count(iter)	((iter)->count)

/*
 * Unlike the kernel's, copy_to_iter() and copy_from_iter_full() do not advance the
 * iterator, so an iterator can be used for only one copy.
 */
static inline size_t copy_to_iter(const void *from, size_t length, struct iov_iter *to)
{
	return length - copy_to_user(to->buffer, from, length);
}

static inline bool copy_from_iter_full(void *to, size_t length, struct iov_iter *from)
{
	return !copy_from_user(to, from->buffer, length);
}

#endif
