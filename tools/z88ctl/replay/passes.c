// SPDX-License-Identifier: GPL-2.0
/* Measuring, sizing and timing one subject on a trace. */
#include "base/progress.h"
#include "passes.h"

#define OPS_AT_ONCE	4096
#define METADATA_LOOKS	64

/* Play on up to op @end, and return the time that the calls took. */
static uint64_t play(const struct op_log *log, struct runner *runner, uint64_t end,
		     struct timeline *timeline)
{
	struct op ops[OPS_AT_ONCE];
	uint64_t ns = 0;

	while (runner->done < end && !runner->fault.kind) {
		const size_t count = MIN(ARRAY_SIZE(ops), end - runner->done);

		if (runner->done / OPS_AT_ONCE % 256 == 255)
			progress(runner->subject->name, runner->done, log->nr_ops);
		op_log_read(log, runner->done, ops, count);
		if (timeline)
			timeline_run(timeline, runner, ops, count);
		else
			ns += runner_run(runner, ops, count);
	}
	return ns;
}

static void explain_first_failure(struct replayer *replayer)
{
	const uint64_t size = op_log_source(replayer->log, replayer->tally.first_failure).size;
	struct runner runner;

	runner_open(&runner, replayer->subject, &replayer->setup);
	play(replayer->log, &runner, replayer->tally.first_failure, NULL);
	replayer->was_full = size > Z88_ARENA_SIZE || runner_room(&runner, size) < size;
	runner_close(&runner, &replayer->fault);
}

void replayer_measure(void *context)
{
	struct replayer *replayer = context;
	const struct op_log *log = replayer->log;
	struct runner runner;

	runner_open(&runner, replayer->subject, &replayer->setup);
	play(log, &runner, log->peak_op, replayer->timeline);
	replayer->at_peak = runner_stats(&runner);
	play(log, &runner, log->nr_ops, replayer->timeline);
	if (replayer->timeline)
		timeline_snapshot(replayer->timeline, &runner);
	replayer->peak_held = runner_stats(&runner).peak_held;
	replayer->tally = runner.tally;
	runner_close(&runner, &replayer->fault);
	if (replayer->tally.failed && !replayer->fault.kind)
		explain_first_failure(replayer);
}

/* The cards fill first. Slot 0 adjoins slot 1 only with 512K or 1M, so slot 3 gives way. */
struct z88_machine machine_of(uint32_t banks)
{
	const uint32_t internal = roundup(banks - MIN(banks, 3 * Z88_SLOT_BANKS),
					  Z88_SLOT_BANKS / 2);
	struct z88_machine machine = { { internal * Z88_BANK_SIZE } };
	size_t slot;

	for (slot = 1, banks -= internal; banks; banks -= MIN(banks, Z88_SLOT_BANKS))
		machine.ram[slot++] = MIN(banks, Z88_SLOT_BANKS) * Z88_BANK_SIZE;
	return machine;
}

/* If it does, that becomes the smallest machine. */
static bool runs_in(struct replayer *replayer, uint32_t banks)
{
	const struct z88_machine machine = machine_of(banks);
	const struct op_log *log = replayer->log;
	struct setup setup = replayer->setup;
	uint64_t metadata = 0;
	struct runner runner;

	setup.machine = &machine;
	runner_open(&runner, replayer->subject, &setup);
	if (runner.fault.code == -ENOSPC) {
		runner_close(&runner, &(struct fault) {});
		return false;
	}
	do {
		const uint64_t stop = runner.done < log->peak_op ? log->peak_op : log->nr_ops;

		play(log, &runner, MIN(stop, runner.done + howmany(log->nr_ops, METADATA_LOOKS)),
		     NULL);
		metadata = MAX(metadata, runner_stats(&runner).metadata);
	} while (runner.done < log->nr_ops && !runner.tally.failed && !runner.fault.kind);
	runner_close(&runner, &replayer->fault);
	if (runner.tally.failed || runner.fault.kind)
		return false;
	replayer->smallest = banks;
	replayer->smallest_metadata = metadata;
	return true;
}

/*
 * The machine found runs the trace, and the one a bank smaller does not. The answer is mostly
 * near the peak, so the steps start small there, and double until one overshoots.
 */
void replayer_find_smallest(void *context)
{
	struct replayer *replayer = context;
	const uint64_t least = howmany(replayer->log->peak_live_bytes ?: 1, Z88_BANK_SIZE);
	uint32_t fails = MIN(least - 1, Z88_BANKS), runs = Z88_BANKS + 1, step = 1 + fails / 16;

	while (runs - fails > 1 && !replayer->fault.kind) {
		const uint32_t banks = MIN(fails + step, (fails + runs) / 2);

		*(runs_in(replayer, banks) ? &runs : &fails) = banks;
		step *= 2;
	}
}

static double run_once(void *context)
{
	struct replayer *replayer = context;
	struct runner runner;
	uint64_t ns;

	runner_open(&runner, replayer->subject, &replayer->setup);
	ns = play(replayer->log, &runner, replayer->log->nr_ops, NULL);
	runner_close(&runner, &replayer->fault);
	return (double)ns / (double)(replayer->log->nr_ops ?: 1);
}

void replayer_time(void *context)
{
	struct replayer *replayer = context;
	struct timings *timings = &replayer->timings;
	const uint64_t start = now_ns();

	series_add(&timings->checked, time_runs(run_once, replayer));
	if (replayer->subject->allocator) {
		replayer->setup.unchecked = true;
		series_add(&timings->unchecked, time_runs(run_once, replayer));
		replayer->setup.unchecked = false;
	}
	timings->spent_ns += now_ns() - start;
}
