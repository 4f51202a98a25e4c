/* SPDX-License-Identifier: GPL-2.0 */
/* A statement's result: printing it, and holding it against what was expected. */
#ifndef SCRIPT_RESULT_H
#define SCRIPT_RESULT_H

#include "state.h"

#define SHOWN_DIGITS	4

int check_expectation(struct script *script, const struct statement *st, int error,
		      const struct result *result);
void print_result(const struct script *script, const struct statement *st, int error,
		  struct result *result);
void print_quoted(FILE *out, const uint8_t *bytes, size_t length);

#endif
