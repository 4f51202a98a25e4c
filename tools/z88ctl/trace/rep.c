// SPDX-License-Identifier: GPL-2.0
/*
 * The .rep files of the CS:APP malloc lab. A header of four numbers, which are often wrong, is
 * followed by lines of "a ID SIZE", "r ID SIZE" and "f ID".
 *
 * The lab's driver starts every ID as NULL, and a realloc to 0 bytes makes it NULL again. So any
 * ID may be freed or reallocated.
 */
#include "formats.h"

#define HEADER_LINES	4

static bool scan_field(const char **text, uint64_t *value, bool may_be_negative)
{
	bool negative;

	skip_blanks(text);
	negative = may_be_negative && skip_text(text, "-");
	if (!scan_digits(text, 10, value))
		return false;
	*value = negative ? -*value : *value;
	skip_blanks(text);
	return true;
}

/*
 * Read the size of a request, and return false if it is garbled. A line with no size gets that
 * of the request before it, because that is what the malloc lab's own driver does.
 */
static bool scan_size(struct reader *reader, const char **text, uint64_t *size)
{
	if (!**text && reader->has_last_size) {
		count_occurrence(&reader->sizeless, reader->log->line);
		*size = reader->last_size;
		return true;
	}
	if (!scan_field(text, size, false))
		return false;
	reader->has_last_size = true;
	reader->last_size = *size;
	return true;
}

static enum evidence rep_evidence(const char *line)
{
	uint64_t number;

	return scan_field(&line, &number, false) && !*line ? EVIDENCE_HINT : EVIDENCE_NONE;
}

static const char *read_rep(struct reader *reader, const char *line)
{
	const int operation = tolower((uint8_t)*line);
	struct block_name name = {};
	uint64_t size = 0;

	if (reader->header_lines < HEADER_LINES) {
		reader->header_lines++;
		reader->log->has_ids = true;
		reader->fatal = !scan_field(&line, &size, true) || *line;
		if (reader->header_lines == 3)
			reader->announced_calls = size;
		return reader->fatal ? "a .rep file starts with four lines of one number each" :
		       NULL;
	}
	line++;
	if (!strchr("arf", operation))
		return "expected 'a ID SIZE', 'r ID SIZE' or 'f ID'";
	if (!scan_field(&line, &name.address, true))
		return "expected an ID: a decimal number of up to 64 bits";
	if (operation != 'f' && !scan_size(reader, &line, &size))
		return "expected a size: a decimal number of up to 64 bits";
	if (*line)
		return "unexpected text at the end of the line";

	if (operation == 'a')
		op_log_disown(reader->log, name);
	if (operation == 'f' || (operation == 'r' && !size))
		op_log_release(reader->log, name);
	else
		op_log_alloc(reader->log, &(struct request) { size, 0, operation == 'r', name },
			     name.address);
	reader->at_proper_end = operation == 'f' &&
				reader->log->nr_calls == reader->announced_calls;
	return NULL;
}

static const char *finish_rep(struct reader *reader)
{
	return reader->header_lines < HEADER_LINES ? "cut off in its header of four numbers" : NULL;
}

const struct format rep_format = {
	"rep", rep_evidence, read_rep, finish_rep, .has_comments = true
};
