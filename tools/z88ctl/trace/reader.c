// SPDX-License-Identifier: GPL-2.0
/* Telling the formats apart, and what their readers have in common. */
#include <ctype.h>

#include "reader.h"

#define PROGRESS_LINES	(1 << 18)

struct format {
	const char *name;
	const char *(*read)(struct reader *reader, const char *line);
};

static const struct format mtrace = { "mtrace", read_mtrace }, rep = { "rep", read_rep },
			   valgrind = { "valgrind", read_valgrind };

bool skip_text(const char **text, const char *expected)
{
	const bool found = !strncasecmp(*text, expected, strlen(expected));

	if (found)
		*text += strlen(expected);
	return found;
}

void skip_blanks(const char **text)
{
	while (**text == ' ' || **text == '\t')
		++*text;
}

static const struct format *guess(const char *line)
{
	if (isdigit((uint8_t)*line))
		return &rep;
	return strchr("=@+-<!", *line) ? &mtrace : NULL;
}

static int complain_of_line(const struct input *input, const struct place *place,
			    const char *problem)
{
	progress_end();
	if (input->unterminated && place->line == input->place.line)
		return complain(place,
				"the last line is cut off (%s); delete it to replay the rest",
				problem);
	return complain(place, "%s", problem);
}

static int check_end(const struct reader *reader, const struct format *format)
{
	const struct input *input = reader->input;
	size_t i;

	if (format == &rep && reader->header_lines < 4)
		return complain(&input->place, "cut off in its header of four numbers");
	for (i = 0; i < MAX_PENDING; i++)
		if (reader->pending[i].waiting)
			return complain(&(struct place) { input->place.file,
							 reader->pending[i].line },
					"the trace is cut off before this call's result; %s",
					"delete the line to replay the rest");
	if (input->unterminated)
		complain(&input->place,
			 "warning: the last line has no newline, and may be cut off");
	return 0;
}

/*
 * A valgrind log may start with anything that its program printed. So until a
 * line has meant something, a problem is only kept, in case no such log follows.
 */
int trace_read(struct input *input, struct op_log *log)
{
	struct reader reader = { .log = log, .input = input };
	const struct format *format = NULL;
	const char *problem = NULL;
	struct place where = {};
	int more;

	op_log_init(log);
	while ((more = input_next(input)) > 0) {
		const char *line = input->text;

		if (input->place.line % PROGRESS_LINES == 0)
			progress("lines read", input->place.line, 0);
		skip_blanks(&line);
		if (format != &valgrind && !log->allocs && !log->frees && is_valgrind(line)) {
			reader = (struct reader) { .log = log, .input = input };
			format = &valgrind;
			problem = NULL;
		}
		if (problem || !*line || (*line == '#' && format != &valgrind))
			continue;

		where = input->place;
		format = format ?: guess(line);
		problem = format ? format->read(&reader, line) :
				   "not an mtrace, valgrind --trace-malloc=yes or .rep file";
		if (!problem && log->nr_live > MAX_LIVE_BLOCKS)
			problem = "more than 4194304 blocks are live at once";
		if (problem && (format == &valgrind || log->allocs || log->frees))
			break;
	}
	if (problem && more >= 0)
		return complain_of_line(input, &where, problem);
	progress_end();
	if (more < 0 || check_end(&reader, format))
		return -1;
	if (!format)
		return complain(&(struct place) { input->place.file }, "the file is empty");
	if (format == &valgrind && !reader.header_lines && !log->allocs && !log->frees)
		return complain(&(struct place) { input->place.file },
				"a valgrind log with no calls in it; use --trace-malloc=yes");
	log->format = format == &valgrind && reader.header_lines ? "z88ctl" : format->name;
	return 0;
}
