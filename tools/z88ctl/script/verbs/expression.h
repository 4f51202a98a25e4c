/* SPDX-License-Identifier: GPL-2.0 */
/* The statements that evaluate expressions: "calc", "expect" and "break". */
#ifndef SCRIPT_EXPRESSION_H
#define SCRIPT_EXPRESSION_H

#include "script/language/state.h"

int parse_calc(struct script *script, struct statement *st, const struct word *words, size_t count);
int parse_expect(struct script *script, struct statement *st, const struct word *words,
		 size_t count);
int run_calc(struct script *script, struct statement *st, struct result *result);
int run_break(struct script *script, struct statement *st, struct result *result);
int run_expect(struct script *script, struct statement *st, struct result *result);

#endif
