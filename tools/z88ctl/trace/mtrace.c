// SPDX-License-Identifier: GPL-2.0
/* glibc's mtrace: [@ CALLER] OPERATOR ADDRESS [SIZE], in hex. */
#include "formats.h"

/* A caller's path may hold anything, so look for the operator from the right. */
static const char *find_operator(const char *line)
{
	const char *at = line + strlen(line);

	if (*line != '@')
		return line;
	while (--at > line)
		if (strchr("+-<>!", *at) && strchr(" \t", at[-1]) && strchr(" \t", at[1]))
			return at;
	return line;
}

static bool scan_hex(const char **text, uint64_t *value)
{
	skip_blanks(text);
	*value = 0;
	if (skip_text(text, "(nil)"))
		return true;
	skip_text(text, "0x");
	return scan_digits(text, 16, value);
}

const char *read_mtrace(struct reader *reader, const char *line)
{
	const char *at = find_operator(line);
	struct pending *realloc = &reader->pending[0];
	const char operator = *at++;
	struct block_name name = {};
	bool broken, reallocates;
	uint64_t size = 0;

	if (operator == '=') {
		skip_blanks(&at);
		return skip_text(&at, "Start") || skip_text(&at, "End") ? NULL :
		       "expected '= Start' or '= End'";
	}
	if (!strchr("+-<>!", operator))
		return "expected one of mtrace's operators + - < > !";
	if (!scan_hex(&at, &name.id))
		return "expected an address: up to 64 bits of hex";
	if (strchr("+>!", operator) && !scan_hex(&at, &size))
		return "expected a size: up to 64 bits of hex";
	skip_blanks(&at);
	if (*at)
		return "unexpected text at the end of the line";

	/* After half a realloc the line itself may be sound. */
	broken = realloc->waiting != (operator == '>');
	reallocates = realloc->waiting && operator == '>';
	realloc->waiting = operator == '<';
	if (operator == '<') {
		realloc->old = name;
		realloc->line = reader->log->line;
	} else if (name.id && operator == '-') {
		op_log_release(reader->log, name);
	} else if (name.id && operator != '!') {
		op_log_alloc(reader->log, name, size, reallocates ? &realloc->old : NULL, false);
	}
	return broken ? "a realloc is '<' and then '>' on the next line" : NULL;
}
