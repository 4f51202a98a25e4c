/* SPDX-License-Identifier: GPL-2.0 */
/* Z88_IOC_BATCH, which runs many operations in one system call. */
#ifndef Z88_BATCH_H
#define Z88_BATCH_H

#include "client.h"

/*
 * Run the user's array of operations that @req describes, write each one's result back to
 * it, and set @req->done to how many ran. The caller holds no lock. Return 0, even if some
 * operations failed, or a negative errno if the batch itself is invalid or cannot be
 * copied.
 */
int z88_batch(struct z88_client *client, struct z88_batch *req);

#endif
