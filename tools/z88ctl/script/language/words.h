/* SPDX-License-Identifier: GPL-2.0 */
/* A line of a script into words. */
#ifndef SCRIPT_WORDS_H
#define SCRIPT_WORDS_H

#include "state.h"

int lex(const struct script *script, const struct place *place, const char *text,
	struct words *words);
bool wants_text(const struct script *script, const struct words *words);
void add_word(struct words *words, const char *text, size_t length, bool quoted);
void words_free(struct words *words);
size_t name_length(const char *text);

#endif
