/* SPDX-License-Identifier: GPL-2.0 */
/* The reader of each trace format, and the scanning functions that they share. */
#ifndef FORMATS_H
#define FORMATS_H

#include "base/number.h"
#include "op_log.h"

#define MAX_PENDING	64
#define SAMPLE_LINE	"malloc(40) = 0x20001000"

/*
 * A call that has been read only in part. valgrind prints a call's arguments and its result
 * separately, and mtrace prints a realloc on two lines, so the first part waits here.
 */
struct pending {
	bool waiting;
	bool reallocates_null;	/* it is realloc(NULL, n); only for valgrind */
	struct request request;
	uint64_t line;
};

/* The state that a format's read_*() function keeps from one line of a trace to the next. */
struct reader {
	struct op_log *log;
	unsigned int header_lines;		/* how many lines of a header have been read */
	bool fatal;				/* the whole file is unusable, not just one line */
	unsigned int pointer_bytes;		/* 0 unless the trace has said */
	struct pending pending[MAX_PENDING];	/* one for mtrace; one per process for valgrind */

	/* Only for .rep files */
	bool has_last_size;
	uint64_t last_size;
	struct occurrences sizeless;	/* requests that leave out their size */

	/* Only for traces from z88ctl record */
	bool awaits_closing;	/* the recording's last line is still to come */
	char **unseen;		/* the texts of its "Not recorded:" lines */
	size_t nr_unseen;
};

/*
 * Each of these parses one @line of its trace format, and adds the calls on it to @reader->log.
 * It returns NULL, or a message that says what is wrong with the line.
 */
const char *read_mtrace(struct reader *reader, const char *line);
const char *read_rep(struct reader *reader, const char *line);
const char *read_valgrind(struct reader *reader, const char *line);
const char *read_firmware_log(struct reader *reader, const char *line);

/* Each of these returns true if @line is typical of its format. */
bool is_mtrace(const char *line);
bool is_valgrind(const char *line);
bool is_firmware_log(const char *line);

/*
 * Return true if @line can only come from valgrind: it is a call, or the "Command:" line that
 * starts a process. A program under valgrind may print lines that look like a firmware's log, so
 * this overrules an earlier decision that the file is one.
 */
bool proves_valgrind(const char *line);

/*
 * Return true if @text starts with what looks like a call of some allocation function, known or
 * not, such as "pool_alloc(3, 40) = 0x2000". The readers use this to warn of calls that they
 * cannot parse, which would otherwise be skipped silently.
 */
bool looks_like_allocation(const char *text);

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
