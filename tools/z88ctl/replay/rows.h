/* SPDX-License-Identifier: GPL-2.0 */
/* replay's outcomes as rows, under a heading about the trace. */
#ifndef Z88_REPLAY_ROWS_H
#define Z88_REPLAY_ROWS_H

#include "replay.h"
#include "report/output.h"

/* All but the verdict, which must have marked the outcomes by now. */
void fill_results(struct results *results, const struct replay *replay);

#endif
