/* SPDX-License-Identifier: GPL-2.0 */
/* The script language, as the commands see it. A script is parsed whole before it runs. */
#ifndef SCRIPT_H
#define SCRIPT_H

#include "language/parse.h"
#include "language/run.h"

/* @file is NULL for the command line. With --json, results go to @emit. */
struct script *script_new(struct z88 *z, const struct options *options, const char *file,
			  void (*emit)(const struct row *row));
void script_free(struct script *script);

/* Call @offer for every verb, or for every other word that a statement may hold. */
void script_words(const struct script *script, bool verbs,
		  void (*offer)(const char *word, void *context), void *context);

/* Of one verb, or of all for "statements". Returns an exit status. */
int print_statement_help(const char *word);

#endif
