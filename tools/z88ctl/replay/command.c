// SPDX-License-Identifier: GPL-2.0
/* z88ctl replay: one trace on each policy. */
#include "base/progress.h"
#include "command.h"
#include "passes.h"
#include "play/plugin.h"
#include "report/z88_time.h"
#include "rows.h"
#include "search.h"
#include "oom_report.h"
#include "verdict.h"

/* The table has no use for the released figures that take time to find. */
static bool wants_every_key(const struct options *options)
{
	return options->json || options->csv || options->report;
}

static void prepare(const struct replay *replay, struct outcome *outcome,
		    const struct allocator *subject)
{
	const struct options *options = replay->options;
	const struct op_log *log = &replay->trace.log;

	outcome->asked = (struct pass) {
		subject, log, {
			replay->memory, pool_size_for(subject, &replay->memory, 1, 0),
			log->nr_ids, options->batch, .flat = true
		},
	};
	outcome->objection = allocator_skip_reason(subject, log->max_size, options->batch);
	if (options->report && !outcome->objection && subject->kind != ALLOCATOR_SYSTEM)
		outcome->asked.timeline = timeline_new(log->nr_ops, log->peak_op, log->nr_ids);
}

/* All that is not timed. */
static void measure(void *context, size_t number)
{
	const struct replay *replay = context;
	struct outcome *outcome = &replay->outcomes[number];
	struct pass *pass = &outcome->asked;

	if (outcome->objection || pass->allocator->kind == ALLOCATOR_SYSTEM)
		return;
	fit_pool_size(pass->allocator, &pass->setup, &outcome->crash);
	run_pass(measure_pass, pass);
	inspect_pass(pass);
	if (pass->stats.failed_allocs && !pass->error.kind)
		explain_failure(pass, false);
	if (replay->options->z88_time && is_oz(pass->allocator) && !pass->error.kind)
		outcome->tstates = count_cycles(pass);
	if (replay->finds_least && pass->log->nr_ops && !pass->error.kind)
		find_least_heap(outcome, wants_every_key(replay->options));
}

/* The subjects take turns, so that a slow spell of the machine hits them all. */
static void time_all(const struct replay *replay)
{
	const struct options *options = replay->options;
	const size_t rounds = replay->trace.log.nr_ops < MIN_TIMED_CALLS ? 1 : max_repeats(options);
	const size_t count = replay->allocators.count;
	size_t n;

	for (n = 0; n < rounds * count; n++) {
		struct outcome *outcome = &replay->outcomes[n % count];

		progress("timing", n, rounds * count);
		/* One that failed requests is not ranked, and is often very slow. */
		if (n >= count && outcome->asked.stats.failed_allocs && !options->repeat)
			continue;
		if (has_run(outcome) && needs_more_timings(&outcome->timings, options))
			time_outcome(outcome, wants_every_key(options));
	}
}

static void list_processes(struct replay *replay)
{
	size_t count, i;

	replay->processes = op_log_processes(&replay->trace.log, &count);
	for (i = 0; i < count; i++)
		if (replay->processes[i].allocs)
			replay->processes[replay->nr_processes++] = replay->processes[i];
}

static int replay_trace(struct replay *replay)
{
	const struct options *options = replay->options;
	const size_t count = replay->allocators.count;
	struct results results = {};
	size_t i;

	for (i = 0; (options->json || options->csv) && i < replay->trace.nr_unseen; i++)
		warnx("not recorded: %s", replay->trace.unseen[i]);
	list_processes(replay);
	replay->outcomes = shared_alloc(count * sizeof(*replay->outcomes));
	for (i = 0; i < count; i++)
		prepare(replay, &replay->outcomes[i], &replay->allocators.at[i]);

	prepare_for_timing(options);
	run_in_parallel(measure, replay, count);
	time_all(replay);
	results.verdict = replay_verdict(replay);
	fill_results(&results, replay);
	print_data(&results, options);
	shared_free(replay->outcomes, count * sizeof(*replay->outcomes));
	free(replay->processes);
	return results_finish(&results, options);
}

int cmd_replay(const struct options *options)
{
	struct replay replay = {
		options, options->smallest || options->report || !(options->json || options->csv),
		memory_from_options(options), select_allocators(options, false),
	};
	struct input *input;
	int status = EXIT_USAGE;

	check_report(options, options->args[0]);
	check_z88_time(options, &replay.allocators);
	input = input_open(options->args[0]);
	if (input) {
		if (!trace_read(input, options, &replay.trace))
			status = replay_trace(&replay);
		trace_free(&replay.trace);
		input_close(input);
	}
	allocators_free(&replay.allocators);
	return status;
}
