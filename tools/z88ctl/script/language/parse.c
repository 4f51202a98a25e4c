// SPDX-License-Identifier: GPL-2.0
/*
 * Parsing a script's lines into statements. Every mistake that can be found without running the
 * script is reported here, before its first statement runs.
 */
#include "names.h"
#include "operand.h"
#include "parse.h"
#include "result.h"
#include "words.h"

void statement_free(struct statement *st)
{
	while (st->nr_args)
		free(st->args[--st->nr_args].text);
	while (st->nr_expected)
		free(st->expected[--st->nr_expected].text);
	free(st->args);
	free(st->expected);
	free(st->source);
}

/*
 * Parse the @count @words as the arguments of @st, with the types that its verb's signature
 * gives. Return 0, or -1 after an error message.
 */
static int parse_signature(struct script *script, struct statement *st, const struct word *words,
			   size_t count)
{
	const char *types = st->verb->signature;
	const size_t required = strcspn(types, "|");
	const size_t optional = types[required] ? strlen(types + required + 1) : 0;
	size_t i;

	if (count < required || count > required + optional)
		return complain_of_usage(st);
	for (i = 0; i < count; i++)
		if (parse_operand(script, st, APPEND(st->args, st->nr_args), &words[i],
				  types[i < required ? i : i + 1]))
			return -1;
	return 0;
}

/*
 * Parse the @count @words after a statement's "=>": "ok", an error's name, or the values that the
 * statement should return. Return 0, or -1 after an error message.
 */
static int parse_expected(struct script *script, struct statement *st, const struct word *words,
			  size_t count)
{
	size_t i;

	st->expects = true;
	if (!count || count > MAX_VALUES)
		return complain(&st->place, "after => comes ok, an error, or up to %d values",
				MAX_VALUES);
	if (count == 1 && !words[0].quoted && !find_variable(script, words[0].text)) {
		if (parse_error_name(words[0].text, &st->expected_error))
			return 0;
		if (name_length(words[0].text) == words[0].length &&
		    !parse_number(words[0].text, &(uint32_t) { 0 }))
			return complain(&st->place, "unknown error or name '%.40s'; %s%s",
					words[0].text, "errors are like RC_ROOM or EDQUOT",
					advise_set(script, words[0].text).text);
	}
	st->expected_error = 0;
	for (i = 0; i < count; i++)
		if (parse_operand(script, st, APPEND(st->expected, st->nr_expected), &words[i],
				  words[i].quoted ? 't' : 'a'))
			return -1;
	return 0;
}

/*
 * If @st is a "repeat", "end" or "break", record where it jumps to. A "repeat" and its "end" get
 * each other's index in @partner, and a "break" gets that of its "repeat". Return 0, or -1 after
 * an error message if the loops do not nest properly.
 */
static int match_loops(struct script *script, struct statement *st)
{
	if (st->verb->traits & OPENS_LOOP) {
		if (script->nr_open == MAX_DEPTH)
			return complain(&st->place, "loops are nested more than %d deep",
					MAX_DEPTH);
		script->open_repeats[script->nr_open++] = script->nr_statements;
	} else if (st->verb->traits & CLOSES_LOOP) {
		if (!script->nr_open)
			return complain(&st->place, "'end' without 'repeat'");
		st->partner = script->open_repeats[--script->nr_open];
		script->statements[st->partner].partner = script->nr_statements;
	} else if (st->verb->traits & LEAVES_LOOP) {
		if (!script->nr_open)
			return complain(&st->place, "'break' without 'repeat'");
		st->partner = script->open_repeats[script->nr_open - 1];
	}
	return 0;
}

/* Return any "NAME =" and the first @count @words as one line, for --echo. The caller frees it. */
static char *join_words(const struct words *words, size_t count)
{
	char *text = NULL;
	size_t size, i;
	FILE *out = open_memstream(&text, &size);

	if (words->name)
		fprintf(out, "%s = ", words->name);
	for (i = 0; i < count; i++) {
		fputs(i ? " " : "", out);
		if (words->at[i].quoted)
			print_quoted(out, (const uint8_t *)words->at[i].text, words->at[i].length);
		else
			fputs(words->at[i].text, out);
	}
	fclose(out);
	return make_lines_printable(text);
}

/* Parse a line's @words into @st. Return 0, or -1 after an error message. */
static int parse_statement(struct script *script, struct statement *st, const struct words *words)
{
	const struct word *args = words->at + 1;
	size_t count = 0;

	if (!words->count)
		return complain(&st->place, "nothing follows '%s ='", words->name);
	st->verb = words->at[0].quoted ? NULL : find_verb(script, words->at[0].text);
	if (!st->verb)
		return complain(&st->place, "unknown %s '%.40s'; see 'z88ctl help%s'",
				script->file ? "statement" : "command", words->at[0].text,
				script->file ? " statements" : "");
	if (!script->file && (words->name || st->verb->traits & SCRIPTS_ONLY))
		return complain(&st->place, "'%s' only has a meaning in a script",
				words->name ? "=" : st->verb->name);
	if (words->name && !st->verb->yields)
		return complain(&st->place, "'%s' gives no value to name", st->verb->name);

	while (count + 1 < words->count &&
	       (args[count].quoted || strcmp(args[count].text, "=>") != 0))
		count++;
	if (st->verb->signature && parse_signature(script, st, args, count))
		return -1;
	if (st->verb->parse && st->verb->parse(script, st, args, count))
		return -1;
	if (count + 1 < words->count &&
	    parse_expected(script, st, args + count + 1, words->count - count - 2))
		return -1;
	if (match_loops(script, st))
		return -1;

	if (script->echo)
		st->source = join_words(words, count + 1);
	if (words->name) {
		st->target = declare_variable(script, words->name);
		if (st->target->is_unread)
			st->target->overridden_at = st->place.line;
		st->target->is_unread = false;
		st->target->declared = st->verb->yields;
		st->target->word = NULL;
	}
	return 0;
}

