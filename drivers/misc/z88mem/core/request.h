/* SPDX-License-Identifier: GPL-2.0 */
/* The entry point for ioctls, which the device and libz88mem's embedded backend share. */
#ifndef Z88_REQUEST_H
#define Z88_REQUEST_H

#include <linux/uaccess.h>

#include "client.h"

/*
 * Serve the ioctl @cmd for @client. @uarg points to its struct in user memory. The caller
 * holds no lock. Return 0 or a negative errno.
 */
int z88_request(struct z88_client *client, unsigned int cmd, void __user *uarg);

#endif
