/* SPDX-License-Identifier: GPL-2.0 */
/* The outcomes of a replay as rows of JSON or CSV. */
#ifndef Z88_REPLAY_ROWS_H
#define Z88_REPLAY_ROWS_H

#include "replay.h"
#include "report/results.h"

/*
 * Add a row for each allocator of @replay to @results, and record any errors that they had. Also
 * add the data for the HTML report's charts, and free the outcomes' timelines.
 */
void add_replay_rows(struct results *results, const struct replay *replay);

#endif
