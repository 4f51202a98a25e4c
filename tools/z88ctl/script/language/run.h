/* SPDX-License-Identifier: GPL-2.0 */
/* Running statements in order, and loops. */
#ifndef SCRIPT_RUN_H
#define SCRIPT_RUN_H

#include "state.h"

/* Run the statements that have been parsed since the last call. Return an exit status. */
int script_run(struct script *script);

/*
 * Run the statements around a loop. "repeat N" enters the loop, or skips it if N is 0. "end" jumps
 * back to its start until it has run N times.
 */
int run_repeat(struct script *script, struct statement *st, struct result *result);
int run_end(struct script *script, struct statement *st, struct result *result);

/* Jump past the "end" of the innermost loop around the "break" statement @st. */
void leave_loop(struct script *script, const struct statement *st);

#endif
