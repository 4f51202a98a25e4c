/* SPDX-License-Identifier: GPL-2.0 */
/* The script language, as the commands see it. A script is parsed whole before it runs. */
#ifndef SCRIPT_H
#define SCRIPT_H

#include "base/input.h"
#include "base/options.h"
#include "base/row.h"

struct script;

/* @file is NULL for the command line. With --json, results go to @emit. */
struct script *script_new(struct z88 *z, const struct options *options, const char *file,
			  void (*emit)(const struct row *row));
void script_free(struct script *script);

/* These return -1 after a message. */
int script_parse(struct script *script, struct input *input);
int script_parse_line(struct script *script, const char *text, uint64_t line);
int script_parse_words(struct script *script, char *const *args, size_t count);

/* Whether a "repeat" is waiting for its "end". */
bool script_incomplete(const struct script *script);

/* Run what has been parsed since the last call; return an exit status. */
int script_run(struct script *script);
uint64_t script_expectations_held(const struct script *script);

/* Call @offer for every verb, or for every other word that a statement may hold. */
void script_words(const struct script *script, bool verbs,
		  void (*offer)(const char *word, void *context), void *context);

/* Of one verb, or of all for "statements". Returns an exit status. */
int print_statement_help(const char *word);

#endif
