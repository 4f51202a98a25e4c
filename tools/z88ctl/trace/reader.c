// SPDX-License-Identifier: GPL-2.0
/* Reading a trace: detecting its format, passing each line to that format, and reporting damage. */
#include <ctype.h>

#include "base/progress.h"
#include "formats.h"
#include "reader.h"

#define PROGRESS_LINES	(1 << 18)
#define MAX_LIVE_BLOCKS	(4U << 20)

struct format {
	const char *name;
	const char *(*read)(struct reader *reader, const char *line);
	bool has_comments;
};

static const struct format mtrace = { "mtrace", read_mtrace, true },
			   rep = { "rep", read_rep, true },
			   valgrind = { "valgrind", read_valgrind },
			   firmware_log = { "log", read_firmware_log };

/* The state of trace_read() while it goes through one file. */
struct reading {
	struct trace *trace;
	struct input *input;
	const struct format *format;
	struct reader reader;
	const char *problem;	/* the first problem with a line, or the fatal one */
	struct place where;	/* the line that has @problem */
};

/*
 * Guess a trace's format from its first @line, when that line is not clearly of any format. A bare
 * number suggests the header of a .rep file, and a sign such as "+" or "@" suggests mtrace. Return
 * NULL if it is neither. A later line may overrule the guess.
 */
static const struct format *guess(const char *line)
{
	const char *rest = line + strspn(line, "0123456789");

	skip_blanks(&rest);
	if (!*rest)
		return &rep;
	return strchr("@+-<!", *line) && strchr(" \t", line[1]) ? &mtrace : NULL;
}

/* Return the format that @line clearly belongs to, or NULL if it could be anything. */
static const struct format *recognize(const char *line)
{
	if (is_valgrind(line))
		return &valgrind;
	if (is_firmware_log(line))
		return &firmware_log;
	return *line != '#' && is_mtrace(line) ? &mtrace : NULL;
}

static bool has_calls(const struct reading *reading)
{
	return reading->trace->log.nr_calls;
}

/*
 * Count line number @line as unreadable, because of @problem. Only one problem is shown to the
 * user: the first, unless a later one makes the whole file unusable.
 */
static void note_unreadable(struct reading *reading, const char *problem, uint64_t line)
{
	if (!reading->trace->unreadable.count++ || reading->reader.fatal) {
		reading->problem = problem;
		reading->where = (struct place) { reading->input->place.file, line };
		reading->trace->unreadable.first_line = line;
	}
}

/*
 * Parse one @line of a trace, and detect the trace's format if that is not yet certain.
 *
 * A log may start with anything that its program printed, so early lines can suggest the wrong
 * format. Until a call has been read, a line that is clearly of another format therefore switches
 * to that one, and the problems found so far are forgotten, even fatal ones.
 */
static void read_line(struct reading *reading, const char *line)
{
	const struct input *input = reading->input;
	struct reader *reader = &reading->reader;
	const bool settled = has_calls(reading) ||
			     (reading->format == &valgrind && reader->header_lines);
	const struct format *format = settled ? NULL : recognize(line);
	const char *problem;

	if (reading->format == &firmware_log && proves_valgrind(line)) {
		const struct trace_options options = reader->log->options;

		format = &valgrind;
		op_log_free(reader->log);
		op_log_init(reader->log, &options);
	}
	if (format && format != reading->format) {
		*reader = (struct reader) { reader->log };
		reading->format = format;
		reading->trace->unreadable.count = 0;
	}
	if (reader->fatal || !*line ||
	    (*line == '#' && (!reading->format || reading->format->has_comments)))
		return;

	reader->log->line = input->place.line;
	if (!reading->format)
		reading->format = guess(line);
	reader->fatal = !reading->format;
	problem = reading->format ? reading->format->read(reader, line) :
		  "not an mtrace, valgrind or .rep file, nor a log with lines like: " SAMPLE_LINE;
	if (reader->log->processes.nr_live_blocks > MAX_LIVE_BLOCKS) {
		problem = "more than 4194304 blocks are live at once";
		reader->fatal = true;
	}
	if (problem)
		note_unreadable(reading, problem, input->place.line);
}

/*
 * At the end of the file, count each call that still lacks its result as unreadable. Return a
 * message if the file seems to have been cut short, or else NULL.
 */
static const char *check_end(struct reading *reading)
{
	const struct reader *reader = &reading->reader;
	size_t i;

	for (i = 0; i < MAX_PENDING; i++)
		if (reader->pending[i].waiting)
			note_unreadable(reading, "the trace is cut off before this call's result",
					reader->pending[i].line);
	if (reading->input->damage)
		return reading->input->damage;
	if (reading->input->unterminated)
		return "the last line has no newline, and may be cut off";
	if (reader->awaits_closing)
		return "the recording is cut off before its end";
	if (a_process_is_running(&reader->log->processes))
		return "the log ends before its program does";
	return NULL;
}

