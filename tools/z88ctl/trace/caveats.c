// SPDX-License-Identifier: GPL-2.0
/* The warnings (a trace may be incomplete) and notes that are shown with a trace's results. */
#include "caveats.h"

/* The notes for a firmware's log whose addresses are not as wide as this z88ctl's pointers. */
#define NOTE_32_BIT "32-bit addresses: for 32-bit block headers, use the z88ctl of 'make tools32'."
#define NOTE_64_BIT "64-bit addresses: the block headers of this 32-bit z88ctl are too small."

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

char *trace_warnings(const struct trace *trace)
{
	const struct op_log *log = &trace->log;
	char *text = NULL;
	size_t i;

	warn_of(&text, &trace->unreadable, "line", "could not be read",
		"Any calls there are left out");
	warn_of(&text, &log->strays, "call",
		"freed or reallocated a block that was never allocated",
		is_firmware_trace(trace) ?
		"The log may miss an allocation function, such as newlib's _malloc_r" :
		"The trace may have begun late, or have missed some allocations");
	warn_of(&text, &log->overlaps, "block", "overlapped a block that was still live",
		"The trace may span a reboot, miss frees, or log a call twice, and so overcount");
	warn_of(&text, &log->failed_too_large, "request", "for over 4 MiB failed in the program",
		"No heap here is so large; --skip-failed leaves failed requests out");
	if (trace->cut_short)
		append_text(&text, "The trace is cut short: %s.\n", trace->cut_short);
	for (i = 0; i < trace->nr_unseen; i++)
		append_text(&text, "Not recorded: %s.\n", trace->unseen[i]);
	return text;
}

static void note_failed_requests(char **text, const struct trace *trace)
{
	const struct op_log *log = &trace->log;
	const uint64_t left_out = log->failed - log->failed_and_replayed;

	append_text(text, "%s failed %s,%s for %s at line %llu",
		    counted(log->failed, "request").text,
		    is_firmware_trace(trace) ? "on the device" : "in the program",
		    log->failed > 1 ? " the largest" : "",
		    counted(log->largest_failed.size, "byte").text,
		    (unsigned long long)log->largest_failed.line);
	if (!left_out)
		append_text(text, "; replayed here.\n");
	else if (log->options->skip_failed)
		append_text(text, "; left out by --skip-failed.\n");
	else
		append_text(text, "; %s left out as too large.\n", with_commas(left_out).text);
}

char *trace_notes(const struct trace *trace)
{
	const struct op_log *log = &trace->log;
	const bool has_32_bit_addresses = log->highest_end <= 1ULL << 32;
	char *text = NULL;

	if (log->failed)
		note_failed_requests(&text, trace);
	if (log->skipped)
		append_text(&text, "--max-size left out %s.\n",
			    counted(log->skipped, "request").text);
	if (log->options->pid)
		append_text(&text, "--pid left out all but process %u.\n", log->options->pid);
	if (is_firmware_trace(trace) && log->allocs &&
	    has_32_bit_addresses != (sizeof(void *) == 4))
		append_text(&text, "%s\n", has_32_bit_addresses ? NOTE_32_BIT : NOTE_64_BIT);
	return text;
}
