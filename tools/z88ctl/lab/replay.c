// SPDX-License-Identifier: GPL-2.0
/* z88ctl replay: one trace on each policy. */
#include "lab.h"
#include "trace/reader.h"

#define OPS_AT_ONCE	4096

static const struct column columns[] = {
	{ "policy", "policy" }, { "failed", "failed" }, { "peak_held_bytes", "peak held" },
	{ "efficiency", "live/held", PERCENT }, { "metadata_bytes", "bookkeeping" },
	{ "unusable_256", "<256", PERCENT }, { "unusable_1k", "<1K", PERCENT },
	{ "unusable_4k", "<4K", PERCENT }, { "unusable_16k", "<16K", PERCENT },
	{ "largest_run", "largest" }, { "ns_per_op", "ns/call", ONE_PLACE },
	{ "smallest_machine", "smallest machine" }, { "note", "" }, {}
};

struct replay {
	const struct options *options;
	struct z88_machine machine;
	struct op_log log;
	struct table results;
	struct table timelines;
};

static struct z88_machine parse_machine(const struct options *options)
{
	char *copy = xstrdup(options->machine ?: "1M,1M,1M,1M"), *rest = copy;
	struct z88 *z = backend_open(options);
	struct z88_machine machine = {};
	int error = 0;
	size_t slot;

	for (slot = 0; rest && !error; slot++)
		if (slot == Z88_SLOTS || !parse_number(strsep(&rest, ", "), &machine.ram[slot]))
			error = -EINVAL;
	error = error ?: z88_call(z, Z88_IOC_PRIVATE, &machine);
	if (error == -EINVAL)
		errx(EXIT_USAGE, "--machine is like 512K,1M,0,0: %s",
		     "whole 16K banks up to 1M a slot, and slot 0 up to 512K or 1M");
	must(error, "machine");
	z88_close(z);
	free(copy);
	return machine;
}

/* Play on up to op @end, or with @until_failure only that far. */
static void play(const struct op_log *log, struct runner *runner, uint64_t end, struct timeline *timeline,
		 bool until_failure)
{
	struct op ops[OPS_AT_ONCE];

	if (!runner->done && fseek(log->ops, 0, SEEK_SET))
		err(EXIT_FAILED, "cannot write a temporary file; set TMPDIR");
	while (runner->done < end && !(until_failure && runner->failed)) {
		const size_t count = MIN(ARRAY_SIZE(ops), end - runner->done);

		if (runner->done / OPS_AT_ONCE % 64 == 0)
			progress(runner->subject->name, runner->done, log->nr_ops);
		if (fread(ops, sizeof(*ops), count, log->ops) != count)
			err(EXIT_FAILED, "cannot read the temporary file");
		runner_play(runner, ops, count, timeline);
	}
}

/* The cards fill first. Slot 0 has no size between 512K and 1M, so slot 3 gives way. */
static struct z88_machine machine_of(uint32_t banks)
{
	const uint32_t on_cards = MIN(banks, 3 * Z88_SLOT_BANKS);
	const uint32_t internal = banks - on_cards > Z88_SLOT_BANKS / 2 ? Z88_SLOT_BANKS :
									  banks - on_cards;
	struct z88_machine machine = { { internal * Z88_BANK_SIZE } };
	size_t slot;

	for (slot = 1, banks -= internal; banks; banks -= MIN(banks, Z88_SLOT_BANKS))
		machine.ram[slot++] = MIN(banks, Z88_SLOT_BANKS) * Z88_BANK_SIZE;
	return machine;
}

static bool runs_in(const struct replay *replay, const struct subject *subject, uint32_t banks)
{
	const struct z88_machine machine = machine_of(banks);
	struct runner runner;

	runner_open(&runner, subject, replay->options, &machine, replay->log.nr_slots);
	play(&replay->log, &runner, replay->log.nr_ops, NULL, true);
	runner_close(&runner);
	return !runner.failed;
}

