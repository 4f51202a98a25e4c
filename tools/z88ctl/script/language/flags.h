/* SPDX-License-Identifier: GPL-2.0 */
/* Parsing a script's lists of flags, such as S1,MUL. */
#ifndef SCRIPT_FLAGS_H
#define SCRIPT_FLAGS_H

#include "state.h"

/*
 * Tables of the names that a script can use for segments (S1), for card slots (C2), and for the
 * flags of OS_Fma, OZ's call that finds free pages. Each ends with an empty name.
 */
extern const struct z88_flag_info segment_names[], slot_names[], fma_flags[];

/*
 * Copy the first item of the list *@text into the @size bytes at @item, or "" if it does not fit.
 * Items are separated by ",", "|" or "+". Move *@text to the next item, or to NULL after the
 * last.
 */
void next_item(const char **text, char *item, size_t size);

/* Look @item up in the table @names. Return true and set *@value, or return false and zero it. */
bool find_flag(const char *item, const struct z88_flag_info *names, uint32_t *value);

/*
 * Check, while parsing, that @text is a valid list of flags for at least one policy. A pool's
 * actual policy is not known until the script runs. Return 0, or -1 after an error message.
 */
int check_flags(const struct script *script, const struct statement *st, const char *text);

/*
 * OR together the items of the list @text into *@flags. Each is a flag in the table @names, a
 * number, or a variable of the script. Return false if an item is none of those.
 */
bool parse_flags(const struct script *script, const char *text, const struct z88_flag_info *names,
		 uint32_t *flags);

#endif
