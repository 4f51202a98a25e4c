/* SPDX-License-Identifier: GPL-2.0 */
/* Parsing the arguments of the statement "mop", which opens a pool. */
#ifndef SCRIPT_MOP_H
#define SCRIPT_MOP_H

#include "state.h"

/*
 * Evaluate the arguments of the "mop" statement @st, which opens a pool. Store the ioctl's request
 * in @st->mop, and for oz any slot or bank in @st->oz_c. The arguments may use variables, so this
 * is repeated each time that the statement runs. Return 0, or -1 after an error message.
 */
int read_mop(const struct script *script, struct statement *st);

/* Store the @count @words as the arguments of a "mop", and check them. Return 0 or -1. */
int parse_mop(struct script *script, struct statement *st, const struct word *words, size_t count);

#endif
