/* SPDX-License-Identifier: GPL-2.0 */
/* One ioctl request, whose argument is in user memory. The caller holds no lock. */
#ifndef Z88_REQUEST_H
#define Z88_REQUEST_H

#include <linux/uaccess.h>

#include "client.h"

int z88_request(struct z88_client *client, unsigned int cmd, void __user *uarg);

#endif
