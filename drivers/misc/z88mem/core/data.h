/* SPDX-License-Identifier: GPL-2.0 */
/* Reading and writing a client's own pages. The caller holds no lock. */
#ifndef Z88_DATA_H
#define Z88_DATA_H

#include <linux/uaccess.h>

#include "client.h"

/* With @logical, @address goes through the bindings; otherwise it is an addr. */
int z88_data_read(struct z88_client *client, bool logical, u64 address,
		  void __user *buffer, size_t length);
int z88_data_write(struct z88_client *client, bool logical, u64 address,
		   const void __user *buffer, size_t length);

#endif
