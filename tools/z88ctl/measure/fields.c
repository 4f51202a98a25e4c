// SPDX-License-Identifier: GPL-2.0
/* Every field of a result of replay or bench. */
#include <stdarg.h>

#include "fields.h"

static __printf(1, 2) struct number_text formatted(const char *format, ...)
{
	struct number_text out;
	va_list args;

	va_start(args, format);
	vsnprintf(out.text, sizeof(out.text), format, args);
	va_end(args);
	return out;
}

static struct number_text format_whole(double value)
{
	return with_commas((uint64_t)llround(value));
}

/* Format @value with one decimal if it is below 100, so that up to 9999 fits in four columns. */
static struct number_text format_short(double value)
{
	return formatted("%.*f", value < 99.95 ? 1 : 0, value);
}

/* Format @value in at most four columns, as in 9999, 45k or 1.2M. */
static struct number_text format_scaled(double value)
{
	if (value < 9999.5)
		return formatted("%.0f", value);
	if (value < 999.5e3)
		return formatted("%.0fk", value / 1e3);
	return formatted("%.*fM", value < 9.95e6 ? 1 : 0, value / 1e6);
}

/* Format @value to three significant digits, or as a whole number if it has more than three. */
static struct number_text format_seconds(double value)
{
	return formatted("%.*f", (int)fmax(0, 2 - floor(log10(value))), value);
}

static struct number_text format_ratio(double value)
{
	return formatted("%.2f", value);
}

static struct number_text format_fill(double value)
{
	return format_short(100 * value);
}

static struct number_text format_percent(double value)
{
	return formatted("%s%%", format_fill(value).text);
}

/* Format the fraction @value, which may be tiny, as a percentage. Only 0 itself is shown as 0. */
static struct number_text format_rare(double value)
{
	if (value < 0.00001)
		return formatted("%s", value ? "<0.001%" : "0");
	return formatted("%.*f%%", value < 0.001 ? 3 : value < 0.1 ? 2 : 1, 100 * value);
}

static const struct unit
	bytes = { format_whole, MAXIMUM, " bytes" },
	count = { format_whole, ARITHMETIC_MEAN, "" },
	ns = { format_short, GEOMETRIC_MEAN, " ns a call" },
	scaled = { format_scaled, GEOMETRIC_MEAN, "" },
	seconds = { format_seconds, GEOMETRIC_MEAN, " s" },
	ratio = { format_ratio, GEOMETRIC_MEAN, "" },
	fill = { format_fill, ARITHMETIC_MEAN, "%", true },
	percent = { format_percent, ARITHMETIC_MEAN, "", true },
	rare = { format_rare, ARITHMETIC_MEAN, "", true };

#define SECTION(heading)	{ .meaning = (heading) }

