/* SPDX-License-Identifier: GPL-2.0 */
/* What the reader of a trace format provides, and the scanning functions that they all share. */
#ifndef FORMATS_H
#define FORMATS_H

#include <ctype.h>

#include "base/number.h"
#include "op_log.h"

#define MAX_PENDING	64
#define MAX_SUSPECTS	256
#define SAMPLE_LINE	"malloc(40) = 0x20001000"

/*
 * A call that has been read only in part. valgrind prints a call's arguments and its result
 * separately, and mtrace prints a realloc on two lines, so the first part waits here.
 */
struct pending {
	bool waiting;
	bool reallocates_null;	/* it is realloc(NULL, n); only for valgrind */
	uint64_t last_result;	/* of the call before; only for valgrind */
	struct request request;
	uint64_t line;
};

/* A line of a device's log that has the shape of an allocation, but of no function that we know. */
struct suspect {
	uint64_t line, size, address;
};

/* The state that a format's functions keep from one line of a trace to the next. */
struct reader {
	struct op_log *log;
	bool fatal;				/* the whole file is unusable, not just one line */
	struct occurrences unreadable;		/* see note_unreadable() */
	const char *problem;			/* of the first of those, or of the fatal one */
	bool at_proper_end;			/* the format says that nothing need follow */
	unsigned int pointer_bytes;		/* 0 unless the trace has said */
	struct pending pending[MAX_PENDING];	/* one for mtrace; one per process for valgrind */

	/* Only for .rep files */
	unsigned int header_lines;		/* how many have been read */
	uint64_t announced_calls;		/* the header's third number */
	bool has_last_size;
	uint64_t last_size;
	struct occurrences sizeless;		/* requests that leave out their size */

	/* Only for a device's log: those that came before any address of the heap was known */
	struct suspect suspects[MAX_SUSPECTS];
	size_t nr_suspects;

	/* Only for traces from z88ctl record */
	bool awaits_closing;			/* the recording's last line is still to come */
	char *unseen;				/* its "Not recorded:" lines, as warnings */
};

/* How strongly one line suggests that a file is in some format. */
enum evidence {
	EVIDENCE_NONE,
	EVIDENCE_HINT,		/* enough to try the format, if nothing else is known */
	EVIDENCE_TYPICAL,	/* but a program's own output could look the same */
	EVIDENCE_PROOF,
};

struct format {
	const char *name;
	enum evidence (*evidence)(const char *line);
	/* Add the calls on @line to @reader->log. Return NULL, or what is wrong with the line. */
	const char *(*read)(struct reader *reader, const char *line);
	/* Called after the last line, if set. Return NULL, or why the file is unusable. */
	const char *(*finish)(struct reader *reader);
	bool has_comments;	/* lines that start with "#" */
	bool may_be_output;	/* its lines may be what a program printed under valgrind */
};

extern const struct format recording_format, mtrace_format, valgrind_format, log_format, rep_format;

/*
 * Count the trace's line number @line as unreadable, because of @problem. Only one problem is shown
 * to the user: the first, unless a later one makes the whole file unusable.
 */
static inline void note_unreadable(struct reader *reader, const char *problem, uint64_t line)
{
	if (!reader->unreadable.count++ || reader->fatal || line < reader->unreadable.first_line) {
		reader->problem = problem;
		reader->unreadable.first_line = line;
	}
}

/* Return how many letters, digits and underscores @text starts with. */
static inline size_t word_length(const char *text)
{
	size_t length = 0;

	while (isalnum((uint8_t)text[length]) || text[length] == '_')
		length++;
	return length;
}

static inline void skip_blanks(const char **text)
{
	while (**text == ' ' || **text == '\t')
		++*text;
}

/* Return @a times @b, or UINT64_MAX if that overflows. */
static inline uint64_t product(uint64_t a, uint64_t b)
{
	return __builtin_mul_overflow(a, b, &a) ? UINT64_MAX : a;
}

/* Read a size, in decimal or in hex after 0x, and move past it. Return false if there is none. */
static inline bool scan_value(const char **text, uint64_t *value)
{
	skip_blanks(text);
	return scan_digits(text, skip_text(text, "0x") ? 16 : 10, value);
}

/* Read a pointer, as any C library prints %p or %08x. Return false if there is none. */
static inline bool scan_hex(const char **text, uint64_t *value)
{
	skip_blanks(text);
	*value = 0;
	if (skip_text(text, "(nil)") || skip_text(text, "(null)") || skip_text(text, "NULL"))
		return true;
	skip_text(text, "0x");
	return scan_digits(text, 16, value);
}

#endif
