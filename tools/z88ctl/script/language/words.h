/* SPDX-License-Identifier: GPL-2.0 */
/* The lexer, which splits a line of a script into words. */
#ifndef SCRIPT_WORDS_H
#define SCRIPT_WORDS_H

#include "names.h"

/*
 * Split @text into words, and append them to @words. A leading "NAME =" goes into @words->name.
 * Return 0, or 1 if @text ended in a comment, or -1 after an error message about @place.
 */
int lex(const struct script *script, const struct place *place, const char *text,
	struct words *words);

/*
 * Given the @words of a statement so far, return true if its verb takes free text as the next
 * argument, as "write" does after "write x". Such text is split into words by different rules.
 */
bool wants_text(const struct script *script, const struct words *words);

/* Append a copy of the @length bytes at @text to @words, which must have room for another word. */
void add_word(struct words *words, const char *text, size_t length, bool quoted);
void words_free(struct words *words);

#endif
