/* SPDX-License-Identifier: GPL-2.0 */
/* Printing a statement's result, and comparing it with the expectation after "=>". */
#ifndef SCRIPT_RESULT_H
#define SCRIPT_RESULT_H

#include "state.h"

/* The significant digits with which a fraction is printed. */
#define SHOWN_DIGITS	4

/*
 * Compare the @error and @result of a statement with the expectation after its "=>". Return 0 if
 * they match. Otherwise print what was expected and what came, and return -1.
 */
int check_expectation(struct script *script, const struct statement *st, int error,
		      const struct result *result);

/* Print the @error or @result of the statement @st, as text or as JSON. */
void print_result(const struct script *script, const struct statement *st, int error,
		  struct result *result);

/* Print @length @bytes as a quoted string, with the escapes that a script would use. */
void print_quoted(FILE *out, const uint8_t *bytes, size_t length);

#endif
