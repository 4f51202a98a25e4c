// SPDX-License-Identifier: GPL-2.0
/* Words into statements. Every mistake that can be seen here is, before anything runs. */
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

static int parse_signature(struct script *script, struct statement *st, const struct word *words,
			   size_t count)
{
	const char *types = st->verb->signature;
	const size_t required = strcspn(types, "|");
	size_t i;

	if (count < required || count > strlen(types) - !!types[required])
		return complain_of_usage(st);
	for (i = 0; i < count; i++)
		if (parse_operand(script, st, APPEND(st->args, st->nr_args), &words[i],
				  types[i < required ? i : i + 1]))
			return -1;
	return 0;
}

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
			return complain(&st->place, "unknown error or name '%.40s'; %s",
					words[0].text, "errors are like RC_ROOM or EDQUOT");
	}
	st->expected_error = 0;
	for (i = 0; i < count; i++)
		if (parse_operand(script, st, APPEND(st->expected, st->nr_expected), &words[i],
				  words[i].quoted ? 't' : 'a'))
			return -1;
	return 0;
}

static int nest(struct script *script, struct statement *st)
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
	return text;
}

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
	if (script->nr_statements == MAX_STATEMENTS)
		return complain(&st->place, "more than %d statements", MAX_STATEMENTS);

	while (count + 1 < words->count &&
	       (args[count].quoted || strcmp(args[count].text, "=>") != 0))
		count++;
	if ((st->verb->signature && parse_signature(script, st, args, count)) ||
	    (st->verb->parse && st->verb->parse(script, st, args, count)) ||
	    (count + 1 < words->count &&
	     parse_expected(script, st, args + count + 1, words->count - count - 2)) ||
	    nest(script, st))
		return -1;

	if (script->options->echo)
		st->source = join_words(words, count + 1);
	if (words->name) {
		st->target = declare_variable(script, words->name);
		if (st->target->is_unread)
			complain(&st->place, "warning: this overrides --set %s", words->name);
		st->target->is_unread = false;
		st->target->declared = st->verb->yields;
		st->target->word = NULL;
	}
	return 0;
}

/* Put in the words that --set has given to names: for an argument, or after its "=". */
static void put_in_set_words(const struct script *script, struct words *words)
{
	struct word *word;

	for (word = words->at + 1; word < words->at + words->count; word++) {
		const char *equals = strchr(word->text, '=');
		const char *name = equals ? equals + 1 : word->text;
		const struct variable *variable = find_variable(script, name);
		char *text = word->text;

		if (word->quoted || !variable || !variable->word)
			continue;
		word->text = xasprintf("%.*s%s", (int)(name - text), text, variable->word);
		word->length = strlen(word->text);
		word->was_set = true;
		free(text);
	}
}

/* Takes @words over. @err is from reading them. */
static int add_statement(struct script *script, const struct place *place, struct words *words,
			 int err)
{
	struct statement st = { .place = *place };

	if (!err && (words->count || words->name)) {
		put_in_set_words(script, words);
		err = parse_statement(script, &st, words);
		if (err)
			statement_free(&st);
		else
			*APPEND(script->statements, script->nr_statements) = st;
	}
	words_free(words);
	return err;
}

int script_parse_line(struct script *script, const char *text, uint64_t line)
{
	const struct place place = { script->file, line };
	struct words words = {};

	return add_statement(script, &place, &words, MIN(lex(script, &place, text, &words), 0));
}

static bool has_text(const struct script *script, const struct words *words)
{
	const struct verb *verb = find_verb(script, words->at[0].text);

	return verb && verb->signature && strchr(verb->signature, 't');
}

/* What "mal" printed is a pointer and a size, and both may stand before a text. */
static bool is_size_before_text(const struct words *words, const char *size, const char *text)
{
	return words->count == 2 && strchr(words->at[1].text, ':') && text &&
	       parse_number(size, &(uint32_t) { 0 }) && !strspn(text, "#;") &&
	       strncmp(text, "=>", 2) != 0;
}

/* The shell has done the quoting: where a verb wants text, an argument is taken as it is. */
int script_parse_words(struct script *script, char *const *args, size_t count)
{
	const struct place place = {};
	struct words words = {};
	int err = 0;
	size_t i;

	for (i = 0; i < count && !err; i++) {
		char *text = NULL;

		if (wants_text(script, &words)) {
			i += is_size_before_text(&words, args[i],
						 i + 1 < count ? args[i + 1] : NULL);
			add_word(&words, args[i], strlen(args[i]), true);
			continue;
		}
		/* "S1," and "MUL" are one word here too. */
		append_text(&text, "%s", args[i]);
		if (words.count == 1 && has_text(script, &words) && i + 1 < count &&
		    strchr(text, ':'))
			*strchrnul(strchr(text, ':'), ' ') = 0;
		while (words.count && !has_text(script, &words) && i + 1 < count)
			append_text(&text, " %s", args[++i]);
		err = lex(script, &place, text, &words);
		free(text);
	}
	err = MIN(err, 0);
	if (!err && !words.count)
		err = complain(&place, "no command; see z88ctl --help");
	return add_statement(script, &place, &words, err);
}

bool script_incomplete(const struct script *script)
{
	return script->nr_open;
}

int script_parse(struct script *script, struct input *input)
{
	int more;

	while ((more = input_next(input)) > 0) {
		if (input->has_nul)
			return complain(&input->place, "a NUL byte: this is not a text file");
		if (script_parse_line(script, input->text, input->place.line))
			return -1;
	}
	if (!more && input->damage)
		return complain(&input->place, "the compressed data is cut short or damaged");
	if (!more && script->nr_open)
		return complain(&script->statements[script->open_repeats[0]].place,
				"'repeat' without 'end'");
	if (!more)
		warn_of_unread_settings(script);
	return more;
}
