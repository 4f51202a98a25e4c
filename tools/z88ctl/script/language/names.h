/* SPDX-License-Identifier: GPL-2.0 */
/* Looking up the words of a script: its variables, verbs and error names. */
#ifndef SCRIPT_NAMES_H
#define SCRIPT_NAMES_H

#include "state.h"

/* A hint to append to an error message. It is a struct so that it can be returned by value. */
struct advice {
	char text[128];
};

/* Return the length of the identifier (as in C) that @text starts with, or 0 if there is none. */
size_t name_length(const char *text);

/*
 * Return @word without any prefix such as "OS_" or "MEMF_". This lets a script spell a name as the
 * Z88's or the Amiga's manuals do: OS_Mal for mal, or MEMF_CHIP for CHIP.
 */
const char *without_prefix(const char *word);

/*
 * Return the variable called @name, or NULL. The variable is marked as used, so that there will
 * be no warning about an unused --set.
 */
struct variable *find_variable(const struct script *script, const char *name);

/* If @variable holds a whole number that fits 32 bits, store it in *@number and return true. */
bool whole_value(const struct variable *variable, uint32_t *number);

/*
 * Parse @text, a number or the name of a numeric variable, into *@number. Return false if it is
 * neither. This is for parts of an argument, such as the "hi" of "8..hi". While the script is
 * being parsed a variable has no value yet, so it is accepted and *@number is left unchanged.
 */
bool parse_number_or_name(const struct script *script, const char *text, uint32_t *number);

/*
 * The option --set can give a variable text in place of a number. Replace such a variable in the
 * argument @text by its text. After "--set p=fast", for example, the argument "p" becomes "fast",
 * and "policy=p" becomes "policy=fast". Return the expansion of @text, which the caller frees, or
 * NULL if there is nothing to expand.
 */
char *with_set_word(const struct script *script, const char *text);

/*
 * Return a hint to append to the error message about a @word that was not understood. If @word
 * could be a variable but is not defined, the hint suggests defining it with --set. If --set gave
 * it text, the hint says that text can only replace a whole argument. Otherwise it is empty.
 */
struct advice advise_set(const struct script *script, const char *word);

/* Return the variable called @name, creating it if there is none. */
struct variable *declare_variable(struct script *script, const char *name);
void free_variables(struct script *script);

/* Return the name of a variable that holds the pool @handle, or NULL if none does. */
const char *pool_name(const struct script *script, uint32_t handle);

/* Return true if the script, once parsed, reads the value that the command line gave to @name. */
bool is_setting_used(const struct script *script, const char *name);

/* Say, after @prefix, that the script overrides or never uses the @name that @flag has set. */
void complain_of_setting(const struct script *script, const char *prefix, const char *flag,
			 const char *name);

/* Return the verb called @word, in any letter case and with or without "OS_", or NULL. */
const struct verb *find_verb(const struct script *script, const char *word);

/*
 * Parse @word as "ok", an OZ error such as RC_ROOM, or an errno name such as EDQUOT. Set *@error
 * to 0 or the negative errno and return true, or return false if it is none of those.
 */
bool parse_error_name(const char *word, int *error);

/* Call @offer with the name of each of the script's variables, for tab completion. */
void offer_variables(const struct script *script, void (*offer)(const char *word, void *context),
		     void *context);

#endif