/* By bisection: the machine found runs the trace, and the one a bank smaller does not. */
static void smallest_cells(struct row *row, const struct replay *replay,
			   const struct subject *subject)
{
	uint32_t fails = 0, runs = Z88_BANKS + 1;
	struct z88_machine machine;
	char *text;

	while (runs - fails > 1) {
		const uint32_t banks = (fails + runs) / 2;

		*(runs_in(replay, subject, banks) ? &runs : &fails) = banks;
	}
	if (runs > Z88_BANKS) {
		row_null(row, "smallest_bytes");
		row_text(row, "smallest_machine", "over 4M");
		return;
	}
	machine = machine_of(runs);
	text = xasprintf("%uK,%uK,%uK,%uK", machine.ram[0] / 1024, machine.ram[1] / 1024,
			 machine.ram[2] / 1024, machine.ram[3] / 1024);
	row_int(row, "smallest_bytes", (uint64_t)runs * Z88_BANK_SIZE);
	row_text(row, "smallest_machine", text);
	free(text);
}

static void measure(struct row *row, struct replay *replay, const struct subject *subject)
{
	const struct op_log *log = &replay->log;
	struct timeline *timeline = replay->options->report ? timeline_new(log->nr_ops, log->nr_slots) : NULL;
	struct z88_stats at_peak, at_end;
	struct runner runner;

	runner_open(&runner, subject, replay->options, &replay->machine, log->nr_slots);
	play(log, &runner, log->peak_op, timeline, false);
	at_peak = runner_stats(&runner);
	play(log, &runner, log->nr_ops, timeline, false);
	at_end = runner_stats(&runner);
	if (timeline)
		timeline_finish(timeline, &runner, table_add(&replay->timelines));
	runner_close(&runner);

	row_int(row, "failed", runner.failed);
	row_int(row, "peak_held_bytes", at_end.peak_held);
	if (runner.failed || !at_end.peak_held)
		row_null(row, "efficiency");
	else
		row_real(row, "efficiency", (double)log->peak_live_bytes / at_end.peak_held);
	fragmentation_cells(row, &at_peak);
	row_real(row, "ns_per_op", (double)runner.ns / (double)(runner.done ?: 1));
	if (replay->options->smallest)
		smallest_cells(row, replay, subject);
}

static void replay_on(struct replay *replay, const struct subject *subject)
{
	const struct op_log *log = &replay->log;
	const char *objection = subject_objection(subject, log->max_size, replay->options->batch);
	struct row *row = table_add(&replay->results);

	row_text(row, "policy", subject->name);
	row_text(row, "backend", backend_name(backend_choose(replay->options)));
	row_text(row, "file", replay->options->args[0]);
	row_text(row, "format", log->format);
	row_int(row, "allocs", log->allocs);
	row_int(row, "skipped", log->skipped);
	row_int(row, "frees", log->frees);
	row_int(row, "unknown_frees", log->unknown_frees);
	row_int(row, "peak_live_bytes", log->peak_live_bytes);
	row_bool(row, "applicable", !objection);
	if (objection) {
		row_int(row, "failed", 0);
		row_text(row, "note", objection);
	} else {
		measure(row, replay, subject);
	}
}

static char *describe(const struct replay *replay)
{
	const struct op_log *log = &replay->log;
	const uint32_t *ram = replay->machine.ram;

	return xasprintf("%s (%s) on the %s backend, machine %uK %uK %uK %uK\n"
			 "%llu allocations, of which %llu over 16K were too large to replay\n"
			 "%llu frees, of which %llu were of nothing allocated\n"
			 "%llu bytes live at the peak; <N: free memory then in holes below N\n",
			 replay->options->args[0], log->format,
			 backend_name(backend_choose(replay->options)),
			 ram[0] / 1024, ram[1] / 1024, ram[2] / 1024, ram[3] / 1024,
			 (unsigned long long)log->allocs, (unsigned long long)log->skipped,
			 (unsigned long long)log->frees, (unsigned long long)log->unknown_frees,
			 (unsigned long long)log->peak_live_bytes);
}

int cmd_replay(const struct options *options)
{
	const struct subject *subjects[MAX_SUBJECTS];
	const size_t count = select_subjects(options->policy, false, subjects);
	struct replay replay = { options, parse_machine(options) };
	struct input *input = input_open(options->args[0]);
	int status = EXIT_USAGE;
	size_t i;

	if (!input)
		return status;
	check_writable(options->report);
	if (!trace_read(input, &replay.log)) {
		char *heading = describe(&replay);

		for (i = 0; i < count; i++)
			replay_on(&replay, subjects[i]);
		print_results(options, &replay.results, columns, heading);
		if (options->report)
			write_report(options->report, heading, &replay.results, columns,
				     &replay.timelines);
		free(heading);
		status = 0;
	}
	table_free(&replay.results);
	table_free(&replay.timelines);
	op_log_free(&replay.log);
	input_close(input);
	return status;
}
