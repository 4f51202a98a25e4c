// SPDX-License-Identifier: GPL-2.0
/*
 * The commands replay and bench: from their options to runs, and from the runs' results to output.
 */
#include <unistd.h>

#include "base/output.h"
#include "base/progress.h"
#include "charts.h"
#include "command.h"
#include "measure/monitor.h"
#include "measure/schedule.h"
#include "options.h"
#include "ranking.h"

/* The clients of "handoff" and "waves", if no option says how many. */
#define DEFAULT_CLIENTS		2

/* The RAM of the largest real Z88. The shared arena has that by default, and so has "assembler". */
#define LARGEST_Z88		(Z88_ARENA_SIZE / 8 * 7)

/* One comparison that is to be measured. */
struct order {
	struct demand demand;
	struct memory memory;
};

/* A laboratory, and what it needs only until its results are out. */
struct session {
	struct lab lab;
	const struct lab_options *options;
	struct output *report;
	struct order *orders;
	size_t nr_orders;
	struct allocators neighbours[MAX_NEIGHBOURS];	/* one allocator each */
	struct workloads neighbours_workloads[MAX_NEIGHBOURS];
};

/* Set up what replay and bench have in common. @with_system adds glibc and the like to "all". */
static void begin(struct session *session, const struct lab_options *options, bool with_system)
{
	struct lab *lab = &session->lab;
	size_t i = 0;

	session->options = options;
	session->report = output_open(options->report, &report_file);
	lab->memory = memory_from_options(&options->common, &options->memory);
	lab->allocators = select_allocators(&options->common, options->policy, with_system,
					    options->z88_time);
	lab->method = (struct method) {
		backend_choose(&options->common), options->repeat, options->batch,
		options->z88_time, .heap = options->memory.heap,
		.draws_maps = options->report,
	};
	while (i < lab->allocators.count && !is_oz(&lab->allocators.at[i]))
		i++;
	if (options->z88_time && i == lab->allocators.count)
		errx(EXIT_USAGE, "--z88-time is for the policies oz-bank, oz-mul and oz-exc");
}

static size_t runs_size(const struct session *session)
{
	return session->nr_orders * session->lab.allocators.count * sizeof(struct run);
}

/* Measure every comparison that was ordered, or as many as are begun before Ctrl-C. */
static void measure_orders(struct session *session)
{
	struct lab *lab = &session->lab;
	size_t i;

	for (i = 0; i < lab->workloads.count; i++)
		if (lab->workloads.at[i].trace)
			output_spare_input(session->report, lab->workloads.at[i].name);
	lab->runs = shared_alloc(runs_size(session));
	prepare_for_timing(session->options->threaded);
	if (lab->method.duration_ns)
		catch_interrupt();
	do {
		const struct order *order = &session->orders[lab->nr_comparisons];

		measure_runs(comparison(lab, lab->nr_comparisons), &lab->allocators, &order->demand,
			     &order->memory, &lab->method, lab->nr_comparisons, session->nr_orders);
	} while (++lab->nr_comparisons < session->nr_orders && !was_interrupted());
	progress_end();
	relate_runs(lab);
}

/*
 * Return the exit status that the runs of @session call for. Print their errors on stderr too,
 * unless a table is about to show them on the same terminal.
 */
static int report_errors(const struct session *session)
{
	const bool is_shown = !prints_data(&session->options->common) && isatty(STDOUT_FILENO) &&
			      isatty(STDERR_FILENO);
	const struct lab *lab = &session->lab;
	const bool names_trace = lab->method.sizes_heap && lab->workloads.count > 1;
	const struct run *run;
	int status = 0;

	for_each_run(run, lab) {
		const struct allocator *allocator = run->allocator;

		if (!went_wrong(run))
			continue;
		status = MAX(status, allocator->load_error ? EXIT_USAGE : EXIT_FAILED);
		/* A file that did not load was reported at once. */
		if (!is_shown && !allocator->load_error)
			warnx("%s: %s%s%s%s%s", allocator->name,
			      row_string(&run->result.row, "error"),
			      allocator->file ? "; from " : "", allocator->file ?: "",
			      names_trace ? "; on " : "",
			      names_trace ? run->demand.workload->label : "");
	}
	return status;
}

