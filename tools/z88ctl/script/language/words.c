// SPDX-License-Identifier: GPL-2.0
/* The lexer, which splits a line of a script into words. */
#include <ctype.h>

#include "names.h"
#include "words.h"

/*
 * How to lex the next word. A character in @comments starts a comment. One in @joiners joins what
 * is on either side of it into one word, even across spaces, as in "S1, MUL".
 */
struct syntax {
	const char *comments;
	const char *joiners;
};

static const char *skip_space(const char *text)
{
	return text + strspn(text, " \t\v\f");
}

void add_word(struct words *words, const char *text, size_t length, bool quoted)
{
	words->at[words->count++] = (struct word) {
		memcpy(xcalloc(length + 1, 1), text, length), length, quoted
	};
}

void words_free(struct words *words)
{
	free(words->name);
	while (words->count)
		free(words->at[--words->count].text);
}

/* Read the escape after a backslash, and move *@text past it. Return its byte, or -1 if unknown. */
static int scan_escape(const char **text)
{
	static const char written[] = "nrt0\\\"", meant[] = "\n\r\t\0\\\"";
	const char *at = *text, *simple = *at ? strchr(written, *at) : NULL;

	if (simple) {
		++*text;
		return meant[simple - written];
	}
	if (*at != 'x' || !isxdigit((uint8_t)at[1]) || !isxdigit((uint8_t)at[2]))
		return -1;
	*text += 3;
	return (int)strtol((char[]) { at[1], at[2], 0 }, NULL, 16);
}

/*
 * Read the quoted string at *@text into @to, without its quotes and with its escapes decoded, and
 * move *@text past it. Return its length, or -1 after an error message.
 */
static ssize_t scan_string(const struct place *place, const char **text, char *to)
{
	const char *at = *text + 1;
	ssize_t length = 0;

	while (*at != '"') {
		int byte = (uint8_t)*at++;

		if (!byte)
			return complain(place, "the string has no closing quote");
		if (byte == '\\')
			byte = scan_escape(&at);
		if (byte < 0)
			return complain(place, "unknown escape; there are %s",
					"\\n \\r \\t \\0 \\\\ \\\" \\xHH");
		to[length++] = (char)byte;
	}
	*text = at + 1;
	return length;
}

/*
 * Read the unquoted word at *@text into @to, and move *@text past it. "=>" is always a word of
 * its own. Return the length, or -1 after an error message.
 */
static ssize_t scan_word(const struct place *place, const struct syntax *syntax, const char **text,
			 char *to)
{
	const char *at = *text;
	ssize_t length = 0;

	if (!strncmp(at, "=>", 2)) {
		*text += 2;
		memcpy(to, "=>", 3);
		return 2;
	}
	while (*at && !strchr(syntax->comments, *at) && strncmp(at, "=>", 2) != 0) {
		const char *next = skip_space(at);

		if ((uint8_t)*at > 0x7f)
			return complain(place, "a character that is not ASCII, outside quotes; %s",
					"is it a no-break space or a typographic quote?");
		if (next == at)
			to[length++] = *at++;
		else if (strspn(next, syntax->joiners) || strchr(syntax->joiners, to[length - 1]))
			at = next;	/* "S1, MUL" is one word */
		else
			break;
	}
	*text = at;
	return length;
}

bool wants_text(const struct script *script, const struct words *words)
{
	const struct verb *verb = words->count ? find_verb(script, words->at[0].text) : NULL;
	const char *types = verb ? verb->signature : NULL;

	return types && words->count <= strlen(types) && types[words->count - 1] == 't';
}

/*
 * Return the lexer's rules for the next word of a line, given the @words so far: which characters
 * start a comment, and which join two words into one. The rules depend on the verb. "#" always
 * starts a comment, and ";" does except in a text argument. "," and "|" always join, as in "S1,
 * MUL". "+" joins only if the verb takes flags, since elsewhere it is an operator or a part of a
 * text.
 */
static struct syntax syntax_after(const struct script *script, const struct words *words)
{
	const struct verb *verb = words->count ? find_verb(script, words->at[0].text) : NULL;
	const bool has_flags = verb && (verb->traits & OPENS_POOL ||
					(verb->signature && strpbrk(verb->signature, "fw")));

	return (struct syntax) { wants_text(script, words) ? "#" : "#;", has_flags ? ",|+" : ",|" };
}

int lex(const struct script *script, const struct place *place, const char *text,
	struct words *words)
{
	char *buffer = xcalloc(strlen(text) + 1, 1);
	const char *after_name;
	ssize_t length = 0;

	text = skip_space(text);
	after_name = skip_space(text + name_length(text));
	if (!words->count && name_length(text) && *after_name == '=' && after_name[1] != '>') {
		free(words->name);
		words->name = xasprintf("%.*s", (int)name_length(text), text);
		text = after_name + 1;
	}
	for (text = skip_space(text); *text; text = skip_space(text)) {
		const struct syntax syntax = syntax_after(script, words);
		const bool quoted = *text == '"';

		if (strchr(syntax.comments, *text))
			break;
		if (words->count == MAX_WORDS)
			length = complain(place, "more than %d words", MAX_WORDS);
		else if (quoted)
			length = scan_string(place, &text, buffer);
		else
			length = scan_word(place, &syntax, &text, buffer);
		if (length < 0)
			break;
		add_word(words, buffer, length, quoted);
	}
	free(buffer);
	return length < 0 ? -1 : !!*text;
}
