/* SPDX-License-Identifier: GPL-2.0 */
/* Running a runner's ops in batches, many to a system call. */
#ifndef Z88_BATCHES_H
#define Z88_BATCHES_H

#include "state.h"

/*
 * Allocate a batcher, which holds the buffers in which a runner builds each batch of up to @length
 * calls. @nr_ids is the number of block IDs that the runner uses.
 */
struct batcher *batcher_new(size_t length, size_t nr_ids);
void batcher_free(struct batcher *batcher);

/* Run @count @ops on @runner in batches. An op that cannot be batched is run by itself. */
void batcher_run(struct runner *runner, const struct op *ops, size_t count);

#endif
