/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading a text file line by line. The file may be compressed, may be in UTF-8, UTF-16 or
 * UTF-32, and may have any line ending. Scripts and traces are all read in this way.
 */
#ifndef INPUT_H
#define INPUT_H

#include "compress.h"

#define MAX_LINE	65536

/* A file name and a line number, for messages. The line is 0 if the whole file is meant. */
struct place {
	const char *file;	/* NULL for the command line */
	uint64_t line;
};

/* A text file that is being read, and its current line. */
struct input {
	FILE *file;
	struct place place;
	char text[MAX_LINE + 4];	/* UTF-8, without its line ending */
	bool unterminated;		/* the file ended before the line did */
	const char *damage;		/* why decompression stopped early, or NULL */
	bool has_nul;			/* a NUL byte, which @text shows as "?" */

	/* Private */
	unsigned int unit_size;		/* bytes in a code unit: 1, 2 or 4 */
	bool big_endian;
	bool after_cr;			/* the last line ended in CR, so skip an LF */
	uint8_t ahead[MAGIC_SIZE];	/* the first bytes, read to detect the format */
	size_t nr_ahead, next_ahead;
};

/*
 * Make @text, which came from a file or a user, safe to show on one line of a terminal or a page.
 * Each control character, each that hides or reorders text, and each byte that is not UTF-8 is
 * replaced in place by "?". Return @text.
 */
char *make_printable(char *text);

/* Print an error message, after the file and line of @place. Always return -1. */
__printf(2, 3) int complain(const struct place *place, const char *format, ...);

/* Open the file at @path, or standard input for "-". On failure, print why and return NULL. */
struct input *input_open(const char *path);

/*
 * Start reading the open @file, which messages will call @name. input_close() closes @file,
 * unless it is stdin. On failure, print why, close @file in the same way and return NULL.
 */
struct input *input_from_file(FILE *file, const char *name);
void input_close(struct input *input);

/*
 * Read a line into @input->text. Return 1, 0 at the end of the file, or -1 after an error
 * message.
 */
int input_next(struct input *input);

#endif
