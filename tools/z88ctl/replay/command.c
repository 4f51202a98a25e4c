// SPDX-License-Identifier: GPL-2.0
/* z88ctl replay: run each trace on each allocator. */
#include "base/progress.h"
#include "command.h"
#include "measure/oom_report.h"
#include "measure/pass.h"
#include "play/plugin.h"
#include "report/output.h"
#include "report/z88_time.h"
#include "rows.h"
#include "scores.h"
#include "measure/heap_search.h"
#include "summary.h"
#include "trace/caveats.h"

/*
 * Initialise @outcome for @allocator, and note if the allocator must be skipped. This sets up the
 * main pass, which runs the trace in the memory that the options describe, but does not run it.
 */
static void prepare(const struct replay *replay, struct outcome *outcome,
		    const struct allocator *allocator)
{
	const struct lab_options *options = replay->options;
	const struct process *process = replay->trace.processes;
	const struct op_log *log = &replay->trace.log;

	outcome->main_pass = (struct pass) {
		allocator, log, process, {
			replay->memory, pool_size_for(allocator, &replay->memory, 1, 0),
			process->nr_ids, options->batch, .flat = true
		},
		.error.kind = allocator->load_error ? ERROR_NOT_LOADED : ERROR_NONE,
	};
	outcome->skip_reason = allocator_skip_reason(allocator, process->max_size, options->batch);
	/* The report has charts only if there is a single trace. */
	if (options->report && options->common.nr_args == 1 && has_run(outcome) &&
	    allocator->kind != ALLOCATOR_SYSTEM)
		outcome->main_pass.timeline = timeline_new(process->nr_ops, process->peak_op, process->nr_ids);
}

/*
 * Take the untimed measurements of allocator @number in @context, a struct replay: its memory
 * use, the corruption check and the smallest heap. This runs in a worker process.
 */
static void measure(void *context, size_t number)
{
	const struct replay *replay = context;
	const struct lab_options *options = replay->options;
	struct outcome *outcome = &replay->outcomes[number];
	struct pass *pass = &outcome->main_pass;
	bool must_search;

	if (!has_run(outcome) || pass->allocator->kind == ALLOCATOR_SYSTEM)
		return;
	fit_pool_size(pass->allocator, &pass->setup, &outcome->crash);
	run_pass(measure_pass, pass);
	inspect_pass(pass);
	if (pass->error.kind)
		return;
	if (pass->stats.failed_allocs)
		explain_failure(pass, false);
	if (options->z88_time && is_oz(pass->allocator))
		outcome->tstates = count_cycles(pass);
	/*
	 * The size in --heap must also hold the allocator's external metadata. The main pass gave
	 * all of it to the heap, so fits() needs to know whether a smaller heap is enough.
	 */
	must_search = options->heap && pass->external_metadata && !pass->stats.failed_allocs;
	if (pass->process->nr_ops && (wants_min_heap(options) || must_search))
		find_min_heap(outcome, options);
}

/*
 * Time every allocator on the trace. They are timed in rounds, one timing each per round, so that
 * a period in which the machine is slow affects them all alike.
 */
static void time_all(const struct replay *replay)
{
	const struct lab_options *options = replay->options;
	const size_t rounds = replay->trace.processes->nr_ops < MIN_TIMED_CALLS ? 1 : max_repeats(options);
	const size_t count = replay->allocators->count;
	size_t n;

	for (n = 0; n < rounds * count; n++) {
		struct outcome *outcome = &replay->outcomes[n % count];

		progress("timing", n, rounds * count);
		/*
		 * Time an allocator with failed requests only once: it is not ranked, and often
		 * slow.
		 */
		if (n >= count && outcome->main_pass.stats.failed_allocs && !options->repeat)
			continue;
		if (has_run(outcome) && needs_more_timings(&outcome->timings, options))
			time_outcome(outcome, prints_data(&options->common));
	}
}

/*
 * Return true if the allocator of @outcome served every request and made no error. A size given
 * by --heap must also have room for the metadata that the allocator keeps outside its heap.
 */
static bool fits(const struct outcome *outcome, const struct lab_options *options)
{
	const struct pass *pass = &outcome->main_pass;

	if (!has_run(outcome) || went_wrong(outcome) || pass->stats.failed_allocs)
		return false;
	if (!options->heap || !pass->process->nr_ops)
		return true;
	return pass->setup.memory.bytes + pass->external_metadata <= options->heap ||
	       (outcome->heap && outcome->need <= options->heap);
}

static void run_replay(struct replay *replay)
{
	const size_t count = replay->allocators->count;
	size_t i;

	replay->outcomes = shared_alloc(count * sizeof(*replay->outcomes));
	for (i = 0; i < count; i++)
		prepare(replay, &replay->outcomes[i], &replay->allocators->at[i]);
	run_in_parallel(measure, replay, count);
	time_all(replay);
	for (i = 0; i < count; i++)
		replay->outcomes[i].fits = fits(&replay->outcomes[i], replay->options);
	mark_winners(replay);
}