static void session_free(struct session *session)
{
	struct lab *lab = &session->lab;
	struct run *run;
	size_t i;

	for_each_run(run, lab)
		run_free(run);
	for (i = 0; i < lab->method.nr_neighbours; i++) {
		plans_free(lab->method.neighbours[i].plans, &lab->method.neighbours[i].demand);
		allocators_free(&session->neighbours[i]);
		workloads_free(&session->neighbours_workloads[i]);
	}
	shared_free(lab->runs, runs_size(session));
	free(lab->method.neighbours);
	free(session->orders);
	workloads_free(&lab->workloads);
	allocators_free(&lab->allocators);
}

/* Print the results of @session, write any report, and free it. Return the exit status. */
static int finish(struct session *session)
{
	const struct options *common = &session->options->common;
	const struct lab *lab = &session->lab;
	int status = report_errors(session);
	struct report report = {};
	struct run *run;

	add_tables(&report, lab);
	add_notes(&report, lab);
	add_answer(&report, lab);
	if (session->report)
		add_charts(&report, lab);
	for_each_run(run, lab)
		if (!run->was_interrupted)
			*table_add(&report.rows) = result_take_row(&run->result);

	if (prints_data(common) && was_interrupted())
		warnx(INTERRUPTED);
	if (common->json)
		json_write_table(stdout, &report.rows);
	else if (common->csv)
		print_csv(&report.rows);
	else
		print_report(&report, common->color, session->options->verbose);
	if (session->report) {
		write_page(&report, session->report->file);
		status = output_commit(session->report) ?: status;
	}
	report_free(&report);
	session_free(session);
	return status;
}

/*
 * Exit unless --check has what it needs: a --policy, and none that is a system allocator, which has
 * no fixed heap for a trace to fit in.
 */
static void validate_check(const struct lab_options *options, const struct allocators *allocators)
{
	size_t i;

	if (!options->policy)
		errx(EXIT_USAGE, "--check needs --policy, to name the allocator that must fit");
	for (i = 0; i < allocators->count; i++)
		if (allocators->at[i].kind == ALLOCATOR_SYSTEM)
			errx(EXIT_USAGE, "--check cannot take %s: %s", allocators->at[i].name,
			     "a system allocator has no heap of a fixed size");
}

/*
 * Return true if trace @number of @lab is known to fit with every allocator. Otherwise say why not.
 */
static bool passes_check(const struct lab *lab, size_t number)
{
	const struct workload *workload = &lab->workloads.at[number];
	const struct run *runs = comparison(lab, number), *run;
	const bool is_too_large = outgrew_heap(workload, lab->method.heap);
	char *misfits = NULL;

	for (run = runs; run < runs + lab->allocators.count; run++)
		if (!has_run(run) || went_wrong(run) || !run->has_room)
			append_text(&misfits, "%s%s", misfits ? ", " : "", run->allocator->label);
	if (workload->warnings)
		warnx("--check failed: %s has warnings", workload->name);
	if (is_too_large)
		warnx("--check failed: in %s, the device's own allocator used %s", workload->name,
		      counted(trace_span(workload->trace), "byte").text);
	if (!misfits)
		return !workload->warnings && !is_too_large;
	warnx("--check failed: %s does not fit with %s", workload->name, misfits);
	free(misfits);
	return false;
}

static int cmd_replay(const void *given)
{
	const struct replay_options *options = given;
	const struct options *common = &options->lab.common;
	struct session session = {};
	struct lab *lab = &session.lab;
	int status = 0;
	size_t i;

	begin(&session, &options->lab, false);
	if (options->check)
		validate_check(&options->lab, &lab->allocators);
	lab->method.sizes_heap = true;
	lab->method.finds_heap = options->smallest || options->lab.report || !prints_data(common);
	lab->method.draws_maps &= common->nr_args == 1;

	/* Read every trace first, so that a bad one is found before any long run. */
	for (i = 0; i < common->nr_args; i++)
		add_trace(&lab->workloads, common->args[i], &options->lab.trace);
	for (i = 0; i < common->nr_args; i++)
		*APPEND(session.orders, session.nr_orders) =
			(struct order) { { &lab->workloads.at[i] }, lab->memory };
	measure_orders(&session);
	for (i = 0; options->check && i < common->nr_args; i++)
		if (!passes_check(lab, i))
			status = EXIT_FAILED;
	return finish(&session) ?: status;
}