/* The order is that of the keys in JSON and CSV, and of the columns in a table. */
const struct field fields[] = {
	SECTION("What was run"),
	{ "policy", CELL_TEXT,
	  "The allocator's name, with any parameters. A plugin has the name that it gives\n"
	  "itself, with a number added if that is taken." },
	{ "backend", CELL_TEXT, "Where it ran: ``device`` or ``embedded``." },
	{ "file", CELL_TEXT, "In ``replay``, the trace's path." },
	{ "workload", CELL_TEXT, "In ``bench``, the workload's name, or a trace's path." },
	{ "allocator_file", CELL_TEXT,
	  "The path of a plugin, or of a preloaded library that stands in for glibc." },
	{ "peer", CELL_BOOL, "True for a system allocator." },
	{ "seed", CELL_INT, "The value of ``--seed``." },
	{ "clients", CELL_INT, "The number of measured clients.", "clients", &count },
	{ "batch", CELL_INT, "The value of ``--batch``, or 0." },
	{ "settings", CELL_TEXT, "The memory, and the options that shape the calls, in words." },
	{ "applicable", CELL_BOOL, "False if it cannot run these calls; ``note`` says why." },
	{ "error", CELL_TEXT,
	  "How it went wrong: a wrong result, a crash, a hang, or a file that did not load." },
	{ "note", CELL_TEXT, "Why it did not run, its first failure, or its error." },
	{ "condition", CELL_TEXT,
	  "Why it is not drop-in: it needs a size at every free, had requests split, or aligns\n"
	  "too little." },
	{ "failed", CELL_INT, "The number of requests that found no room.",
	  "failed", &count, LOWER, AS_REFUSALS },
	{ "least_memory", CELL_BOOL,
	  "True if it needs the least memory, or has the best fill, of those that are ranked." },
	{ "quickest", CELL_BOOL, "True if it takes the least time, of those that are ranked." },
	{ "metadata_bytes", CELL_INT,
	  "z88mem's bookkeeping at the trace's peak, or when the workload first failed." },

	SECTION("replay: the trace"),
	{ "format", CELL_TEXT, "``z88ctl``, ``valgrind``, ``mtrace``, ``rep`` or ``log``." },
	{ "allocs", CELL_INT, "The requests that succeeded in the program. A realloc is one." },
	{ "frees", CELL_INT, "The number of frees." },
	{ "aligned", CELL_INT, "The requests that had an alignment." },
	{ "skipped", CELL_INT, "The requests that ``--max-size`` left out." },
	{ "failed_in_program", CELL_INT,
	  "The requests that failed when the program ran. They do not count in ``allocs``,\n"
	  "``frees`` or ``peak_live_bytes``." },
	{ "peak_live_bytes", CELL_INT,
	  "The most that was live at one time: in the process that needs most or, under load,\n"
	  "in the measured clients together." },
	{ "never_freed_bytes", CELL_INT, "What was still live when its process ended." },
	{ "warnings", CELL_TEXT, "The trace's warnings, if it has any." },
	{ "trace_notes", CELL_TEXT, "Notes on what the options left out." },
	{ "unknown_frees", CELL_INT, "The frees of a block that was never allocated." },
	{ "overlaps", CELL_INT, "The blocks that were placed on top of a live block." },
	{ "passed_over", CELL_INT, "The lines that could not be read." },
	{ "cut_short", CELL_BOOL, "True if the trace's end seems to be missing." },
	{ "recorded_span_bytes", CELL_INT,
	  "For a device's log, the distance from its lowest block to the end of its highest, if\n"
	  "that is at most 4 MiB." },
	{ "callers", CELL_TABLE,
	  "The ten callers that hold the most at the peak, each with ``caller``, ``bytes`` and\n"
	  "``blocks``." },
	{ "processes", CELL_TABLE,
	  "If there are several, each with ``pid``, ``allocs``, ``peak_live_bytes`` and\n"
	  "``command``." },
	{ "pid", CELL_INT, "Of several processes, the one that needs most." },

	SECTION("replay: the run in the memory that you asked about"),
	{ "fits", CELL_BOOL,
	  "True if the trace has no warning, no request failed and, with ``--heap``, the\n"
	  "allocator's metadata fits in that size too.",
	  "fits", &count, HIGHER, .award = "Fits" },
	{ "failed_bytes", CELL_INT, "The total size of the requests that found no room." },
	{ "first_failure_line", CELL_INT, "The line of the first of those." },
	{ "first_failure_bytes", CELL_INT, "Its size." },
	{ "first_failure_cause", CELL_TEXT,
	  "``too large`` if it exceeds the memory, ``fragmented`` if enough bytes were free,\n"
	  "and otherwise ``full``." },
	{ "split", CELL_INT, "The requests of over 16K that were made as several blocks." },
	{ "alignment", CELL_INT,
	  "The largest power of two, up to 16, that divides the address of every block." },
	{ "peak_held_bytes", CELL_INT,
	  "The most that the pool held, in whole pages, or how far a textbook allocator or a\n"
	  "plugin reached into its region. Under load, the most that the measured clients'\n"
	  "pools held together.",
	  "held", &bytes, LOWER, AS_MEMORY },
	{ "efficiency", CELL_REAL, "The peak of live bytes, divided by ``peak_held_bytes``." },
	{ "unusable_256", CELL_REAL,
	  "At the peak, the share of the free memory that cannot serve 256 bytes." },
	{ "unusable_1k", CELL_REAL, "The same for 1K." },
	{ "unusable_4k", CELL_REAL, "The same for 4K." },
	{ "unusable_16k", CELL_REAL, "The same for 16K." },
	{ "largest_run", CELL_INT, "At the peak, the longest run of free pages within a bank." },

	SECTION("replay: the smallest heap, with --smallest or --report"),
	{ "heap_bytes", CELL_INT,
	  "The smallest heap in which the trace runs, or null if 4 MiB is not enough." },
	{ "need_bytes", CELL_INT,
	  "The smallest heap that is safe to round up, plus the metadata outside it.",
	  "needs", &bytes, LOWER, IN_REPLAY | AS_MEMORY, IS_ABOUT_NEED,
	  .if_null = ">4M", .award = "Smallest", .winner = "least_memory" },
	{ "utilisation", CELL_REAL, "The peak of live bytes, divided by ``need_bytes``.",
	  "mean", &percent, HIGHER, 0, IS_ABOUT_NEED, .if_null = ">4M",
	  .award = "Best utilisation" },
	{ "fails_again_bytes", CELL_INT,
	  "The largest heap above ``heap_bytes`` in which the trace was seen to fail." },
	{ "why", CELL_TEXT, "How the trace fails in 256 bytes less than ``heap_bytes``." },
	{ "why_line", CELL_INT, "The line of the request that fails there." },
	{ "why_bytes", CELL_INT, "Its size." },
	{ "why_live_bytes", CELL_INT, "The part of the heap that is live then." },
	{ "why_hole_bytes", CELL_INT, "The part that the allocator could still hand out." },
	{ "why_overhead_bytes", CELL_INT, "The rest of the heap." },
	{ "why_blocks", CELL_INT, "The live blocks that had to be freed to make room." },
	{ "in_the_way", CELL_TABLE,
	  "Up to 64 of those, each with ``line``, ``bytes`` and ``caller``." },

	SECTION("Times"),
	{ "tstates", CELL_INT, "With ``--z88-time``, the Z80 clock cycles that OZ would take." },
	{ "z88_seconds", CELL_REAL, "The same in seconds.",
	  "Z88 s", &seconds, LOWER, IN_REPLAY | IN_BENCH, IGNORES_DROP_IN,
	  .award = "Quickest on a Z88", .winner = "quickest_on_z88" },
	{ "quickest_on_z88", CELL_BOOL,
	  "True for the OZ policy that served every request in the least of that time." },
	{ "ns_compared", CELL_REAL,
	  "The nanoseconds a call that are shown and ranked: ``ns_unchecked`` if there is one\n"
	  "and no ``--batch``, and otherwise ``ns_per_op``.",
	  "ns/call", &ns, LOWER, IN_REPLAY | IN_BENCH | IN_LOAD | AS_TIME, IS_HOST_TIME,
	  .award = "Quickest", .winner = "quickest" },
	{ "timings_ns", CELL_LIST, "The timings that ``ns_compared`` is the median of." },
	{ "repeats", CELL_INT, "Their number." },
	{ "timed_calls", CELL_INT,
	  "In ``replay``, the calls in each timing. Under 1,000 are too few to compare." },
	{ "yardstick_ns", CELL_REAL,
	  "The time of a step of a fixed loop, beside those timings. It shows a slow spell of\n"
	  "the machine." },
	{ "unsteady", CELL_BOOL,
	  "True if there are under five timings, or they differ by over a tenth." },
	{ "ns_unchecked", CELL_REAL,
	  "Nanoseconds a call, for a textbook allocator or a plugin that was called directly." },
	{ "ns_per_op", CELL_REAL, "Nanoseconds a call, through z88mem and its checks." },
	{ "ns_min", CELL_REAL, "The lowest of the timings that ``ns_per_op`` is the median of." },
	{ "ns_max", CELL_REAL, "The highest of them." },
	{ "vs_glibc", CELL_REAL, "``ns_per_op`` divided by glibc's, if that ran too." },
	{ "cpu", CELL_TEXT, "The model of the processor." },
	{ "cpus", CELL_INT, "The number of CPUs that ``z88ctl`` could use." },
	{ "kernel", CELL_TEXT, "The kernel's release." },
	{ "version", CELL_TEXT, "The version of ``z88ctl``." },

	SECTION("bench with one client"),
	{ "fill", CELL_REAL,
	  "The bytes that were live when a request first failed, as a share of the memory." },
	{ "net_fill", CELL_REAL,
	  "The same, as a share of the memory and of the metadata that is needed outside it.",
	  "fill", &fill, HIGHER, IN_BENCH | AS_MEMORY, IS_FILL,
	  .award = "Best fill", .winner = "least_memory" },
	{ "adversary_fill", CELL_REAL, "For ``adversary``, its ``net_fill``.",
	  "fill", &fill, HIGHER, IN_BENCH, IS_FILL,
	  .award = "Best fill against the adversary", .winner = "least_memory" },
	{ "neighbour_runs", CELL_INT,
	  "For ``assembler``, the separate runs of pages that the second pool ends up in.",
	  "runs", &count, LOWER, IN_BENCH, IGNORES_DROP_IN,
	  .award = "Fewest runs for the neighbour" },

	SECTION("bench under load"),
	{ "load", CELL_INT, "As ``clients``, but only rows under load have it." },
	{ "shared_arena", CELL_BOOL, "True: the clients share one arena." },
	{ "ops_per_second", CELL_INT, "The calls a second of the measured clients together.",
	  "calls/s", &scaled, HIGHER, IN_VERBOSE | IN_CHART, IS_HOST_TIME,
	  "Calls a second, all clients together" },
	{ "speedup", CELL_REAL,
	  "That, divided by the same with the first number of clients, if both are ranked.",
	  "gain", &ratio, HIGHER, IN_LOAD },
	{ "p50_ns", CELL_INT, "The median time of one call, or of one batch.",
	  "p50", &scaled, LOWER, IN_VERBOSE },
	{ "p99_ns", CELL_INT, "The time that 99% of them stay within.",
	  "p99", &scaled, LOWER, IN_LOAD | IN_CHART, IS_HOST_TIME,
	  "Latency that 99% stay within, in ns" },
	{ "p999_ns", CELL_INT, "The same for 99.9%.", "p99.9", &scaled, LOWER, IN_VERBOSE },
	{ "p9999_ns", CELL_INT, "The same for 99.99%.", "p99.99", &scaled, LOWER, IN_VERBOSE },
	{ "p99999_ns", CELL_INT, "The same for 99.999%.", "p99.999", &scaled, LOWER, IN_LOAD },
	{ "worst_ns", CELL_INT, "The longest.", "max", &scaled, LOWER, IN_VERBOSE },
	{ "requests", CELL_INT,
	  "The measured clients' requests, once they had allocated their first live bytes.\n"
	  "``failed`` covers the same calls." },
	{ "failed_share", CELL_REAL, "``failed`` divided by ``requests``.",
	  "refused", &rare, LOWER, IN_LOAD | IN_LOCKSTEP | IN_CHART | AS_REFUSALS,
	  IS_ABOUT_ROOM | NEEDS_LOCKSTEP, "Requests refused", .award = "Fewest refusals" },
	{ "held_over_live", CELL_REAL, "``peak_held_bytes`` divided by ``peak_live_bytes``.",
	  "held/live", &ratio, LOWER, IN_LOAD | IN_LOCKSTEP | IN_CHART | AS_MEMORY, NEEDS_LOCKSTEP,
	  "Memory held over memory live", .award = "Least held over live" },
	{ "least_served", CELL_REAL, "The lowest ``served`` of a measured client.",
	  "min got", &percent, HIGHER, IN_LOCKSTEP | IN_OVERLOAD },
	{ "most_served", CELL_REAL, "The highest.", "max got", &percent, HIGHER, IN_LOCKSTEP },
	{ "fairness", CELL_REAL,
	  "Jain's index of those shares: 1 if all are equal, and 1/N if one of N clients gets\n"
	  "everything.",
	  "fairness", &ratio, HIGHER, IN_LOCKSTEP },
	{ "alone_ns", CELL_REAL,
	  "With ``--neighbour`` and no ``--duration``, ``ns_compared`` without the neighbours." },
	{ "alone_failed_share", CELL_REAL, "Likewise ``failed_share``." },
	{ "per_client", CELL_TABLE,
	  "Every client, with ``policy``, ``neighbour`` (true or false), ``calls``,\n"
	  "``requests``, ``failed``, ``served`` and, if timed, ``p99_ns``. ``served`` is the\n"
	  "share of the bytes that it wanted live that were, on average." },
	{ "timeline", CELL_TABLE,
	  "With ``--duration`` or ``--lockstep``, the intervals. Each has the measured clients'\n"
	  "``calls``, ``requests`` and ``failed``, and at its end the arena's ``live_bytes``,\n"
	  "``held_bytes`` and ``largest_run``. If timed, it has ``p99_ns``, and ``seconds``\n"
	  "since the start." },
	{}
};

