/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The script language, as the commands use it: make a script with script_new(), parse all of it
 * with script_parse(), and then run it with script_run().
 */
#ifndef SCRIPT_H
#define SCRIPT_H

#include "language/parse.h"
#include "language/run.h"
#include "language/source.h"
#include "verbs/row.h"

/*
 * Return an empty script that will make its calls on the client @z. @file is its name in
 * messages, or NULL for a statement on the command line. With --json, each result is passed to
 * @emit. The statement "row" writes to @rows.
 */
struct script *script_new(struct z88 *z, const struct options *options, const char *file,
			  void (*emit)(const struct row *row), struct row_output *rows);
void script_free(struct script *script);

/* The flag --set, for a struct of options that has a struct text_list called settings. */
#define SET_FLAG(owner) { \
	"set", "NAME=VALUE", "give a name a number or a word", \
	flag_setting, OFFSET_OF_TYPE(owner, settings, struct text_list) \
}

void flag_setting(const struct flag *flag, const char *text, void *member);

/*
 * Define @name before @script is parsed. If @value is a number, that is its value. Any other, such
 * as a policy's name, is not copied, and the parser puts it in place of @name like a macro.
 */
void script_set(struct script *script, const char *name, const char *value);

/* Define the names that --set gave, before @script is parsed. */
void script_set_all(struct script *script, const struct text_list *settings);

/* Warn of each name from --set that @script, which has been parsed, overrides or never uses. */
void warn_of_unused_settings(const struct script *script, const struct text_list *settings);

/*
 * List the words for tab completion, by calling @offer with each. If @verbs, they are the verbs.
 * Otherwise they are what an argument may be: variables, flags, policies and parameters.
 */
void script_words(const struct script *script, bool verbs,
		  void (*offer)(const char *word, void *context), void *context);

/* Print help for the verb @word, or for every verb if it is "statements". Return an exit status. */
int print_statement_help(const char *word);

#endif
