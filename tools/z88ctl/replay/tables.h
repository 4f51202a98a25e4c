/* SPDX-License-Identifier: GPL-2.0 */
/* The tables that replay shows to a person. */
#ifndef Z88_REPLAY_TABLES_H
#define Z88_REPLAY_TABLES_H

#include "report/results.h"
#include "scores.h"

/*
 * Add the table for one trace to @results, and return it. The table shows the memory that each
 * allocator needs, as a number and as a bar, and its time.
 */
struct grid *add_trace_table(struct results *results, const struct replay *replay);

/*
 * Add the table for several traces to @results. It has a row for each allocator, with its memory
 * utilisation on each of the @count @replays and its combined scores from @overall.
 */
void add_multi_trace_table(struct results *results, const struct replay *replays, size_t count,
			   const struct replay_scores *overall);

#endif