_Static_assert(ARRAY_SIZE(fields) <= MAX_FIELDS, "struct result has no room for all the fields");

const struct field *field_of(const char *key)
{
	const struct field *field;

	for_each_field(field)
		if (field->key && !strcmp(field->key, key))
			return field;
	errx(EXIT_FAILED, "internal error: there is no field called %s", key);
}

static void print_indented(const char *text)
{
	fputs("   ", stdout);
	for (; *text; text++)
		printf("%c%s", *text, *text == '\n' ? "   " : "");
	putchar('\n');
}

void print_fields(void)
{
	const struct field *field;
	size_t i;

	for_each_field(field) {
		if (field->key) {
			printf("``%s``\n", field->key);
			print_indented(field->meaning);
			continue;
		}
		printf("%s%s\n", field == fields ? "" : "\n", field->meaning);
		for (i = 0; field->meaning[i]; i++)
			putchar('=');
		puts("\n");
	}
}

void result_set(struct result *result, const char *key, double value)
{
	result->figures[field_of(key) - fields] = (struct figure) { true, value, value, value };
}

void result_set_range(struct result *result, const char *key, double low, double high)
{
	struct figure *figure = &result->figures[field_of(key) - fields];

	figure->low = low;
	figure->high = high;
}

double result_get(const struct result *result, const char *key)
{
	const struct figure *figure = figure_of(result, field_of(key));

	return is_known(figure) ? figure->value : 0;
}

bool are_tied(const struct field *field, const struct figure *a, const struct figure *b)
{
	return (a->low <= b->high && a->high >= b->low) ||
	       !strcmp(field->unit->format(a->value).text, field->unit->format(b->value).text);
}

static int by_field(const void *a, const void *b)
{
	const struct cell *first = a, *second = b;

	return (int)(field_of(first->key) - field_of(second->key));
}

struct row result_take_row(struct result *result)
{
	struct row row = result->row;
	const struct field *field;

	for_each_field(field) {
		const struct figure *figure = figure_of(result, field);

		if (!figure->is_set)
			continue;
		if (!is_known(figure))
			row_null(&row, field->key);
		else if (field->type == CELL_BOOL)
			row_bool(&row, field->key, figure->value);
		else if (field->type == CELL_INT)
			row_int(&row, field->key, (uint64_t)llround(figure->value));
		else
			row_real(&row, field->key, figure->value);
	}
	qsort(row.cells, row.count, sizeof(*row.cells), by_field);
	result->row = (struct row) {};
	return row;
}
