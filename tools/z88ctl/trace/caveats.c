// SPDX-License-Identifier: GPL-2.0
/* The warnings (a trace may be incomplete) and notes that are shown with a trace's results. */
#include "base/number.h"
#include "caveats.h"

/*
 * Append a warning to *@text such as "3 lines could not be read (first at line 7). ADVICE.", made
 * from @occurrences, @noun, @what and @advice. Do nothing if there were no occurrences.
 */
static void warn_of(char **text, const struct occurrences *occurrences, const char *noun,
		    const char *what, const char *advice)
{
	if (occurrences->count)
		append_text(text, "%s %s (%sline %llu). %s.\n",
			    counted(occurrences->count, noun).text, what,
			    occurrences->count > 1 ? "first at " : "",
			    (unsigned long long)occurrences->first_line, advice);
}

/* Append to *@text the start of a sentence on the requests that failed in @trace's program. */
static void describe_failures(char **text, const struct trace *trace)
{
	const struct op_log *log = &trace->log;

	append_text(text, "%s failed %s,%s for %s at line %u", counted(log->failed, "request").text,
		    is_firmware_trace(trace) ? "on the device" : "in the program",
		    log->failed > 1 ? " the largest" : "",
		    counted(log->largest_failed.size, "byte").text, log->largest_failed.line);
}

char *trace_warnings(const struct trace *trace)
{
	const struct op_log *log = &trace->log;
	char *text = NULL;

	warn_of(&text, &trace->unreadable, "line", "could not be read",
		"Any calls there are left out");
	warn_of(&text, &log->strays, "call",
		"freed or reallocated a block that was never allocated",
		is_firmware_trace(trace) ?
		"The log may miss an allocation function, such as newlib's _malloc_r" :
		"The trace may have begun late, or have missed some allocations");
	warn_of(&text, &log->overlaps, "block", "overlapped a block that was still live",
		"The trace may span a reboot, miss frees, or log a call twice, and so overcount");
	warn_of(&text, &trace->sizeless, "request", "had no size",
		"The size of the one before is used, as in the malloc lab");
	if (log->failed && !log->options.skip_failed) {
		describe_failures(&text, trace);
		append_text(&text, ". With more memory it might have gone on to need more; %s.\n",
			    "if it only probes for free memory, use --skip-failed");
	}
	if (log->allocs == log->skipped && !log->failed_and_replayed)
		append_text(&text, "The trace has no allocations to replay.\n");
	if (trace->cut_short)
		append_text(&text, "The trace is cut short: %s.\n", trace->cut_short);
	if (trace->unseen)
		append_text(&text, "%s", trace->unseen);
	return text;
}

char *trace_notes(const struct trace *trace)
{
	const struct op_log *log = &trace->log;
	char *text = NULL;

	if (log->failed && log->options.skip_failed) {
		describe_failures(&text, trace);
		append_text(&text, "; left out by --skip-failed.\n");
	}
	if (log->skipped)
		append_text(&text, "--max-size left out %s.\n",
			    counted(log->skipped, "request").text);
	if (log->options.pid)
		append_text(&text, "--pid left out all but process %u, and what it inherited.\n",
			    log->options.pid);
	return text;
}
