/* SPDX-License-Identifier: GPL-2.0 */
/* The oz-bank allocator, which opens as many OZ pools of one bank each as it needs. */
#ifndef Z88_BANK_POOLS_H
#define Z88_BANK_POOLS_H

#include "state.h"

struct bank_pools *bank_pools_new(void);
void bank_pools_free(struct bank_pools *pools);

/* Allocate @size bytes into @block. Return the bytes granted, or a negative errno. */
int bank_pools_alloc(struct runner *runner, uint32_t size, union block *block);

/*
 * Free @block, and close its pool if that is now empty and no longer serves new requests. Do
 * nothing if @block is all zeros, as it is after a failed allocation. Return 0 or a negative
 * errno.
 */
int bank_pools_release(struct runner *runner, const union block *block);

#endif
