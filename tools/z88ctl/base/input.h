/* SPDX-License-Identifier: GPL-2.0 */
/* Lines of a text file, however it was saved. Scripts and traces all come through here. */
#ifndef INPUT_H
#define INPUT_H

#include "compress.h"

#define MAX_LINE	65536

/* A place in a file, for messages. */
struct place {
	const char *file;	/* NULL for the command line */
	uint64_t line;
};

struct input {
	FILE *file;
	struct place place;
	char text[MAX_LINE + 4];	/* UTF-8, without its line ending */
	bool unterminated;		/* the file ended before the line did */
	bool damaged;			/* it is compressed, and broke off */
	bool has_nul;			/* a NUL byte, which @text shows as "?" */

	/* Private */
	unsigned int unit_size;
	bool big_endian;
	bool after_cr;
	uint8_t ahead[MAGIC_SIZE];
	size_t nr_ahead, next_ahead;
};

/* Print a message about @place; return -1. */
__printf(2, 3) int complain(const struct place *place, const char *format, ...);

/* These two return NULL after a message. The second takes @file over. */
struct input *input_open(const char *path);
struct input *input_from_file(FILE *file, const char *name);
void input_close(struct input *input);

/* 1 for a line, 0 at the end, -1 after a message. */
int input_next(struct input *input);

#endif
