/* SPDX-License-Identifier: GPL-2.0 */
/* The reader of each format, and what they share. */
#ifndef FORMATS_H
#define FORMATS_H

#include <strings.h>

#include "op_log.h"

#define MAX_PENDING	64

/* A call whose result is yet to come. */
struct pending {
	bool waiting;
	bool reallocates;
	bool aligned;
	struct block_name old;
	uint64_t size;
	uint64_t line;
};

struct reader {
	struct op_log *log;
	unsigned int header_lines;		/* of .rep, or of "z88ctl record" */
	bool fatal;				/* the problem is more than one bad line */
	struct pending pending[MAX_PENDING];	/* mtrace uses one; valgrind one a process */

	bool has_last_size;			/* .rep */
	uint64_t last_size;
	uint64_t sizeless, first_sizeless_line;

	bool awaits_closing;			/* z88ctl record */
	char **unseen;
	size_t nr_unseen;
};

/* One line of each format. They return NULL, or what is wrong with it. */
const char *read_mtrace(struct reader *reader, const char *line);
const char *read_rep(struct reader *reader, const char *line);
const char *read_valgrind(struct reader *reader, const char *line);
bool is_valgrind(const char *line);

static inline bool skip_text(const char **text, const char *expected)
{
	const bool found = !strncasecmp(*text, expected, strlen(expected));

	if (found)
		*text += strlen(expected);
	return found;
}

static inline void skip_blanks(const char **text)
{
	while (**text == ' ' || **text == '\t')
		++*text;
}

#endif
