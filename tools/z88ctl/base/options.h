/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Describing a command and its flags. Each command has its own struct of options, whose first
 * member is the struct options that all commands share. main() fills it in from the command line.
 */
#ifndef OPTIONS_H
#define OPTIONS_H

#include <stddef.h>

#include "number.h"

/* The options that every command has. */
struct options {
	char **args;	/* the arguments that are not options, without the command's name */
	size_t nr_args;

	enum z88_backend backend;
	int fd;		/* from --fd or Z88_FD; negative if neither is given */
	bool loads;	/* --load was given at least once */
	bool json;
	bool csv;	/* only for a command that lists CSV_FLAG */
	bool color;
};

/* Return true if the output is for a program to read, not for a person. */
static inline bool prints_data(const struct options *options)
{
	return options->json || options->csv;
}

/**
 * struct flag - an option on the command line; a table of them ends with a NULL name
 * @name: without its "--". Commands may share a name, if all or none of them take an argument.
 * @argument: what the help calls the argument, or NULL if the flag takes none
 * @help: one line of up to 54 characters, or several with "\n" between them
 * @parse: called each time that the flag is given, with the argument @text (NULL if none) and the
 *	address of the flag's member. It exits with EXIT_USAGE if @text is not valid.
 * @offset: of the flag's member in the command's struct of options
 * @min: the least number allowed, if @parse reads numbers
 * @max: the greatest
 * @letter: a short form, as in -o, or 0
 */
struct flag {
	const char *name;
	const char *argument;
	const char *help;
	void (*parse)(const struct flag *flag, const char *text, void *member);
	size_t offset;
	uint32_t min, max;
	char letter;
};

#define MAX_LISTED	16

/* The value of a flag that takes several numbers, as in --threads 1,4,16. */
struct number_list {
	uint32_t at[MAX_LISTED];
	size_t count;
};

#define MAX_REPEATED	64

/* The arguments of a flag that may be given several times. */
struct text_list {
	const char *at[MAX_REPEATED];
	size_t count;
};

/* The offset of @member in struct @owner. This fails to compile unless the member has @type. */
#define OFFSET_OF_TYPE(owner, member, type) \
	_Generic(((struct owner *)0)->member, typeof(type) : offsetof(struct owner, member))

/* These fill in the members of a struct flag from @parse on, to set @member of struct @owner. */
#define SWITCH(owner, member) \
	.parse = flag_switch, .offset = OFFSET_OF_TYPE(owner, member, bool)
#define TEXT(owner, member) \
	.parse = flag_text, .offset = OFFSET_OF_TYPE(owner, member, const char *)
#define TEXTS(owner, member) \
	.parse = flag_texts, .offset = OFFSET_OF_TYPE(owner, member, struct text_list)
#define NUMBER(owner, member, low, high) \
	.parse = flag_number, .offset = OFFSET_OF_TYPE(owner, member, uint32_t), \
	.min = (low), .max = (high)
#define NUMBERS(owner, member, low, high) \
	.parse = flag_numbers, .offset = OFFSET_OF_TYPE(owner, member, struct number_list), \
	.min = (low), .max = (high)

void flag_switch(const struct flag *flag, const char *text, void *member);
void flag_text(const struct flag *flag, const char *text, void *member);
void flag_texts(const struct flag *flag, const char *text, void *member);
void flag_number(const struct flag *flag, const char *text, void *member);
void flag_numbers(const struct flag *flag, const char *text, void *member);

#define CSV_FLAG	{ "csv", NULL, "print the rows as CSV", SWITCH(options, csv) }

/* Parse @text, the value of @name. Exit unless it is a number from @min to @max. */
uint32_t number_in(const char *name, const char *text, uint32_t min, uint32_t max);

/* Which common flags have an effect on a command. Its help lists only those. */
enum command_traits {
	USES_BACKEND = 1,	/* --backend and --load */
	USES_FD = 2,		/* without this, --fd is refused and $Z88_FD is ignored */
	USES_COLOR = 4,
	OWN_STATUS = 8,		/* the exit status is not the usual 0, 1 or 2 */
};

/**
 * struct command - a command of z88ctl; main.c lists them all
 * @name: as the user types it
 * @args: its arguments, as the help shows them; NULL if it takes none
 * @min_args: how many it needs
 * @max_args: how many it allows
 * @summary: one line for the list of commands
 * @details: printed only by the command's own --help
 * @traits: a mask of enum command_traits
 * @flags: up to two tables of flags, so that commands can share one
 * @options: its struct of options, holding the defaults; NULL if struct options is enough
 * @run: runs it, given its struct of options, and returns the exit status
 */
struct command {
	const char *name;
	const char *args;
	size_t min_args, max_args;
	const char *summary;
	const char *details;
	unsigned int traits;
	const struct flag *flags[2];
	void *options;
	int (*run)(const void *options);
};

#endif
