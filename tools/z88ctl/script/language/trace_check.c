// SPDX-License-Identifier: GPL-2.0
/* Noticing that a file given to "run" is a trace, which is for "replay". */
#include <unistd.h>

#include "trace/formats.h"
#include "trace/reader.h"
#include "trace_check.h"

/*
 * How far to search a file for a line of a trace. A log may start with a lot of its program's own
 * output, but the search must end even if the input is endless.
 */
#define MAX_LINES_AHEAD	100000

/* Return whether @line is an allocation in a .rep file: "a ID SIZE". */
static bool is_rep_allocation(const char *line)
{
	uint64_t id, size;

	return skip_text(&line, "a") && scan_value(&line, &id) && scan_value(&line, &size);
}

/* Return whether @line belongs to one of the formats that "replay" reads. */
bool is_trace_line(const char *line)
{
	skip_blanks(&line);
	/*
	 * Skip a script's comments, which may quote a call. Mbed's calls have no space after "#".
	 */
	if (!*line || *line == ';' || !strncmp(line, "# ", 2))
		return false;
	return looks_like_trace(line) || is_rep_allocation(line);
}

/*
 * @input has failed to parse as a script. Read up to MAX_LINES_AHEAD more lines, and return true if
 * one of them shows it to be a trace. If @input is standard input and a terminal, return false at
 * once, so as not to wait for the user to type.
 */
bool has_trace_line_ahead(struct input *input)
{
	size_t count;

	if (input->file == stdin && isatty(STDIN_FILENO))
		return false;
	for (count = 0; count < MAX_LINES_AHEAD && input_next(input) > 0; count++)
		if (is_trace_line(input->text))
			return true;
	return false;
}

/* Tell the user that @input looks like a trace, which "z88ctl replay" reads. Return -1. */
int suggest_replay(const struct input *input)
{
	return complain(&(struct place) { input->place.file },
			"this looks like a trace, not a script; use 'z88ctl replay' for it");
}
