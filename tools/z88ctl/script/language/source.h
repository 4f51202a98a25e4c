/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a script from a file, and keeping its text so that it can be parsed again. */
#ifndef SCRIPT_SOURCE_H
#define SCRIPT_SOURCE_H

#include "state.h"

/* The lines of a script that hold its statements. A pipe cannot be read twice, but these can. */
struct source {
	struct source_line {
		uint64_t number;
		char *text;
	} *lines;
	size_t count;
};

/*
 * Parse all of @input, and add its statements to @script, and their lines to @source unless that
 * is NULL. Return 0, or -1 after an error message.
 */
int script_parse(struct script *script, struct input *input, struct source *source);

/* Like script_parse(), but take the lines from a @source that it has filled in. */
int script_parse_again(struct script *script, const struct source *source);
void source_free(struct source *source);

#endif