/* Check that the file just read is a usable trace. Return 0, or -1 after saying why it is not. */
static int check_format(const struct reading *reading, const struct trace_options *options)
{
	const struct place file = { reading->input->place.file };
	const struct reader *reader = &reading->reader;

	if (reader->fatal || (reading->trace->unreadable.count && !has_calls(reading)))
		return complain(&reading->where, "%s", reading->problem);
	if (!reading->format)
		return complain(&file, "%s", reading->input->damage ?: "the file is empty");
	if (reading->format == &rep && reader->header_lines < 4)
		return complain(&reading->input->place, "cut off in its header of four numbers");
	if (options->pid && !reader->log->allocs && !reader->log->frees && !reader->log->failed)
		return complain(&file, "process %u allocates nothing here; %s", options->pid,
				"without --pid, replay lists those that do");
	if (reading->format == &valgrind && !reader->header_lines && !has_calls(reading))
		return complain(&file,
				"a valgrind log with no calls in it; use --trace-malloc=yes");
	return 0;
}

/*
 * Once the whole trace is read, warn of its flaws: lines that could not be parsed, an end that
 * seems cut off, and requests in a .rep file that have no size. Return 0. With @strict, the first
 * two are errors: print a message and return -1.
 */
static int report_damage(struct reading *reading, bool strict)
{
	const char *cut = check_end(reading);
	const struct place sizeless = {
		reading->input->place.file, reading->reader.sizeless.first_line
	};
	struct trace *trace = reading->trace;

	trace->cut_short = cut;
	trace->sizeless = reading->reader.sizeless;
	if (trace->unreadable.count && strict)
		return complain(&reading->where, "%s", reading->problem);
	if (cut && strict)
		return complain(&reading->input->place, "%s", cut);
	if (trace->unreadable.count)
		complain(&reading->where, "warning: %s; %llu passed over in all (see --strict)",
			 reading->problem, (unsigned long long)trace->unreadable.count);
	if (cut)
		complain(&reading->input->place, "warning: %s", cut);
	if (reading->reader.sizeless.count)
		complain(&sizeless,
			 "warning: no size, so the one before is used; %llu such lines in all",
			 (unsigned long long)reading->reader.sizeless.count);
	return 0;
}

/*
 * Return the size of a pointer in the program that made the trace. Low addresses alone do not show
 * a 32-bit program, as a 64-bit one has them too if it is not position independent or runs under
 * valgrind. But its blocks are then aligned to 16, and its heap starts below 0x50000000.
 */
static unsigned int pointer_bytes(const struct reading *reading)
{
	const struct op_log *log = &reading->trace->log;

	if (reading->format == &rep)
		return 0;
	if (reading->reader.pointer_bytes)
		return reading->reader.pointer_bytes;
	if (log->highest_end > 1ULL << 32)
		return 8;
	if (reading->format == &firmware_log || log->has_loose_alignment)
		return 4;
	return log->highest_end && log->lowest_address >= 0x50000000 ? 4 : 8;
}

int trace_read(struct input *input, const struct trace_options *options, struct trace *trace)
{
	struct reading reading = { trace, input, .reader.log = &trace->log };
	int more;

	*trace = (struct trace) {};
	op_log_init(&trace->log, options);
	while ((more = input_next(input)) > 0) {
		const char *line = input->text;

		if (input->place.line % PROGRESS_LINES == 0)
			progress("lines read", input->place.line, 0);
		skip_blanks(&line);
		read_line(&reading, line);
		if (reading.reader.fatal && (reading.format == &valgrind || has_calls(&reading)))
			break;
	}
	progress_end();
	trace->unseen = reading.reader.unseen;
	trace->nr_unseen = reading.reader.nr_unseen;
	if (more < 0 || check_format(&reading, options) || report_damage(&reading, options->strict))
		return -1;
	trace->format = reading.format == &valgrind && reading.reader.header_lines ?
			"z88ctl" : reading.format->name;
	trace->pointer_bytes = pointer_bytes(&reading);
	trace->processes = processes_finish(&trace->log.processes, options->pid,
					    &trace->nr_processes);
	return 0;
}

void trace_load(const char *path, const struct trace_options *options, struct trace *trace)
{
	struct input *input = input_open(path);
	int error;

	if (!input)
		exit(EXIT_USAGE);
	error = trace_read(input, options, trace);
	input_close(input);
	if (error) {
		trace_free(trace);
		exit(EXIT_USAGE);
	}
}

uint64_t trace_span(const struct trace *trace)
{
	const uint64_t span = trace->log.highest_end - trace->log.lowest_address;

	return is_firmware_trace(trace) && trace->log.allocs && span <= Z88_ARENA_SIZE ? span : 0;
}

void trace_free(struct trace *trace)
{
	while (trace->nr_unseen)
		free(trace->unseen[--trace->nr_unseen]);
	free(trace->unseen);
	free(trace->processes);
	op_log_free(&trace->log);
}
