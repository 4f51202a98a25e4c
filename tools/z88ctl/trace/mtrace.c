// SPDX-License-Identifier: GPL-2.0
/* The log of glibc's mtrace(): lines of [TIME] [@ CALLER] OPERATOR ADDRESS [SIZE], in hex. */
#include "formats.h"

/*
 * Return a pointer to the operator in an mtrace @line, such as "+" for malloc or "-" for free, or
 * to the line's start if none is found later. The search is from the right, because a caller's
 * path or a terminal's time stamp may contain any character.
 */
static const char *find_operator(const char *line)
{
	const char *at = line + strlen(line);

	while (--at > line)
		if (strchr("=+-<>!", *at) && strchr(" \t", at[-1]) && strchr(" \t", at[1]))
			return at;
	return line;
}

/* Return true if @line is mtrace's first line, an allocation, or a free that names its caller. */
static bool is_typical(const char *line)
{
	const char *at = find_operator(line);
	const char operator = *at++;
	uint64_t address, size;

	skip_blanks(&at);
	if (operator == '=')
		return skip_text(&at, "Start") && !at[strspn(at, " \t")];
	if (!skip_text(&at, "0x") || !scan_hex(&at, &address))
		return false;
	if (operator == '+' ? !scan_hex(&at, &size) : !strchr("-<", operator) || *line != '@')
		return false;
	return !at[strspn(at, " \t")];
}

static enum evidence mtrace_evidence(const char *line)
{
	if (*line != '#' && is_typical(line))
		return EVIDENCE_TYPICAL;
	return strchr("@+-<!", *line) && strchr(" \t", line[1]) ? EVIDENCE_HINT : EVIDENCE_NONE;
}

/* Set @log->caller to the text between the "@" and the @operator of an mtrace @line, if any. */
static void set_caller(struct op_log *log, const char *line, const char *operator)
{
	const char *at = memchr(line, '@', operator - line);

	log->caller_length = 0;
	if (!at)
		return;
	at++;
	skip_blanks(&at);
	while (operator > at && strchr(" \t", operator[-1]))
		operator--;
	log->caller = at;
	log->caller_length = operator - at;
}

static const char *read_mtrace(struct reader *reader, const char *line)
{
	const char *at = find_operator(line);
	struct pending *realloc = &reader->pending[0];
	const char operator = *at++;
	struct request request = {};
	uint64_t address;
	bool broken;

	set_caller(reader->log, line, at - 1);
	if (operator == '=') {
		skip_blanks(&at);
		reader->at_proper_end = skip_text(&at, "End");
		return reader->at_proper_end || skip_text(&at, "Start") ? NULL :
		       "expected '= Start' or '= End'";
	}
	if (!strchr("+-<>!", operator))
		return "expected one of mtrace's operators + - < > !";
	if (!scan_hex(&at, &address))
		return "expected an address: up to 64 bits of hex";
	if (strchr("+>!", operator) && !scan_hex(&at, &request.size))
		return "expected a size: up to 64 bits of hex";
	skip_blanks(&at);
	if (*at)
		return "unexpected text at the end of the line";

	/* A line that interrupts the two lines of a realloc is reported, but still logged. */
	broken = realloc->waiting != (operator == '>');
	request.reallocates = realloc->waiting && operator == '>';
	request.old = realloc->request.old;
	realloc->waiting = operator == '<';
	if (operator == '<') {
		realloc->request.old.address = address;
		realloc->line = reader->log->line;
	} else if (operator == '!') {
		/* This is a realloc that failed, and the address is that of the old block. */
		request.reallocates = address;
		request.old.address = address;
		op_log_result(reader->log, &request, 0);
	} else if (operator != '-') {
		op_log_result(reader->log, &request, address);
	} else if (address) {
		op_log_release(reader->log, (struct block_name) { 0, address });
	}
	return broken ? "a realloc is '<' and then '>' on the next line" : NULL;
}

const struct format mtrace_format = {
	"mtrace", mtrace_evidence, read_mtrace, .has_comments = true
};
