/* SPDX-License-Identifier: GPL-2.0 */
/* The script language from the inside. Functions that parse return -1 after a message. */
#ifndef SCRIPT_INTERNAL_H
#define SCRIPT_INTERNAL_H

#include "script/script.h"
#include "view/map.h"
#include "view/stats.h"

#define MAX_WORDS	64
#define MAX_DEPTH	32
#define MAX_STATEMENTS	1000000
#define MAX_VALUES	4

/* What a verb returns when it has already printed why the script must stop. */
#define COMPLAINED	(-4096)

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
};

struct variable {
	char *name;
	enum value_type declared;	/* by the latest statement parsed */
	bool names_pool;
	struct values values;
};

struct word {
	char *text;
	size_t length;
	bool quoted;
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
	OPERAND_RANGE,		/* random, within @range */
	OPERAND_FIGURE,		/* statistic @text of pool @variable, or of the arena */
	OPERAND_POINTER,	/* @variable plus @offset, or else @ptr */
};

struct operand {
	enum operand_type type;
	char *text;
	size_t length;
	double number;
	struct range range;
	uint32_t offset;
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

	size_t partner;		/* the matching "repeat" or "end" */
	struct z88_mop mop;	/* of "mop"; for oz, its flags are A */
	uint32_t oz_c;
	uint32_t fma_flags;
	uint32_t free_every, free_percent;
	const struct z88_policy_info *policy;	/* of the pool that it last met */
	uint32_t policy_pool;
};

enum verb_traits {
	SILENT = 1,		/* it has no result to print */
	REPORTS = 2,		/* it prints for itself, in loops too */
	SCRIPTS_ONLY = 4,
};

/**
 * struct verb - a kind of statement
 * @name: in lower case
 * @usage: its arguments, for people
 * @summary: what it does
 * @signature: its arguments, for the parser: n number, p pointer, a pointer or
 *	number, t text, f flags, w word; those after "|" are optional
 * @run: returns 0, a negative errno or COMPLAINED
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
	struct verb policy_verbs[MAX_POLICIES * Z88_MAX_OPS + 1];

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
	uint64_t calls, call_ns;
	uint64_t held;
};

/* Lists of verbs, each ended by a NULL name. */
extern const struct verb call_verbs[], data_verbs[], experiment_verbs[], report_verbs[];

/* words.c */
int lex(const struct script *script, const struct place *place, const char *text,
	struct words *words);
bool wants_text(const struct script *script, const struct words *words);
void add_word(struct words *words, const char *text, size_t length, bool quoted);
void words_free(struct words *words);
size_t name_length(const char *text);

/* names.c */
const char *without_prefix(const char *word);
struct variable *find_variable(const struct script *script, const char *name);
struct variable *declare_variable(struct script *script, const char *name);
void free_variables(struct script *script);
const char *pool_name(const struct script *script, uint32_t handle);
const struct verb *find_verb(const struct script *script, const char *word);
bool parse_error_name(const char *word, int *error);

/* operand.c */
int parse_operand(struct script *script, const struct statement *st, struct operand *operand,
		  const struct word *word, char type);
int get_real(struct script *script, const struct statement *st, const struct operand *operand,
	     double *number);
int get_numbers(struct script *script, const struct statement *st, size_t first, uint32_t *numbers,
		size_t count);
int get_pointer(const struct statement *st, const struct operand *operand, struct z88_ptr *ptr);
uint32_t remembered_size(const struct operand *operand);
void add_number(struct result *result, const char *key, double number, int hex_digits);
void add_pointer(struct result *result, struct z88_ptr ptr);

/* flags.c */
extern const struct z88_flag_info segment_names[], slot_names[], fma_flags[];
int check_flags(const struct script *script, const struct statement *st, const char *text);
bool parse_flags(const char *text, const struct z88_flag_info *names, uint32_t *flags);
int parse_mop(struct script *script, struct statement *st, const struct word *words, size_t count);

/* calls.c */
void load_policy_verbs(struct script *script);
int allocate(struct script *script, struct statement *st, struct z88_mal *req);
int release(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size);

/* live.c */
struct live {
	uint64_t order;
	uint32_t pool;
	uint32_t size;
	struct z88_ptr ptr;
};

void live_add(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size);
void live_remove(struct script *script, struct z88_ptr ptr, uint32_t size);
uint32_t live_size(const struct script *script, struct z88_ptr ptr);
void live_free(struct script *script);
struct live *live_list(const struct script *script, uint32_t pool, size_t *count);

/* expression.c */
int parse_calc(struct script *script, struct statement *st, const struct word *words, size_t count);
int parse_expect(struct script *script, struct statement *st, const struct word *words,
		 size_t count);
int run_calc(struct script *script, struct statement *st, struct result *result);
int run_expect(struct script *script, struct statement *st, struct result *result);

/* result.c */
int check_expectation(struct script *script, const struct statement *st, int error,
		      const struct result *result);
void print_result(const struct script *script, const struct statement *st, int error,
		  struct result *result);
void print_number(FILE *out, double number);
void print_quoted(FILE *out, const uint8_t *bytes, size_t length);

/* parse.c */
int complain_of_usage(const struct statement *st);

/* run.c */
int run_repeat(struct script *script, struct statement *st, struct result *result);
int run_end(struct script *script, struct statement *st, struct result *result);

#endif
