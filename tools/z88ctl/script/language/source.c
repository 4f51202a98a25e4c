// SPDX-License-Identifier: GPL-2.0
/* Reading a script from a file, and noticing if that is really a trace, which is for "replay". */
#include <unistd.h>

#include "parse.h"
#include "source.h"
#include "trace/formats.h"
#include "trace/reader.h"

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
static bool is_trace_line(const char *line)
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
static bool has_trace_line_ahead(struct input *input)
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
static int suggest_replay(const struct input *input)
{
	return complain(&(struct place) { input->place.file },
			"this looks like a trace, not a script; use 'z88ctl replay' for it");
}

/* Parse the current line of @input. If it is a statement, add it to @source, which may be NULL. */
static int parse_input_line(struct script *script, const struct input *input, struct source *source)
{
	const size_t before = script->nr_statements;

	if (input->has_nul)
		return complain(&input->place, "a NUL byte: this is not a text file");
	if (script_parse_line(script, input->text, input->place.line))
		return -1;
	if (source && script->nr_statements > before)
		*APPEND(source->lines, source->count) =
			(struct source_line) { input->place.line, xstrdup(input->text) };
	return 0;
}

int script_parse(struct script *script, struct input *input, struct source *source)
{
	bool saw_trace = false;
	int more;

	/* A file is suspected of being a trace only while none of its lines is a statement. */
	while ((more = input_next(input)) > 0) {
		if (!script->nr_statements && input->place.line <= MAX_LINES_AHEAD &&
		    is_trace_line(input->text))
			saw_trace = true;
		if (!parse_input_line(script, input, source))
			continue;
		if (!script->nr_statements && !script->is_too_long &&
		    (saw_trace || has_trace_line_ahead(input)))
			suggest_replay(input);
		return -1;
	}
	/* The lines of an Mbed OS trace start with "#", so they all parse as comments. */
	if (saw_trace && !script->nr_statements)
		return suggest_replay(input);
	if (!more && input->damage)
		return complain(&input->place, "%s", input->damage);
	if (!more && script->nr_open)
		return complain(&script->statements[script->open_repeats[0]].place,
				"'repeat' without 'end'");
	return more;
}

int script_parse_again(struct script *script, const struct source *source)
{
	size_t i;

	for (i = 0; i < source->count; i++)
		if (script_parse_line(script, source->lines[i].text, source->lines[i].number))
			return -1;
	return 0;
}

void source_free(struct source *source)
{
	while (source->count)
		free(source->lines[--source->count].text);
	free(source->lines);
}
