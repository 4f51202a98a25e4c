/* SPDX-License-Identifier: GPL-2.0 */
/* Ops into single calls. */
#ifndef Z88_CALLS_H
#define Z88_CALLS_H

#include "state.h"

void runner_run_singly(struct runner *runner, const struct op *ops, size_t count);

#endif
