/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading a text file line by line. The file may be compressed, may be in UTF-16 if it starts with
 * a byte-order mark, and may have any line ending. Scripts and traces are all read in this way.
 */
#ifndef INPUT_H
#define INPUT_H

#include "util.h"

#define MAX_LINE	65536

/* A small compressed file can hold any amount of text, and a pipe may never end. */
#define MAX_LINES	100000000
#define MAX_TEXT_BYTES	4000000000U

/* A file name and a line number, for messages. The line is 0 if the whole file is meant. */
struct place {
	const char *file;	/* NULL for the command line */
	uint64_t line;
};

/* A text file that is being read, and its current line. */
struct input {
	FILE *file;
	struct place place;
	char text[MAX_LINE + 1];	/* without its line ending */
	bool unterminated;		/* the file ended before the line did */
	const char *damage;		/* why the text ended before the file, or NULL */
	bool has_nul;			/* a NUL byte, which @text shows as "?" */

	/* Private */
	FILE *decompressed;		/* the contents of @file, or NULL if it is plain */
	FILE *stream;			/* the text: @file, @decompressed, or that as UTF-8 */
	uint64_t length;		/* the bytes of text so far */
	bool after_cr;			/* the last line ended in CR, so skip an LF */
};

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

/*
 * Return all the text of @input, without any byte-order mark, as a string that the caller frees.
 * If it is over @most bytes or cannot be read, print why and return NULL.
 */
char *input_read_all(struct input *input, size_t most);

#endif