/*
 * Return the bytes that @clients of @workload keep live in @memory. The defaults are for 4 MiB, and
 * also serve for the 3.5 of the shared arena, so that a run under load can be compared with one
 * alone.
 */
static uint32_t live_of(const struct workload *workload, struct amount given, uint32_t clients,
			const struct memory *memory)
{
	const uint64_t ram = memory->is_given || memory->bytes < LARGEST_Z88 ? memory->bytes :
									       Z88_ARENA_SIZE;

	if (workload->trace)
		return MIN(workload->trace->processes->peak_live_bytes,
			   Z88_ARENA_SIZE) * (clients ?: 1);
	return bytes_of(given, memory->bytes,
			(uint32_t)(workload->live * ram / Z88_ARENA_SIZE)) ?: 1;
}

/*
 * Exit unless @allocator and @workload, from the argument @text of --neighbour, can be a neighbour.
 */
static void check_neighbour(const char *text, const struct allocator *allocator,
			    const struct workload *workload, const struct method *method)
{
	const char *reason = allocator_skip_reason(allocator, workload->sizes.high, method->batch);

	if (allocator->load_error)
		exit(EXIT_USAGE);
	if (allocator->kind == ALLOCATOR_SYSTEM)
		reason = "a system allocator does not use the arena";
	else if (allocator->backend != method->backend)
		reason = "it is not in the kernel; load it there, or add --backend embedded";
	else if (needs_solitude(workload) || workload->kind == WORKLOAD_HANDOFF)
		reason = "assembler, adversary and handoff are not for a neighbour";
	if (reason)
		errx(EXIT_USAGE, "--neighbour %s: %s", text, reason);
}

/* Add the neighbour that @text describes to the method of @session. Exit if anything is wrong. */
static void add_neighbour(struct session *session, const struct bench_options *options,
			  const char *text)
{
	const struct neighbour_options given = parse_neighbour(text);
	struct method *method = &session->lab.method;
	struct allocators *allocators = &session->neighbours[method->nr_neighbours];
	struct workloads *workloads = &session->neighbours_workloads[method->nr_neighbours];
	const struct memory *memory = &session->lab.memory;
	struct neighbour *neighbour;
	uint64_t number = MAX_MEASURED;
	size_t i;

	for (i = 0; i < method->nr_neighbours; i++)
		number += method->neighbours[i].demand.clients;
	if (number + given.clients > MAX_CLIENTS)
		errx(EXIT_USAGE, "--neighbour: there can be %d clients in all", MAX_NEIGHBOURS);
	*allocators = select_allocators(&options->lab.common, given.policy, false, false);
	add_workloads(workloads, given.workload, given.sizes, &options->lab.trace);
	if (allocators->count > 1 || workloads->count > 1)
		errx(EXIT_USAGE, "--neighbour %s: name one policy and one workload", text);
	check_neighbour(text, allocators->at, workloads->at, method);
	if (workloads->at->trace)
		output_spare_input(session->report, workloads->at->name);

	/* The upper half of a seed is the client's number, so that no two make the same calls. */
	neighbour = APPEND(method->neighbours, method->nr_neighbours);
	neighbour->allocator = allocators->at;
	neighbour->demand = (struct demand) {
		workloads->at, given.clients,
		live_of(workloads->at, given.live, given.clients, memory), options->ops,
		number << 32 | options->seed
	};
	neighbour->plans = make_plans(&neighbour->demand, memory->bytes);
	free(given.text);
}

