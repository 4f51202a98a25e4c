/* SPDX-License-Identifier: GPL-2.0 */
/* Lists of flags, and the arguments of "mop". */
#ifndef SCRIPT_FLAGS_H
#define SCRIPT_FLAGS_H

#include "state.h"

extern const struct z88_flag_info segment_names[], slot_names[], fma_flags[];
int check_flags(const struct script *script, const struct statement *st, const char *text);
bool parse_flags(const struct script *script, const char *text, const struct z88_flag_info *names,
		 uint32_t *flags);
/* Fill in the statement's request from its words. With names in them, that is for each run. */
int read_mop(const struct script *script, struct statement *st);
int parse_mop(struct script *script, struct statement *st, const struct word *words, size_t count);

#endif
