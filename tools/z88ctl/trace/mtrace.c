// SPDX-License-Identifier: GPL-2.0
/* glibc's mtrace: [ANYTHING] OPERATOR ADDRESS [SIZE], in hex. */
#include "formats.h"

/* A caller's path or a terminal's time stamp may hold anything, so look from the right. */
static const char *find_operator(const char *line)
{
	const char *at = line + strlen(line);

	while (--at > line)
		if (strchr("=+-<>!", *at) && strchr(" \t", at[-1]) && strchr(" \t", at[1]))
			return at;
	return line;
}

bool is_mtrace(const char *line)
{
	const char *at = find_operator(line);
	const char operator = *at++;
	uint64_t number;

	skip_blanks(&at);
	if (operator == '=' ? !skip_text(&at, "Start") :
	    operator != '+' || !skip_text(&at, "0x") || !scan_hex(&at, &number) ||
	    !scan_hex(&at, &number))
		return false;
	skip_blanks(&at);
	return !*at;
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
		op_log_alloc(reader->log, name, size, reallocates ? &realloc->old : NULL, 0);
	} else if (operator != '-') {
		op_log_failed(reader->log, 0, size);
	}
	return broken ? "a realloc is '<' and then '>' on the next line" : NULL;
}