/* Order the comparisons of @workload: one for each number in @sweep, or else one by default. */
static void order_workload(struct session *session, const struct bench_options *options,
			   const struct workload *workload, const struct number_list *sweep)
{
	const struct method *method = &session->lab.method;
	const bool needs_load = method->lockstep || method->duration_ns ||
				options->neighbours.count;
	size_t i;

	if (workload->kind == WORKLOAD_IDLE)
		errx(EXIT_USAGE,
		     "the workload idle makes no calls to measure; it is for --neighbour");
	for (i = 0; i < (sweep->count ?: 1); i++) {
		const uint32_t clients = sweep->count ? sweep->at[i] :
					 needs_clients(workload) ? DEFAULT_CLIENTS : needs_load;
		struct order *order = APPEND(session->orders, session->nr_orders);

		order->memory = session->lab.memory;
		if (clients)
			order->memory = shared_memory(&options->lab.common, &order->memory);
		else if (workload->kind == WORKLOAD_ASSEMBLER && !order->memory.is_given)
			order->memory = memory_of_machine(memory_of_heap(LARGEST_Z88).machine);
		order->demand = (struct demand) {
			workload, clients,
			live_of(workload, options->live, clients, &order->memory),
			options->ops, options->seed
		};
		session->lab.is_under_load |= clients;
	}
}

static int cmd_bench(const void *given)
{
	const struct bench_options *options = given;
	const struct number_list *sweep = options->threads.count ? &options->threads :
								   &options->processes;
	struct session session = {};
	struct lab *lab = &session.lab;
	size_t i;

	if (options->threads.count && options->processes.count)
		errx(EXIT_USAGE, "choose --threads or --processes");
	if (options->lockstep && options->duration_ns)
		errx(EXIT_USAGE,
		     "choose --lockstep or --duration; in lockstep, --ops gives the length");
	begin(&session, &options->lab, true);
	lab->method.processes = options->processes.count;
	lab->method.lockstep = options->lockstep;
	lab->method.duration_ns = options->duration_ns;

	add_workloads(&lab->workloads, options->workload, options->sizes, &options->lab.trace);
	for (i = 0; i < lab->workloads.count; i++)
		order_workload(&session, options, &lab->workloads.at[i], sweep);
	if (lab->is_under_load && options->lab.z88_time)
		errx(EXIT_USAGE, "--z88-time cannot know the time in a shared arena, under load");
	if (lab->is_under_load)
		lab->memory = shared_memory(&options->lab.common, &lab->memory);
	for (i = 0; i < options->neighbours.count; i++)
		add_neighbour(&session, options, options->neighbours.at[i]);
	if (lab->method.processes && !options->lockstep && lab->method.backend != Z88_DEVICE)
		warnx("without the module, processes would share nothing, so these run as threads");

	measure_orders(&session);
	return finish(&session);
}

static int cmd_keys(const void *options)
{
	print_fields();
	return 0;
}

const struct command replay_command = {
	.name = "replay",
	.args = "FILE...",
	.min_args = 1,
	.max_args = SIZE_MAX,
	.summary = "find the allocator and heap that suit a trace",
	.details = "A FILE is from 'z88ctl record', mtrace, valgrind or the malloc lab, or is a\n"
		   "log with lines like: malloc(40) = 0x20001000\n"
		   "With several, the table shows each allocator against each trace.",
	.traits = USES_BACKEND | USES_COLOR,
	.flags = { lab_flags, replay_flags },
	.options = &(struct replay_options) {},
	.run = cmd_replay,
};

const struct command bench_command = {
	.name = "bench",
	.summary = "compare allocators on workloads, or under load",
	.details = "With one client, it times their calls and finds how much each can fill.\n"
		   "Under load, it shows throughput, latency, refusals and the memory held.",
	.traits = USES_BACKEND | USES_COLOR,
	.flags = { lab_flags, bench_flags },
	.options = &(struct bench_options) { .ops = 400000, .seed = 1 },
	.run = cmd_bench,
};

const struct command keys_command = {
	.name = "keys",
	.summary = "explain the keys of replay's and bench's JSON",
	.details = "CSV has the same keys.",
	.run = cmd_keys,
};
