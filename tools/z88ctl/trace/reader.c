// SPDX-License-Identifier: GPL-2.0
/* Reading a trace: detecting its format, passing each line to that format, and reporting damage. */
#include "base/progress.h"
#include "formats.h"
#include "reader.h"

#define PROGRESS_LINES	(1 << 18)
#define MAX_LIVE_BLOCKS	(4U << 20)
#define MAX_PROCESSES	1000000
#define MAX_CALLS	100000000

/* If a line suggests several formats equally, the first is taken. */
static const struct format *const formats[] = {
	&recording_format, &mtrace_format, &valgrind_format, &log_format, &rep_format,
};

/* The state of trace_read() while it goes through one file. */
struct reading {
	struct input *input;
	const struct format *format;
	enum evidence evidence;		/* for @format */
	struct reader reader;
};

/* Return the format that @line suggests most, and store in *@evidence how strongly it does. */
static const struct format *suggested_format(const char *line, enum evidence *evidence)
{
	const struct format *best = NULL;
	size_t i;

	*evidence = EVIDENCE_NONE;
	for (i = 0; i < ARRAY_SIZE(formats); i++) {
		const enum evidence found = formats[i]->evidence(line);

		if (found > *evidence) {
			*evidence = found;
			best = formats[i];
		}
	}
	return best;
}

bool looks_like_trace(const char *line)
{
	enum evidence evidence;

	return suggested_format(line, &evidence) && evidence >= EVIDENCE_TYPICAL;
}

/*
 * Use @line to choose the trace's format, if that is still in doubt.
 *
 * A log may start with anything that its program printed, so early lines can suggest the wrong
 * format. Until a call has been read, a line that is typical of another format therefore switches
 * to that one. All that was read before is then forgotten, even a fatal problem.
 */
static void choose_format(struct reading *reading, const char *line)
{
	struct op_log *log = reading->reader.log;
	const struct format *format;
	enum evidence evidence;

	if (reading->evidence == EVIDENCE_PROOF)
		return;
	if (reading->format && log->nr_calls &&
	    !(reading->format->may_be_output && valgrind_format.evidence(line) == EVIDENCE_PROOF))
		return;
	format = suggested_format(line, &evidence);
	if (evidence < (reading->format ? EVIDENCE_TYPICAL : EVIDENCE_HINT))
		return;
	reading->evidence = evidence;
	if (format == reading->format)
		return;
	reading->format = format;
	free(reading->reader.unseen);
	reading->reader = (struct reader) { log };
	log->has_ids = false;
	if (log->nr_calls) {
		const struct trace_options options = log->options;

		op_log_free(log);
		op_log_init(log, &options);
	}
}

/* Return a message if @log has grown past one of our limits, or else NULL. */
static const char *check_limits(const struct op_log *log)
{
	if (log->processes.nr_live_blocks > MAX_LIVE_BLOCKS)
		return "more than 4194304 blocks are live at once";
	if (log->processes.count > MAX_PROCESSES)
		return "a trace may have at most 1,000,000 processes";
	return log->nr_calls > MAX_CALLS ? "a trace may have at most 100,000,000 calls" : NULL;
}

/* Parse one @line of a trace. Return false if the file is unusable, whatever may follow. */
static bool read_line(struct reading *reading, const char *line)
{
	struct reader *reader = &reading->reader;
	const char *problem, *limit;

	skip_blanks(&line);
	if (!*line)
		return true;
	choose_format(reading, line);
	if (reader->fatal || (*line == '#' && (!reading->format || reading->format->has_comments)))
		return true;

	reader->log->line = reading->input->place.line;
	reader->at_proper_end = false;
	reader->fatal = !reading->format;
	problem = reading->format ? reading->format->read(reader, line) :
		  "not an mtrace, valgrind or .rep file, nor a log with lines like: " SAMPLE_LINE;
	limit = check_limits(reader->log);
	if (limit)
		reader->fatal = true;
	if (limit || problem)
		note_unreadable(reader, limit ?: problem, reader->log->line);
	return !reader->fatal || !(reader->log->nr_calls || reading->evidence == EVIDENCE_PROOF);
}

/* Return a message if the file that has just been read seems to be cut short, or else NULL. */
static const char *why_cut_short(const struct reading *reading)
{
	if (reading->input->damage)
		return reading->input->damage;
	if (reading->input->unterminated && !reading->reader.at_proper_end)
		return "the last line has no newline, and may be cut off";
	if (reading->reader.awaits_closing)
		return "the recording is cut off before its end";
	if (a_process_is_running(&reading->reader.log->processes))
		return "the log ends before its program does";
	return NULL;
}

