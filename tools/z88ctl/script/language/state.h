/* SPDX-License-Identifier: GPL-2.0 */
/* What a script is made of. Functions that parse return -1 after a message. */
#ifndef SCRIPT_STATE_H
#define SCRIPT_STATE_H

#include "base/catalog.h"
#include "base/input.h"
#include "base/options.h"
#include "base/row.h"

#define MAX_WORDS	64
#define MAX_DEPTH	32
#define MAX_STATEMENTS	1000000
#define MAX_VALUES	4

/* What a verb returns when it has already printed why the script must stop. */
#define ERROR_PRINTED	(-4096)

struct script;
struct z80_clock;

enum value_type { VALUE_NONE, VALUE_NUMBER, VALUE_POINTER };

struct value {
	enum value_type type;
	const char *key;	/* in JSON */
	int hex_digits;		/* 0 for decimal */
	double number;
	struct z88_ptr ptr;
};

/* What a statement gave. A name keeps all of it, and stands for the first value. */
struct values {
	struct value at[MAX_VALUES];
	size_t count;
};

struct result {
	struct values values;
	bool last_is_implied;	/* the last value is not worth printing as text */
	uint8_t *bytes;		/* of "read" */
	size_t nr_bytes;
	struct row report;	/* of a verb that reports, for JSON */
	char *meaning;		/* of its error, if the verb knows more than usual */
};

struct variable {
	char *name;
	enum value_type declared;	/* by the latest statement parsed */
	bool names_pool;
	bool is_unread;			/* --set gave it, and no statement has named it yet */
	const char *word;		/* from --set, if that gave it no number */
	struct values values;
};

struct word {
	char *text;
	size_t length;
	bool quoted;
	bool was_set;		/* --set gave it, or what follows its "=" */
};

struct words {
	char *name;		/* before "=" */
	struct word at[MAX_WORDS];
	size_t count;
};

enum operand_type {
	OPERAND_WORD,		/* @text, for the verb to read */
	OPERAND_TEXT,		/* @text and @length */
	OPERAND_NUMBER,		/* @variable, or else @number */
	OPERAND_RANGE,		/* random, within @range, or if that has names what @text says */
	OPERAND_FIGURE,		/* statistic @text of pool @variable or @number, or of the arena */
	OPERAND_POINTER,	/* @variable plus @offset or @offset_name, or else @ptr */
};

struct operand {
	enum operand_type type;
	char *text;
	size_t length;
	double number;
	struct range range;
	bool has_names;
	uint32_t offset;
	const struct variable *offset_name;
	struct z88_ptr ptr;
	struct variable *variable;
};

static inline bool is_pointer(const struct operand *operand)
{
	return operand->type == OPERAND_POINTER;
}

struct statement {
	const struct verb *verb;
	struct place place;
	char *source;		/* for --echo */
	struct variable *target;
	struct operand *args;
	size_t nr_args;

	bool expects;
	int expected_error;
	struct operand *expected;
	size_t nr_expected;

	size_t partner;		/* the matching "repeat" or "end"; for "break", its "repeat" */
	struct z88_mop mop;	/* of "mop"; for oz, its flags are A */
	uint32_t oz_c;
	uint32_t free_every;
	const struct z88_policy_info *policy;	/* of the pool that it last met */
	uint32_t policy_pool;
};

enum verb_traits {
	SILENT = 1,		/* it has no result to print */
	REPORTS = 2,		/* it prints for itself, in loops too */
	SCRIPTS_ONLY = 4,
	OPENS_POOL = 8,
	OPENS_LOOP = 16,
	CLOSES_LOOP = 32,
	LEAVES_LOOP = 64,
	LOOPS = OPENS_LOOP | CLOSES_LOOP | LEAVES_LOOP,
	NO_CYCLE_COST = 128,		/* an OZ call whose time on a Z88 is not known */
};

/**
 * struct verb - a kind of statement; a list of them ends with a NULL name
 * @name: in lower case
 * @usage: its arguments, for people
 * @summary: what it does
 * @signature: its arguments, for the parser: n number, p pointer, a pointer or
 *	number, t text, f flags, w word; those after "|" are optional
 * @run: returns 0, a negative errno or ERROR_PRINTED
 * @yields: the type of its first value
 * @traits: of enum verb_traits
 * @parse: instead of @signature, or with one a further check
 * @invalid: what RC_BAD means here
 */
struct verb {
	const char *name;
	const char *usage;
	const char *summary;
	const char *signature;
	int (*run)(struct script *script, struct statement *st, struct result *result);
	enum value_type yields;
	unsigned int traits;
	int (*parse)(struct script *script, struct statement *st, const struct word *words,
		     size_t count);
	const char *invalid;
};

struct loop {
	uint32_t turn, turns;
};

struct script {
	struct z88 *z;
	const struct options *options;
	const char *file;
	void (*emit)(const struct row *row);
	struct catalog catalog;
	struct verb *verbs;
	size_t nr_verbs;

	struct statement *statements;
	size_t nr_statements;
	void *variables;		/* a tsearch() tree */
	size_t open_repeats[MAX_DEPTH];
	size_t nr_open;

	size_t next;
	struct loop loops[MAX_DEPTH];
	size_t depth;
	uint64_t random;
	void *live;			/* a tsearch() tree; see live.c */
	uint64_t allocated;
	uint64_t calls, call_ns, failed;
	uint64_t held;
	bool is_running;		/* so names have their values */

	struct z80_clock *clock;	/* once a statement has named arena.tstates */
	char **uncounted;		/* the verbs that it leaves out, */
	size_t nr_uncounted, nr_named;	/* and how many of them a warning has named */
	struct table *rows;		/* for --csv: where "row" adds them */
	char *row_keys;			/* otherwise, those of its last heading */
};

#endif
