/* SPDX-License-Identifier: GPL-2.0 */
/* The text that replay prints for a person: a heading, tables, notes, warnings and the answer. */
#ifndef Z88_REPLAY_SUMMARY_H
#define Z88_REPLAY_SUMMARY_H

#include "replay.h"
#include "report/results.h"

/*
 * Add the heading, tables, notes, warnings and answer for the @count @replays to @results.
 * add_replay_rows() must have been called for each of them first.
 */
void summarise_replays(struct results *results, const struct replay *replays, size_t count);

#endif
