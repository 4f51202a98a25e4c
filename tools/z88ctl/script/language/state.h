/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The data structures of the script language. A line is split into words (words.c), and parsed
 * into a statement with a verb and operands (parse.c). Running the statement (run.c) gives a
 * result, which a variable may keep.
 *
 * Functions that parse return 0, or -1 after printing an error message.
 */
#ifndef SCRIPT_STATE_H
#define SCRIPT_STATE_H

#include <stdatomic.h>

#include "base/catalog.h"
#include "base/input.h"
#include "base/options.h"
#include "base/row.h"

#define MAX_WORDS	64
#define MAX_DEPTH	32
#define MAX_VALUES	4

/* A script is kept in memory, so these bound what an endless input can take. */
#define MAX_STATEMENTS		1000000
#define MAX_OPERANDS		5000000
#define MAX_SCRIPT_BYTES	(128 << 20)

/*
 * Returned in place of a negative errno by a function that has already printed an error message.
 * The script stops, and prints nothing more about it.
 */
#define ERROR_PRINTED	(-4096)

struct row_output;
struct script;
struct z80_clock;

enum value_type { VALUE_NONE, VALUE_NUMBER, VALUE_POINTER };

/* One number or pointer in the result of a statement. */
struct value {
	enum value_type type;
	const char *key;	/* its name in JSON output */
	int hex_digits;		/* print it in hex with this many digits; 0 for decimal */
	double number;
	struct z88_ptr ptr;
};

/*
 * The values that a statement returned, such as the pointer and the size from "mal". A variable
 * keeps all of them, but stands for the first when it is used as an argument.
 */
struct values {
	struct value at[MAX_VALUES];
	size_t count;
};

/* Everything that running one statement produced, apart from its error code. */
struct result {
	struct values values;
	bool last_is_implied;	/* the last value is printed only in JSON */
	uint8_t *bytes;		/* the data that "read" got */
	size_t nr_bytes;
	struct row report;	/* the JSON output of a verb such as "stats" */
	char *meaning;		/* replaces the usual explanation of the error, if not NULL */
};

/* A name in a script, defined by "NAME = STATEMENT" or by --set NAME=VALUE. */
struct variable {
	char *name;
	enum value_type declared;	/* the type given by the last assignment parsed */
	bool names_pool;		/* its value is a pool's handle */
	bool is_unread;			/* it is from --set, and no statement has used it yet */
	uint64_t overridden_at;		/* the line that assigned to it while unread, or 0 */
	const char *word;		/* the VALUE from --set, if that is not a number */
	struct values values;
};

/* One word of a line, or one quoted string, which may contain NUL bytes. */
struct word {
	char *text;
	size_t length;
	bool quoted;
	bool was_set;	/* the word, or the part after its "=", is a value from --set */
};

/* A line of a script, split into words. The first word is the verb. */
struct words {
	char *name;	/* NAME in "NAME = VERB ...", or NULL */
	struct word at[MAX_WORDS];
	size_t count;
};

/* The kinds of operand, each with an example, and the members of struct operand that hold it. */
enum operand_type {
	/* S1,MUL or all, which the verb interprets itself: @text */
	OPERAND_WORD,
	/* "hello": @text and @length */
	OPERAND_TEXT,
	/* 64 or n: @number, or @variable if that is not NULL */
	OPERAND_NUMBER,
	/* 8..40, a random number: @range. If @has_names, as in 8..hi, @text is parsed each time. */
	OPERAND_RANGE,
	/* arena.free or p.runs, a statistic: @text. A pool's handle is in @variable or @number. */
	OPERAND_FIGURE,
	/* 7F:4000: @ptr. Or x+16: @variable, plus @offset or the variable @offset_name. */
	OPERAND_POINTER,
};

/* A parsed argument of a statement, or one of the expected values after its "=>". */
struct operand {
	enum operand_type type;
	char *text;
	size_t length;
	double number;
	struct range range;
	bool has_names;	/* an end of the range is a variable */
	uint32_t offset;
	const struct variable *offset_name;
	struct z88_ptr ptr;
	struct variable *variable;
};

static inline bool is_pointer(const struct operand *operand)
{
	return operand->type == OPERAND_POINTER;
}

