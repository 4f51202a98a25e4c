/* SPDX-License-Identifier: GPL-2.0 */
/* oz-bank: as many one-bank pools as it takes. */
#ifndef Z88_BANK_POOLS_H
#define Z88_BANK_POOLS_H

#include "state.h"

struct bank_pools *bank_pools_new(void);
void bank_pools_free(struct bank_pools *pools);
int bank_pools_alloc(struct runner *runner, uint32_t size, union block *block);
int bank_pools_release(struct runner *runner, const union block *block);

#endif
