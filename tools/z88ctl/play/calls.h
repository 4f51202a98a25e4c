/* SPDX-License-Identifier: GPL-2.0 */
/* Running a runner's ops one call at a time. */
#ifndef Z88_CALLS_H
#define Z88_CALLS_H

#include "state.h"

/* Run @count @ops without batching. Failures are recorded in @runner->stats and @runner->error. */
void runner_run_singly(struct runner *runner, const struct op *ops, size_t count);

#endif
