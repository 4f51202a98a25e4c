// SPDX-License-Identifier: GPL-2.0
/* Reading lines in any encoding, and messages about a place in a file. */
#include <ctype.h>
#include <stdarg.h>

#include "input.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define DOS_END_OF_FILE	0x1a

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
	static const struct {
		uint32_t first, last;
	} ranges[] = {
		{ 0x00, 0x1f }, { 0x7f, 0x9f },		/* the C0 and C1 controls */
		{ 0x61c, 0x61c }, { 0x200e, 0x200f },	/* marks of direction */
		{ 0x200b, 0x200b }, { 0xfeff, 0xfeff },	/* spaces of no width */
		{ 0x2028, 0x202e },			/* line breaks, and overrides of direction */
		{ 0x2060, 0x206f },			/* invisible operators, and isolates */
		{ 0xd800, 0xdfff },			/* surrogates, which UTF-8 must not hold */
		{ 0xfff9, 0xfffb }, { 0xe0000, 0xe007f },	/* annotations and tags */
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(ranges); i++)
		if (code >= ranges[i].first && code <= ranges[i].last)
			return true;
	return false;
}

char *make_printable(char *text)
{
	const char *from = text;
	char *to = text;

	while (*from) {
		uint32_t code;
		size_t length = decode_utf8((const uint8_t *)from, &code);

		if (!length || (!(code >= ' ' && code <= '~') && is_control(code))) {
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

int complain(const struct place *place, const char *format, ...)
{
	char message[400];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	/* The message may quote a file, which must not be able to send terminal escape codes. */
	make_printable(message);

	fflush(stdout);
	if (!place->file)
		warnx("%s", message);
	else if (!place->line)
		warnx("%s: %s", place->file, message);
	else
		warnx("%s:%llu: %s", place->file, (unsigned long long)place->line, message);
	return -1;
}

/*
 * Tell from the file's first bytes whether it is UTF-8, UTF-16 or UTF-32, and its byte order.
 * Scripts and traces start with an ASCII character, so even without a byte-order mark the
 * positions of the zero bytes show the encoding.
 */
static void detect_encoding(struct input *input)
{
	const uint8_t *first = input->ahead;

	input->unit_size = 1;
	if (input->nr_ahead < 2)
		return;
	input->big_endian = !first[0] || (first[0] == 0xfe && first[1] == 0xff);
	if (input->big_endian || !first[1] || (first[0] == 0xff && first[1] == 0xfe))
		input->unit_size = 2;
	if (input->unit_size == 2 && input->nr_ahead >= 4 &&
	    !memcmp(input->big_endian ? first : first + 2, "\0", 2))
		input->unit_size = 4;
}

/*
 * Read the file's first few bytes into @input->ahead, to detect its compression and encoding.
 * Stop early at the end of a short first line of plain text: whoever is writing to us through a
 * pipe may be waiting for the answer to that line, so reading more could block for ever.
 */
static void read_ahead(struct input *input)
{
	bool plain = true;
	int byte;

	for (input->nr_ahead = 0; input->nr_ahead < sizeof(input->ahead);) {
		byte = getc(input->file);
		if (byte == EOF)
			break;
		input->ahead[input->nr_ahead++] = byte;
		if (plain && byte == '\n' && input->nr_ahead > 1)
			break;
		if (!isprint(byte))
			plain = false;
	}
}

struct input *input_from_file(FILE *file, const char *name)
{
	struct input *input = xcalloc(1, sizeof(*input));
	FILE *contents;

	input->file = file;
	input->place.file = name;
	read_ahead(input);
	contents = open_decompressor(file, input->ahead, input->nr_ahead, &input->damage);
	if (contents) {
		input->file = contents;
		read_ahead(input);
	}
	if (!ferror(input->file)) {
		detect_encoding(input);
		return input;
	}
	complain(&input->place, "%s", strerror(errno));
	input_close(input);
	return NULL;
}

struct input *input_open(const char *path)
{
	FILE *file;

	if (!strcmp(path, "-"))
		return input_from_file(stdin, "<stdin>");
	file = fopen(path, "re");
	if (!file) {
		warn("%s", path);
		return NULL;
	}
	return input_from_file(file, path);
}

void input_close(struct input *input)
{
	if (input->file != stdin)
		fclose(input->file);
	free(input);
}

static int next_byte(struct input *input)
{
	if (input->next_ahead < input->nr_ahead)
		return input->ahead[input->next_ahead++];
	return getc_unlocked(input->file);
}

/* Return the next code unit (a byte of UTF-8, 16 bits of UTF-16 or 32 of UTF-32), or EOF. */
static int64_t next_unit(struct input *input)
{
	int64_t unit = 0;
	unsigned int i;

	for (i = 0; i < input->unit_size; i++) {
		const int64_t byte = next_byte(input);

		if (byte == EOF)
			return EOF;
		unit = input->big_endian ? unit << 8 | byte : unit | byte << 8 * i;
	}
	return unit;
}

/*
 * Convert the non-ASCII UTF-16 or UTF-32 character that begins with the unit @code to UTF-8 at
 * @to. If @code starts a surrogate pair, read the other half. Return the number of bytes stored.
 */
static size_t store_wide(struct input *input, int64_t code, char *to)
{
	size_t length, i;

	if ((code & ~0x3ff) == 0xd800)
		code = 0x10000 + ((code & 0x3ff) << 10 | (next_unit(input) & 0x3ff));
	if (code > 0x10ffff)
		code = 0xfffd;
	length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
	for (i = length - 1; i; i--, code >>= 6)
		to[i] = (char)(0x80 | (code & 0x3f));
	to[0] = (char)(0xf00 >> length | code);
	return length;
}

int input_next(struct input *input)
{
	int64_t unit = next_unit(input);
	char *text = input->text;
	size_t length = 0;

	if (input->after_cr && unit == '\n')
		unit = next_unit(input);
	input->place.line++;
	input->has_nul = false;
	for (; unit != EOF && unit != '\n' && unit != '\r'; unit = next_unit(input)) {
		if (length >= MAX_LINE)
			return complain(&input->place, "the line is longer than %d bytes",
					MAX_LINE);
		if (!unit)
			input->has_nul = true;
		if (unit < 0x80 || input->unit_size == 1)
			text[length++] = (char)(unit ?: '?');
		else
			length += store_wide(input, unit, text + length);
	}
	if (ferror(input->file))
		return complain(&input->place, "%s", strerror(errno));

	if (unit == EOF && length && text[length - 1] == DOS_END_OF_FILE)
		length--;
	text[length] = 0;
	/* Drop byte-order marks. Files joined with cat have them on later lines too. */
	while (!strncmp(text, BYTE_ORDER_MARK, 3)) {
		length -= 3;
		memmove(text, text + 3, length + 1);
	}
	input->after_cr = unit == '\r';
	if (unit == EOF && !length) {
		input->place.line--;
		return 0;
	}
	input->unterminated = unit == EOF;
	return 1;
}