/* One parsed line: [NAME =] VERB ARGUMENT... [=> EXPECTED] */
struct statement {
	const struct verb *verb;
	struct place place;
	char *source;			/* the statement as text, only with --echo */
	struct variable *target;	/* the variable that gets the result, or NULL */
	struct operand *args;
	size_t nr_args;

	bool expects;		/* the statement has a "=>" */
	int expected_error;	/* a negative errno, or 0 for success */
	struct operand *expected;
	size_t nr_expected;

	/* For "repeat", the index of its "end". For "end" and "break", that of their "repeat". */
	size_t partner;
	struct z88_mop mop;	/* for "mop", the request to open a pool */
	uint32_t oz_c;		/* and for oz, its slot or bank (Z80 register C) */
	bool has_colon_params;	/* "mop" was given POLICY:NAME=VALUE, as --policy is */
	/* The statement "free" frees every Nth block. This is N: 2 for "alternate", else 1. */
	uint32_t free_every;
	/* A cache for look_up_policy(): the policy of the pool whose handle is @policy_pool. */
	const struct z88_policy_info *policy;
	uint32_t policy_pool;
};

enum verb_traits {
	SILENT = 1,		/* the verb has no result to print */
	REPORTS = 2,		/* the verb prints its own output, even inside a loop */
	/* the verb is refused on the command line */
	SCRIPTS_ONLY = 4,
	OPENS_POOL = 8,
	OPENS_LOOP = 16,
	CLOSES_LOOP = 32,
	LEAVES_LOOP = 64,
	LOOPS = OPENS_LOOP | CLOSES_LOOP | LEAVES_LOOP,
	NO_CYCLE_COST = 128,	/* an OZ call whose time on a Z88 is not known */
};

/**
 * struct verb - a kind of statement; a list of them ends with a NULL name
 * @name: in lower case
 * @usage: the arguments, as help and error messages show them
 * @summary: what the verb does, for help
 * @signature: a letter for the type of each argument: 'n' number, 'p' pointer, 'a' pointer or
 *	number, 't' text, 'f' flags, 'w' word. Arguments after a '|' are optional.
 * @run: runs a statement, and returns 0, a negative errno or ERROR_PRINTED
 * @yields: the type of the result's first value, or VALUE_NONE if there is nothing to assign
 * @traits: a mask of enum verb_traits
 * @parse: parses the arguments if @signature is NULL, and otherwise checks them further;
 *	may be NULL
 * @invalid: the explanation to print if the verb fails with RC_BAD (-EINVAL); may be NULL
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

/* A "repeat" that is running. @iteration counts from 0 to @iterations - 1. */
struct loop {
	uint32_t iteration, iterations;
};

/* A script: its statements and variables, and the state of its run. */
struct script {
	struct z88 *z;
	const struct options *options;
	const char *file;			/* NULL for a statement on the command line */
	void (*emit)(const struct row *row);	/* prints a result, with --json */
	bool echo;				/* print each statement before its result */
	struct catalog catalog;
	struct verb *verbs;
	size_t nr_verbs;

	struct statement *statements;
	size_t nr_statements;
	size_t nr_operands;	/* of all the statements */
	size_t nr_bytes;	/* of all the lines, comments included */
	bool is_too_long;	/* a limit was passed, so no further line will be accepted */
	void *variables;	/* a tsearch() tree of struct variable */
	/* While parsing, the indexes of the "repeat" statements that have no "end" yet. */
	size_t open_repeats[MAX_DEPTH];
	size_t nr_open;

	size_t next;				/* the index of the statement to run next */
	struct loop loops[MAX_DEPTH];
	size_t depth;				/* the number of @loops that are running */
	uint64_t random;			/* the state of the random number generator */
	void *live;			/* a tsearch() tree of the live allocations; see live.c */
	uint64_t allocated;			/* counts the allocations, to give each its age */
	uint64_t calls, call_ns, failed;	/* arena.calls, arena.call_ns and arena.failed */
	uint64_t expectations_held;
	bool is_running;		/* false while parsing, when variables have no values yet */

	struct z80_clock *clock;	/* keeps arena.tstates; NULL if that is not needed */
	char **uncounted;		/* the calls made whose time @clock does not know */
	size_t nr_uncounted, nr_warned;	/* the first @nr_warned have had their warning */
	struct row_output *rows;	/* where the statement "row" writes */
	const atomic_int *stop;		/* if not NULL, the run ends once this is not 0 */
};

#endif
