/* SPDX-License-Identifier: GPL-2.0 */
/* Words into statements. */
#ifndef SCRIPT_PARSE_H
#define SCRIPT_PARSE_H

#include "state.h"

/* These return -1 after a message. */
int script_parse(struct script *script, struct input *input);
int script_parse_line(struct script *script, const char *text, uint64_t line);
int script_parse_words(struct script *script, char *const *args, size_t count);

/* Whether a "repeat" is waiting for its "end". */
bool script_incomplete(const struct script *script);

void statement_free(struct statement *st);

#endif