/*
 * The option --set can give a variable text in place of a number. Replace each such variable in
 * @words by its text. After "--set p=fast", for example, "mop p" becomes "mop fast". A variable is
 * expanded if it is a whole argument, or all that follows the "=" in one. Quoted arguments are left
 * alone.
 */
static void substitute_settings(const struct script *script, struct words *words)
{
	struct word *word;

	for (word = words->at + 1; word < words->at + words->count; word++) {
		char *text = word->quoted ? NULL : with_set_word(script, word->text);

		if (!text)
			continue;
		free(word->text);
		*word = (struct word) { .text = text, .length = strlen(text), .was_set = true };
	}
}

/*
 * Parse the @words of one line, and append the statement to @script. An empty line adds nothing.
 * Return 0, or -1 after an error message.
 */
static int add_statement(struct script *script, const struct place *place, struct words *words)
{
	struct statement st = { .place = *place };

	if (!words->count && !words->name)
		return 0;
	substitute_settings(script, words);
	if (parse_statement(script, &st, words)) {
		statement_free(&st);
		return -1;
	}
	*APPEND(script->statements, script->nr_statements) = st;
	script->nr_operands += st.nr_args + st.nr_expected;
	return 0;
}

/* Return 0 if @script is within the limits on its size, or -1 after a message about @place. */
static int check_length(const struct script *script, const struct place *place)
{
	if (script->nr_statements > MAX_STATEMENTS)
		return complain(place, "more than %d statements", MAX_STATEMENTS);
	if (script->nr_operands > MAX_OPERANDS)
		return complain(place, "more than %d arguments in all", MAX_OPERANDS);
	if (script->nr_bytes > MAX_SCRIPT_BYTES)
		return complain(place, "the script is longer than %d MiB", MAX_SCRIPT_BYTES >> 20);
	return 0;
}

int script_parse_line(struct script *script, const char *text, uint64_t line)
{
	const struct place place = { script->file, line };
	struct words words = {};
	int err = -1;

	if (lex(script, &place, text, &words) >= 0)
		err = add_statement(script, &place, &words);
	words_free(&words);
	script->nr_bytes += strlen(text) + 1;
	script->is_too_long = check_length(script, &place);
	return script->is_too_long ? -1 : err;
}

/* Return true if the first of @words is a verb that takes a text argument, as "write" does. */
static bool has_text(const struct script *script, const struct words *words)
{
	const struct verb *verb = find_verb(script, words->at[0].text);

	return verb && verb->signature && strchr(verb->signature, 't');
}

/*
 * "z88ctl mal" prints a pointer and a size, and a shell script may keep both in $x. Then "z88ctl
 * write $x hello" arrives as "write 7F:4000 256 hello", where the "256" is not meant as text to
 * write. Return true if the command-line argument @size is such a stray size, which should be
 * ignored. @words holds the arguments before @size, and @text is the one after it.
 */
static bool is_size_before_text(const struct words *words, const char *size, const char *text)
{
	return words->count == 2 && strchr(words->at[1].text, ':') &&
	       parse_number(size, &(uint32_t) { 0 }) && !strspn(text, "#;") &&
	       strncmp(text, "=>", 2) != 0;
}

int script_parse_words(struct script *script, char *const *args, size_t count)
{
	const struct place place = {};
	struct words words = {};
	int err = 0;
	size_t i;

	for (i = 0; i < count && !err; i++) {
		char *text = NULL;

		if (wants_text(script, &words)) {
			if (i + 1 < count && is_size_before_text(&words, args[i], args[i + 1]))
				i++;
			add_word(&words, args[i], strlen(args[i]), true);
			continue;
		}
		append_text(&text, "%s", args[i]);
		/* If the output of "mal" came as one argument, drop the size after the pointer. */
		if (words.count == 1 && has_text(script, &words) && i + 1 < count &&
		    strchr(text, ':'))
			*strchrnul(strchr(text, ':'), ' ') = 0;
		/* Lex the remaining arguments together, so that "S1," and "MUL" make one word. */
		while (words.count && !has_text(script, &words) && i + 1 < count)
			append_text(&text, " %s", args[++i]);
		err = lex(script, &place, text, &words);
		free(text);
	}
	err = MIN(err, 0);
	if (!err && !words.count)
		err = complain(&place, "no command; see z88ctl --help");
	if (!err)
		err = add_statement(script, &place, &words);
	words_free(&words);
	return err;
}

bool script_incomplete(const struct script *script)
{
	return script->nr_open;
}