/*
 * Read the trace at @replay->path, and work out the facts about it that do not depend on any
 * allocator: the warnings that it may be incomplete, the functions that hold the most memory, and
 * the processes that allocate. Exit if it cannot be read.
 */
static void load_replay(struct replay *replay)
{
	const struct lab_options *options = replay->options;
	const struct trace *trace = &replay->trace;

	trace_load(replay->path, &(struct trace_options) {
		options->pid, options->max_size, options->skip_failed, options->strict
	}, &replay->trace);
	replay->label = short_name(replay->path, (const char **)options->common.args, options->common.nr_args);
	replay->warnings = trace_warnings(trace);
	replay->callers = callers_at_peak(&trace->log, trace->processes);
	replay->processes = trace->processes;
	replay->nr_processes = trace->nr_processes;
}

static void replay_free(struct replay *replay)
{
	shared_free(replay->outcomes, replay->allocators->count * sizeof(*replay->outcomes));
	free(replay->warnings);
	callers_free(&replay->callers);
	trace_free(&replay->trace);
}

/*
 * Exit if --check was given without --policy, or with a system allocator, which has no fixed heap
 * for a trace to fit in.
 */
static void validate_check(const struct lab_options *options, const struct allocators *allocators)
{
	size_t i;

	if (options->check && !options->policy)
		errx(EXIT_USAGE, "--check needs --policy, to name the allocator that must fit");
	for (i = 0; options->check && i < allocators->count; i++)
		if (allocators->at[i].kind == ALLOCATOR_SYSTEM)
			errx(EXIT_USAGE, "--check cannot take %s: %s", allocators->at[i].name,
			     "a system allocator has no heap of a fixed size");
}

/*
 * Return true if @replay passes --check: the trace fits with every allocator, and has no warnings
 * that it may be incomplete. Otherwise say why on stderr and return false.
 */
static bool passes_check(const struct replay *replay)
{
	char *misfits = NULL;
	size_t i;

	for (i = 0; i < replay->allocators->count; i++)
		if (!replay->outcomes[i].fits)
			append_text(&misfits, "%s%s", misfits ? ", " : "",
				    replay->allocators->at[i].label);
	progress_end();
	if (replay->warnings)
		warnx("--check failed: %s has warnings", replay->path);
	if (!misfits)
		return !replay->warnings;
	warnx("--check failed: %s does not fit with %s", replay->path, misfits);
	free(misfits);
	return false;
}

static int cmd_replay(const void *given)
{
	const struct lab_options *options = given;
	const struct memory memory = memory_from_options(options);
	struct allocators allocators = select_allocators(options, false);
	struct results results = { options, &allocators };
	const size_t count = options->common.nr_args;
	struct replay *replays = xcalloc(count, sizeof(*replays));
	int status;
	size_t i;

	validate_check(options, &allocators);
	check_z88_time(options, &allocators);
	results.report = output_open(options->report, &report_file);
	/* Read every trace first, so that a bad one is found before any long run. */
	for (i = 0; i < count; i++) {
		replays[i] = (struct replay) { options, &allocators, memory, options->common.args[i] };
		output_spare_input(results.report, options->common.args[i]);
		load_replay(&replays[i]);
	}
	prepare_for_timing(options);
	for (i = 0; i < count; i++) {
		run_replay(&replays[i]);
		add_replay_rows(&results, &replays[i]);
		if (options->check && !passes_check(&replays[i]))
			results.status = MAX(results.status, EXIT_FAILED);
	}
	summarise_replays(&results, replays, count);
	status = output_results(&results);

	for (i = 0; i < count; i++)
		replay_free(&replays[i]);
	free(replays);
	allocators_free(&allocators);
	return status;
}

static const struct flag replay_flags[] = {
	{ "check", NULL, "exit 1 unless every --policy fits, with no warning",
	  SWITCH(lab_options, check) },
	{ "smallest", NULL, "add the least heap that runs it to JSON and CSV",
	  SWITCH(lab_options, smallest) },
	{}
};

const struct command replay_command = {
	.name = "replay",
	.args = "FILE...",
	.min_args = 1,
	.max_args = SIZE_MAX,
	.summary = "find the allocator and heap that suit a trace",
	.details = "A FILE is from 'z88ctl record', mtrace, valgrind or the malloc lab, or is a log\n"
		   "with lines like: malloc(40) = 0x20001000\n"
		   "With several, the table shows each allocator against each trace.",
	.traits = USES_BACKEND | USES_COLOR,
	.flags = { lab_flags, replay_flags },
	.options = &(struct lab_options) {},
	.run = cmd_replay,
};
