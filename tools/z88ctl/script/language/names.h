/* SPDX-License-Identifier: GPL-2.0 */
/* What words mean: the script's own names, verbs and errors. */
#ifndef SCRIPT_NAMES_H
#define SCRIPT_NAMES_H

#include "state.h"

const char *without_prefix(const char *word);
/* This counts as reading it. */
struct variable *find_variable(const struct script *script, const char *name);
bool whole_value(const struct variable *variable, uint32_t *number);
/* For a part of a word. Until the script runs, a name leaves *@number as it is. */
bool parse_number_or_name(const struct script *script, const char *text, uint32_t *number);
struct variable *declare_variable(struct script *script, const char *name);
void free_variables(struct script *script);
const char *pool_name(const struct script *script, uint32_t handle);
void warn_of_unread_settings(const struct script *script);
const struct verb *find_verb(const struct script *script, const char *word);
bool parse_error_name(const char *word, int *error);
void offer_variables(const struct script *script, void (*offer)(const char *word, void *context),
		     void *context);

#endif