/* Return the place of the unreadable line that is shown to the user. */
static struct place problem_place(const struct reading *reading)
{
	return (struct place) { reading->input->place.file, reading->reader.unreadable.first_line };
}

/*
 * After the last line, let the format finish its work, and name it in @trace. Return 0 if the file
 * is a usable trace, or -1 after saying why it is not.
 */
static int finish_reading(struct reading *reading, struct trace *trace)
{
	const struct place file = { reading->input->place.file };
	struct reader *reader = &reading->reader;
	const struct op_log *log = reader->log;
	const char *problem = NULL;
	struct place where;
	size_t i;

	if (!reader->fatal && reading->format && reading->format->finish)
		problem = reading->format->finish(reader);
	where = problem_place(reading);
	if (reader->fatal || (reader->unreadable.count && !log->nr_calls))
		return complain(&where, "%s", reader->problem);
	if (!reading->format)
		return complain(&file, "%s", reading->input->damage ?: "the file is empty");
	trace->format = reading->format->name;
	if (problem)
		return complain(&reading->input->place, "%s", problem);
	if (log->options.pid && !log->allocs && !log->frees && !log->failed)
		return complain(&file, "process %u allocates nothing here; %s", log->options.pid,
				"without --pid, replay lists those that do");
	for (i = 0; i < MAX_PENDING; i++)
		if (reader->pending[i].waiting)
			note_unreadable(reader, "the trace is cut off before this call's result",
					reader->pending[i].line);
	return 0;
}

/*
 * Print what is wrong with the first unreadable line, and why the file seems @cut short, if it
 * does. With @strict those are errors, so return -1 if there is either. Otherwise return 0.
 */
static int report_damage(const struct reading *reading, const char *cut, bool strict)
{
	const struct reader *reader = &reading->reader;
	const struct place where = problem_place(reading);

	if (reader->unreadable.count && strict)
		return complain(&where, "%s", reader->problem);
	if (cut && strict)
		return complain(&reading->input->place, "%s", cut);
	if (reader->unreadable.count)
		complain(&where, "warning: %s; %llu passed over in all (see --strict)",
			 reader->problem, (unsigned long long)reader->unreadable.count);
	if (cut)
		complain(&reading->input->place, "warning: %s", cut);
	if (reader->sizeless.count)
		complain(&(struct place) { where.file, reader->sizeless.first_line },
			 "warning: no size, so the one before is used; %llu such lines in all",
			 (unsigned long long)reader->sizeless.count);
	return 0;
}

/*
 * Return the size of a pointer in the program that made the trace. Low addresses alone do not show
 * a 32-bit program, as a 64-bit one has them too if it is not position independent or runs under
 * valgrind. But its blocks are then aligned to 16, and its heap starts below 0x50000000.
 */
static unsigned int pointer_bytes(const struct reader *reader)
{
	const struct op_log *log = reader->log;

	if (log->has_ids)
		return 0;
	if (reader->pointer_bytes)
		return reader->pointer_bytes;
	if (log->highest_end > 1ULL << 32)
		return 8;
	if (log->has_loose_alignment)
		return 4;
	return log->highest_end && log->lowest_address >= 0x50000000 ? 4 : 8;
}

int trace_read(struct input *input, const struct trace_options *options, struct trace *trace)
{
	struct reading reading = { input, .reader.log = &trace->log };
	const struct reader *reader = &reading.reader;
	int more;

	*trace = (struct trace) {};
	op_log_init(&trace->log, options);
	while ((more = input_next(input)) > 0 && read_line(&reading, input->text))
		if (input->place.line % PROGRESS_LINES == 0)
			progress("lines read", input->place.line, 0);
	progress_end();
	trace->unseen = reader->unseen;
	trace->cut_short = why_cut_short(&reading);
	if (more < 0 || finish_reading(&reading, trace) ||
	    report_damage(&reading, trace->cut_short, options->strict))
		return -1;
	trace->pointer_bytes = pointer_bytes(reader);
	trace->unreadable = reader->unreadable;
	trace->sizeless = reader->sizeless;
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
	free(trace->unseen);
	free(trace->processes);
	op_log_free(&trace->log);
}
