/* SPDX-License-Identifier: GPL-2.0 */
/* Many operations in one request. The caller holds no lock. */
#ifndef Z88_BATCH_H
#define Z88_BATCH_H

#include "client.h"

int z88_batch(struct z88_client *client, struct z88_batch *req);

#endif
