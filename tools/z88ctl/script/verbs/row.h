/* SPDX-License-Identifier: GPL-2.0 */
/* The statement "row": a line of a table. */
#ifndef SCRIPT_ROW_H
#define SCRIPT_ROW_H

#include "script/language/state.h"

int parse_row(struct script *script, struct statement *st, const struct word *words, size_t count);
int run_row(struct script *script, struct statement *st, struct result *result);

#endif
