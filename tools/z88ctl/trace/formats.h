/* SPDX-License-Identifier: GPL-2.0 */
/* The reader of each format, and what they share. */
#ifndef FORMATS_H
#define FORMATS_H

#include <strings.h>

#include "op_log.h"

#define MAX_PENDING	64
#define SAMPLE_LINE	"malloc(40) = 0x20001000"

/* A call whose result is yet to come. */
struct pending {
	bool waiting;
	bool reallocates;
	struct block_name old;
	uint64_t size;
	uint64_t alignment;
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
const char *read_firmware_log(struct reader *reader, const char *line);

/* Whether a line looks like that format. */
bool is_mtrace(const char *line);
bool is_valgrind(const char *line);
bool is_firmware_log(const char *line);
/* Whether it has a call or a command too, so that the lines before it were mere output. */
bool proves_valgrind(const char *line);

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

static inline uint64_t product(uint64_t a, uint64_t b)
{
	return __builtin_mul_overflow(a, b, &a) ? UINT64_MAX : a;
}

/* A size: decimal, or hex after 0x. */
static inline bool scan_value(const char **text, uint64_t *value)
{
	skip_blanks(text);
	return scan_digits(text, skip_text(text, "0x") ? 16 : 10, value);
}

/* A pointer, as %p and %08x print it in any libc. */
static inline bool scan_hex(const char **text, uint64_t *value)
{
	skip_blanks(text);
	*value = 0;
	if (skip_text(text, "(nil)") || skip_text(text, "(null)") || skip_text(text, "NULL"))
		return true;
	skip_text(text, "0x");
	return scan_digits(text, 16, value);
}

/* Log a request that has had @address for its result. */
static inline void log_result(struct op_log *log, const struct pending *call, uint64_t address)
{
	const struct block_name name = { call->old.process, address };

	if (address)
		op_log_alloc(log, name, call->size, call->reallocates ? &call->old : NULL,
			     call->alignment);
	else if (call->reallocates && !call->size)
		op_log_release(log, call->old);
	else
		op_log_failed(log, name.process, call->size);
}

#endif
