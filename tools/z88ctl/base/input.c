// SPDX-License-Identifier: GPL-2.0
/* Reading the lines of a text file, and quoting them safely in messages. */
#include <ctype.h>
#include <iconv.h>
#include <stdarg.h>

#include "compress.h"
#include "input.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"
#define DOS_END_OF_FILE	0x1a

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
 * Copy up to MAGIC_SIZE of the next bytes of @file to @start, without consuming them, and return
 * their number. Stop at the end of a line: whoever is writing to us through a pipe may be waiting
 * for the answer to that line, so reading more could block for ever.
 */
static size_t peek(FILE *file, char *start)
{
	size_t length = 0, i;
	int byte = 0;

	while (length < MAGIC_SIZE && byte != '\n' && (byte = getc(file)) != EOF)
		start[length++] = (char)byte;
	for (i = length; i--;)
		ungetc((uint8_t)start[i], file);
	return length;
}

/* The state of a stream that converts UTF-16 to UTF-8. */
struct converter {
	FILE *file;
	iconv_t iconv;
	const char **problem;
	size_t length;		/* the bytes in @buffer that are still to be converted */
	char buffer[4096];
};

static ssize_t read_converted(void *cookie, char *to, size_t size)
{
	struct converter *c = cookie;
	char *from = c->buffer;
	size_t room = size;

	c->length += fread(c->buffer + c->length, 1, sizeof(c->buffer) - c->length, c->file);
	iconv(c->iconv, &from, &c->length, &to, &room);
	memmove(c->buffer, from, c->length);
	if (room == size && c->length && !*c->problem)
		*c->problem = "the UTF-16 text is cut short or damaged";
	return ferror(c->file) ? -1 : (ssize_t)(size - room);
}

static int close_converter(void *cookie)
{
	struct converter *c = cookie;

	iconv_close(c->iconv);
	free(c);
	return 0;
}

static FILE *open_converter(FILE *file, const char **problem)
{
	struct converter *c = xcalloc(1, sizeof(*c));

	*c = (struct converter) { file, iconv_open("UTF-8", "UTF-16"), problem };
	if ((intptr_t)c->iconv == -1)
		err(EXIT_USAGE, "iconv cannot convert from UTF-16 here");
	return checked(fopencookie(c, "r", (cookie_io_functions_t) {
		.read = read_converted, .close = close_converter
	}));
}

struct input *input_from_file(FILE *file, const char *name)
{
	struct input *input = xcalloc(1, sizeof(*input));
	char start[MAGIC_SIZE];
	size_t length = peek(file, start);

	input->file = file;
	input->stream = file;
	input->place.file = name;
	if (is_compressed(start, length)) {
		input->decompressed = open_decompressor(file, &input->damage);
		input->stream = input->decompressed;
		length = peek(input->stream, start);
	}
	if (length >= 2 && (!memcmp(start, "\xff\xfe", 2) || !memcmp(start, "\xfe\xff", 2)))
		input->stream = open_converter(input->stream, &input->damage);
	if (!ferror(file))
		return input;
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
	if (input->stream != (input->decompressed ?: input->file))
		fclose(input->stream);
	if (input->decompressed)
		fclose(input->decompressed);
	if (input->file != stdin)
		fclose(input->file);
	free(input);
}

/*
 * Return true if the @length bytes at @line have several letters or digits, and a NUL between
 * every two characters, as in UTF-16 and UTF-32. The noise on a serial line does not look so.
 */
static bool is_wide_text(const char *line, size_t length)
{
	size_t letters = 0, i;

	for (i = 0; i < length; i++) {
		if (i && line[i - 1] && line[i])
			return false;
		letters += !!isalnum((uint8_t)line[i]);
	}
	return letters >= 3;
}

/* Make a string of the line of @length bytes that is in @input->text. Return its new length. */
static size_t tidy_line(struct input *input, size_t length)
{
	char *text = input->text;
	size_t i, marks = 0;

	for (i = 0; input->has_nul && i < length; i++)
		if (!text[i])
			text[i] = '?';
	text[length] = 0;
	/* Drop byte-order marks. Files joined with cat have them on later lines too. */
	while (!strncmp(text + marks, BYTE_ORDER_MARK, 3))
		marks += 3;
	if (marks)
		memmove(text, text + marks, length - marks + 1);
	return length - marks;
}

int input_next(struct input *input)
{
	FILE *stream = input->stream;
	int byte = getc_unlocked(stream);
	size_t length = 0;

	if (input->after_cr && byte == '\n')
		byte = getc_unlocked(stream);
	input->place.line++;
	for (; byte != EOF && byte != '\n' && byte != '\r'; byte = getc_unlocked(stream)) {
		if (length == MAX_LINE)
			return complain(&input->place, "the line is longer than %d bytes",
					MAX_LINE);
		input->text[length++] = (char)byte;
	}
	if (ferror(input->file))
		return complain(&input->place, "%s", strerror(errno));
	input->length += length + 1;
	input->has_nul = memchr(input->text, 0, length);
	if (input->has_nul && is_wide_text(input->text, length))
		return complain(&input->place, "%s; convert it to UTF-8 with iconv",
				"this is UTF-32, or UTF-16 with no byte-order mark");

	if (byte == EOF && length && input->text[length - 1] == DOS_END_OF_FILE)
		length--;
	input->after_cr = byte == '\r';
	if (!tidy_line(input, length) && byte == EOF) {
		input->place.line--;
		return 0;
	}
	if (input->place.line > MAX_LINES || input->length > MAX_TEXT_BYTES)
		return complain(&input->place, "a file may have at most %s",
				"100,000,000 lines, and 4 GB of text");
	input->unterminated = byte == EOF;
	return 1;
}

char *input_read_all(struct input *input, size_t most)
{
	char *text = xcalloc(most + 2, 1);
	const size_t length = fread(text, 1, most + 1, input->stream);

	if (ferror(input->file) || input->damage)
		complain(&input->place, "%s", input->damage ?: strerror(errno));
	else if (length > most)
		complain(&input->place, "the file has more than %zu MiB of text", most >> 20);
	else if (strlen(text) != length)
		complain(&input->place, "%s; convert it to UTF-8 with iconv",
			 "this is binary, or UTF-32, or UTF-16 with no byte-order mark");
	else if (!strncmp(text, BYTE_ORDER_MARK, 3))
		return memmove(text, text + 3, length - 2);
	else
		return text;
	free(text);
	return NULL;
}
