/* SPDX-License-Identifier: GPL-2.0 */
/* Running statements in order, and loops. */
#ifndef SCRIPT_RUN_H
#define SCRIPT_RUN_H

#include "state.h"

/* Run what has been parsed since the last call; return an exit status. */
int script_run(struct script *script);

int run_repeat(struct script *script, struct statement *st, struct result *result);
int run_end(struct script *script, struct statement *st, struct result *result);
/* The innermost one around the "break" @st. */
void leave_loop(struct script *script, const struct statement *st);

#endif
