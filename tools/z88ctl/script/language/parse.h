/* SPDX-License-Identifier: GPL-2.0 */
/* Parsing a script's lines into statements. */
#ifndef SCRIPT_PARSE_H
#define SCRIPT_PARSE_H

#include "state.h"

/*
 * Add the statement in @text, which is line number @line. Return 0, or -1 after an error message.
 */
int script_parse_line(struct script *script, const char *text, uint64_t line);

/*
 * Add one statement that is given as the @count command-line arguments @args. The user's shell
 * has already removed any quotes, so where the verb wants text, an argument is taken literally.
 * Return 0, or -1 after an error message.
 */
int script_parse_words(struct script *script, char *const *args, size_t count);

/* Return true if a "repeat" has been parsed, but not yet its "end". */
bool script_incomplete(const struct script *script);

void statement_free(struct statement *st);

#endif
