/* SPDX-License-Identifier: GPL-2.0 */
/* Ops into batches. */
#ifndef Z88_BATCHES_H
#define Z88_BATCHES_H

#include "state.h"

struct batcher *batcher_new(size_t length, size_t nr_ids);
void batcher_free(struct batcher *batcher);
void batcher_run(struct runner *runner, const struct op *ops, size_t count);

#endif
