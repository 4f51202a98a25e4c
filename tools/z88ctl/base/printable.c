// SPDX-License-Identifier: GPL-2.0
/* Replacing the characters that would control a terminal, or hide or reorder other text. */
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "printable.h"

/*
 * Decode the UTF-8 character at @text into *@code, and return its length in bytes. Return 0 if the
 * bytes there are not the shortest encoding of a character.
 */
static size_t decode_utf8(const uint8_t *text, uint32_t *code)
{
	static const uint32_t lowest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	const size_t length = *text < 0x80 ? 1 : *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : 4;
	size_t i;

	*code = length == 1 ? *text : *text & 0xff >> length;
	for (i = 1; i < length; i++) {
		if (text[i] >> 6 != 2)
			return 0;
		*code = *code << 6 | (text[i] & 0x3f);
	}
	return *text >> 6 == 2 || *code < lowest[length] || *code > 0x10ffff ? 0 : length;
}

/* Return true if the character @code would control a terminal, or hide or reorder other text. */
static bool is_control(uint32_t code)
{
	static const struct code_range {
		uint32_t first, last;
	} ranges[] = {
		{ 0x00, 0x1f }, { 0x7f, 0x9f },		/* the C0 and C1 controls */
		{ 0x61c, 0x61c }, { 0x200e, 0x200f },	/* marks of direction */
		{ 0x200b, 0x200b }, { 0xfeff, 0xfeff },	/* spaces of no width */
		{ 0x2028, 0x202e },			/* line breaks, and direction overrides */
		{ 0x2060, 0x206f },			/* invisible operators, and isolates */
		{ 0xd800, 0xdfff },			/* surrogates, which UTF-8 must not hold */
		{ 0xfff9, 0xfffb }, { 0xe0000, 0xe007f },	/* annotations and tags */
		{}
	};
	const struct code_range *range;

	for (range = ranges; range->last; range++)
		if (code >= range->first && code <= range->last)
			return true;
	return false;
}

/* Replace each control character of @text that is not in @kept, and each bad byte, by "?". */
static char *replace_controls(char *text, const char *kept)
{
	const char *from = text;
	char *to = text;

	while (*from) {
		uint32_t code;
		size_t length = decode_utf8((const uint8_t *)from, &code);

		if (!length ||
		    (!(code >= ' ' && code <= '~') && is_control(code) && !strchr(kept, *from))) {
			*to++ = '?';
			from += length ?: 1;
			continue;
		}
		while (length--)
			*to++ = *from++;
	}
	*to = 0;
	return text;
}

char *make_printable(char *text)
{
	return replace_controls(text, "");
}

char *make_lines_printable(char *text)
{
	return replace_controls(text, "\t\n");
}

void warn_printable(int error, const char *format, ...)
{
	/* Not allocated, since this also reports that memory has run out. */
	char message[2 * PATH_MAX];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	fprintf(stderr, "%s: %s%s%s\n", program_invocation_short_name,
		make_lines_printable(message), error ? ": " : "", error ? strerror(error) : "");
}
