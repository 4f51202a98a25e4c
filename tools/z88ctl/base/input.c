// SPDX-License-Identifier: GPL-2.0
/* Reading lines in any encoding, and messages about a place in a file. */
#include <ctype.h>
#include <stdarg.h>

#include "input.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define DOS_END_OF_FILE	0x1a

int complain(const struct place *place, const char *format, ...)
{
	char message[400], *at;
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	/* It quotes the file, which must not get to drive the terminal. */
	for (at = message; *at; at++)
		if (iscntrl((uint8_t)*at))
			*at = '?';

	fflush(stdout);
	if (!place->file)
		warnx("%s", message);
	else if (!place->line)
		warnx("%s: %s", place->file, message);
	else
		warnx("%s:%llu: %s", place->file, (unsigned long long)place->line, message);
	return -1;
}

/* Our formats start with ASCII, so even without a mark the zero bytes tell the encoding. */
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

/* Not beyond a first line of plain text, whose writer may be waiting for our answer. */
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
		plain &= isprint(byte) != 0;
	}
}

struct input *input_from_file(FILE *file, const char *name)
{
	struct input *input = xcalloc(1, sizeof(*input));
	FILE *contents;

	input->file = file;
	input->place.file = name;
	read_ahead(input);
	contents = open_decompressor(file, input->ahead, input->nr_ahead, &input->damaged);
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

/* A byte, or a code unit of UTF-16 or UTF-32; negative at the end. */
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

/* Store a character of a wide encoding as UTF-8; return its length. */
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
		input->has_nul |= !unit;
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
	/* Files joined with cat have marks on later lines too. */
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
