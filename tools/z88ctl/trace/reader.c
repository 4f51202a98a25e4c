// SPDX-License-Identifier: GPL-2.0
/* Telling the formats apart, and getting past damage. */
#include <ctype.h>

#include "base/progress.h"
#include "formats.h"
#include "reader.h"

#define PROGRESS_LINES	(1 << 18)

struct format {
	const char *name;
	const char *(*read)(struct reader *reader, const char *line);
	bool has_comments;
};

static const struct format mtrace = { "mtrace", read_mtrace, true },
			   rep = { "rep", read_rep, true },
			   valgrind = { "valgrind", read_valgrind },
			   device_log = { "log", read_firmware_log };

struct reading {
	struct trace *trace;
	struct input *input;
	const struct format *format;
	struct reader reader;
	const char *problem;	/* the first */
	struct place where;
};

/* What a file is taken for by its first line, unless a later one tells. */
static const struct format *guess(const char *line)
{
	const char *rest = line + strspn(line, "0123456789");

	skip_blanks(&rest);
	if (!*rest)
		return &rep;
	return strchr("@+-<!", *line) && strchr(" \t", line[1]) ? &mtrace : NULL;
}

static const struct format *recognize(const char *line)
{
	if (is_valgrind(line))
		return &valgrind;
	if (is_firmware_log(line))
		return &device_log;
	return *line != '#' && is_mtrace(line) ? &mtrace : NULL;
}

static bool has_calls(const struct reading *reading)
{
	return reading->trace->log.allocs || reading->trace->log.frees ||
	       reading->trace->log.failed;
}

static void pass_over(struct reading *reading, const char *problem, uint64_t line)
{
	if (!reading->trace->passed_over++ || reading->reader.fatal) {
		reading->problem = problem;
		reading->where = (struct place) { reading->input->place.file, line };
	}
}

/*
 * A log may start with anything that its program printed. So until a line has
 * meant something, even a fatal problem is only kept, in case such a log follows.
 */
static void read_line(struct reading *reading, const char *line)
{
	const struct input *input = reading->input;
	struct reader *reader = &reading->reader;
	const bool settled = has_calls(reading) ||
			     (reading->format == &valgrind && reader->header_lines);
	const struct format *format = settled ? NULL : recognize(line);
	const char *problem;

	if (reading->format == &device_log && proves_valgrind(line)) {
		format = &valgrind;
		op_log_free(reader->log);
		op_log_init(reader->log, reader->log->only_pid, reader->log->size_limit);
	}
	if (format && format != reading->format) {
		*reader = (struct reader) { reader->log };
		reading->format = format;
		reading->trace->passed_over = 0;
	}
	if (reader->fatal || !*line ||
	    (*line == '#' && (!reading->format || reading->format->has_comments)))
		return;

	reader->log->line = input->place.line;
	reading->format = reading->format ?: guess(line);
	reader->fatal = !reading->format;
	problem = reading->format ? reading->format->read(reader, line) :
		  "not an mtrace, valgrind or .rep file, nor a log with lines like: " SAMPLE_LINE;
	if (reader->log->nr_live > MAX_LIVE_BLOCKS) {
		problem = "more than 4194304 blocks are live at once";
		reader->fatal = true;
	}
	if (problem)
		pass_over(reading, problem, input->place.line);
}

static bool a_process_is_running(const struct op_log *log)
{
	size_t count;
	struct process *processes = op_log_processes(log, &count);

	while (count && !processes[count - 1].running)
		count--;
	free(processes);
	return count;
}

/* Why the file seems to have been cut short, or NULL. */
static const char *check_end(struct reading *reading)
{
	const struct reader *reader = &reading->reader;
	size_t i;

	for (i = 0; i < MAX_PENDING; i++)
		if (reader->pending[i].waiting)
			pass_over(reading, "the trace is cut off before this call's result",
				  reader->pending[i].line);
	if (reading->input->damage)
		return "the compressed data is cut short or damaged";
	if (reading->input->unterminated)
		return "the last line has no newline, and may be cut off";
	if (reader->awaits_closing)
		return "the recording is cut off before its end";
	return a_process_is_running(reader->log) ? "the log ends before its program does" : NULL;
}

static int check_format(const struct reading *reading, const struct options *options)
{
	const struct place file = { reading->input->place.file };
	const struct reader *reader = &reading->reader;

	if (reader->fatal || (reading->trace->passed_over && !has_calls(reading)))
		return complain(&reading->where, "%s", reading->problem);
	if (!reading->format)
		return complain(&file, reading->input->damage ?
				"the compressed data is cut short or damaged" :
				"the file is empty");
	if (reading->format == &rep && reader->header_lines < 4)
		return complain(&reading->input->place, "cut off in its header of four numbers");
	if (options->pid && !has_calls(reading))
		return complain(&file, "process %u allocates nothing here; %s", options->pid,
				"without --pid, replay lists those that do");
	if (reading->format == &valgrind && !reader->header_lines && !has_calls(reading))
		return complain(&file,
				"a valgrind log with no calls in it; use --trace-malloc=yes");
	return 0;
}

static int judge_damage(struct reading *reading, bool strict)
{
	const char *cut = check_end(reading);
	const struct place sizeless = {
		reading->input->place.file, reading->reader.first_sizeless_line
	};
	struct trace *trace = reading->trace;

	trace->cut_short = cut;
	if (trace->passed_over && strict)
		return complain(&reading->where, "%s", reading->problem);
	if (cut && strict)
		return complain(&reading->input->place, "%s", cut);
	if (trace->passed_over)
		complain(&reading->where, "warning: %s; %llu passed over in all (see --strict)",
			 reading->problem, (unsigned long long)trace->passed_over);
	if (cut)
		complain(&reading->input->place, "warning: %s", cut);
	if (reading->reader.sizeless)
		complain(&sizeless,
			 "warning: no size, so the one before is used; %llu such lines in all",
			 (unsigned long long)reading->reader.sizeless);
	return 0;
}

int trace_read(struct input *input, const struct options *options, struct trace *trace)
{
	struct reading reading = { trace, input, .reader.log = &trace->log };
	int more;

	*trace = (struct trace) {};
	op_log_init(&trace->log, options->pid, options->max_size);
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
	if (more < 0 || check_format(&reading, options) || judge_damage(&reading, options->strict))
		return -1;
	trace->format = reading.format == &valgrind && reading.reader.header_lines ?
			"z88ctl" : reading.format->name;
	/* Now, so that no forked child inherits what is still to be written. */
	if (fflush(trace->log.ops) || fflush(trace->log.sources))
		err(EXIT_FAILED, "cannot write a temporary file; set TMPDIR");
	return 0;
}

void trace_free(struct trace *trace)
{
	while (trace->nr_unseen)
		free(trace->unseen[--trace->nr_unseen]);
	free(trace->unseen);
	op_log_free(&trace->log);
}
