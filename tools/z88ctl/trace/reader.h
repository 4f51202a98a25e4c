/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a trace of any format. */
#ifndef READER_H
#define READER_H

#include "base/input.h"
#include "op_log.h"

struct trace {
	const char *format;
	unsigned int pointer_bytes;	/* 4 or 8 on the traced platform; 0 for a .rep file */
	struct op_log log;

	/*
	 * One for each heap, the highest peak first; there is at least one. With the option @pid, a
	 * process's parent may lie in the array beyond @nr_processes.
	 */
	struct process *processes;
	size_t nr_processes;

	struct occurrences sizeless;	/* requests in a .rep file that leave out their size */
	struct occurrences unreadable;	/* lines and calls that could not be understood */
	const char *cut_short;		/* why its end seems to be missing, or NULL */
	char *unseen;			/* warnings of what z88ctl record missed, or NULL */
};

/*
 * Read all of @input into @trace. Return 0, or -1 after an error message. In both cases the caller
 * must call trace_free().
 */
int trace_read(struct input *input, const struct trace_options *options, struct trace *trace);

/* Return true if @line, which starts with no blank, is typical of some format of trace. */
bool looks_like_trace(const char *line);

/* Read the file at @path into @trace. If that fails, print why and exit. */
void trace_load(const char *path, const struct trace_options *options, struct trace *trace);
void trace_free(struct trace *trace);

/*
 * Return how much memory the firmware's own allocator spread its blocks over, for comparison with
 * ours: the bytes from the lowest block to the end of the highest. Return 0 if @trace is not a
 * firmware's log, or if the result is over 4 MiB, which suggests several separate heaps.
 */
uint64_t trace_span(const struct trace *trace);

/* Return true if @trace is a log that a firmware printed. */
static inline bool is_firmware_trace(const struct trace *trace)
{
	return !strcmp(trace->format, "log");
}

#endif
