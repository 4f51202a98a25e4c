// SPDX-License-Identifier: GPL-2.0
/* The passes with which one client's allocator is measured, checked and timed. */
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "pass.h"
#include "play/plugin.h"
#include "series.h"

#define OPS_AT_ONCE		4096
#define SHORTEST_TIMING_NS	20000000

/* measure_pass() reads the statistics about this many times, or more often in a long trace. */
#define MIN_SAMPLES		64

/* The exit status of a forked replayer that got to its end, and that no plugin made exit. */
#define FORK_RETURNED		88

void pass_open(const struct pass *pass, struct runner *runner)
{
	struct setup setup = pass->setup;

	setup.nr_ids = MAX(setup.nr_ids, pass->plan.nr_ids);
	setup.counts_live = pass->maps;
	runner_open(runner, pass->allocator, &setup);
}

uint64_t play_until(const struct pass *pass, struct runner *runner, uint64_t end, bool stop)
{
	struct op buffer[OPS_AT_ONCE];
	uint64_t ns = 0;

	while (runner->done < end && !runner->error.kind &&
	       !(stop && runner->stats.failed_allocs)) {
		uint64_t count = end - runner->done;

		if (!pass->plan.ops)
			count = MIN(count, ARRAY_SIZE(buffer));
		if (pass->maps)
			count = page_maps_step(pass->maps, runner, &pass->plan, count);
		ns += runner_run(runner, plan_ops(&pass->plan, runner->done, count, buffer), count);
	}
	return ns;
}

/* If @pass had an error in one of its calls, add to the error which call that was. */
static void identify_call(struct pass *pass)
{
	const struct plan *plan = &pass->plan;
	struct run_error *error = &pass->error;
	struct op_source source;

	if (!error->call || error->call > plan->count || error->has_op)
		return;
	error->has_op = true;
	error->op = *plan_ops(plan, error->call - 1, 1, &error->op);
	error->size = op_bytes(error->op);
	if (!plan->process || error->call > plan->process->nr_ops)
		return;
	source = plan_source(plan, error->call - 1);
	error->size = source.size;
	error->line = source.line;
}

void run_pass(void (*job)(void *pass), struct pass *pass)
{
	struct pass *shared = shared_alloc(sizeof(*shared));

	*shared = *pass;
	run_guarded(is_plugin(pass->allocator), job, shared, &shared->error);
	*pass = *shared;
	shared_free(shared, sizeof(*shared));
	identify_call(pass);
}

void try_pass(void *context)
{
	struct pass *pass = context;
	struct runner runner;

	pass_open(pass, &runner);
	play_until(pass, &runner, pass->plan.count, true);
	pass->stats = runner.stats;
	runner_close(&runner, &pass->error);
}

/* Return the index in @workload->family at which the children of @parent begin. */
static size_t first_child(const struct workload *workload, const struct process *parent)
{
	size_t low = 0, high = workload->family_size;

	while (low < high) {
		const size_t middle = (low + high) / 2;

		if ((uintptr_t)workload->family[middle]->parent < (uintptr_t)parent)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Continue @process on @runner up to op @end. Return true, or false with the reason in @pass. */
static bool play_process(struct pass *pass, struct runner *runner, const struct process *process,
			 uint64_t end)
{
	pass->plan = plan_process(pass->plan.log, process);
	play_until(pass, runner, end, true);
	pass->stats = runner->stats;
	pass->error = runner->error;
	return has_served_all(pass);
}

/* Wait for the forked replayer @child. If a plugin made it crash or exit, end in the same way. */
static void await_fork(pid_t child)
{
	int status;

	if (child < 0 || waitpid(child, &status, 0) < 0)
		err(EXIT_FAILED, "cannot start a process");
	if (WIFSIGNALED(status))
		raise(WTERMSIG(status));
	if (WEXITSTATUS(status) != FORK_RETURNED)
		_exit(EXIT_FAILED);
}

/*
 * Play the rest of @process on @runner, and its descendants in the workload's family. Where it
 * forked, fork too: that copies the allocator exactly, whatever it is, and so no op is run twice.
 * Stop at the first failure. @pass must be in shared memory.
 */
static void play_family(struct pass *pass, struct runner *runner, const struct process *process)
{
	const struct workload *workload = pass->workload;
	size_t i = first_child(workload, process);

	while (i < workload->family_size && workload->family[i]->parent == process) {
		const struct process *child = workload->family[i++];
		pid_t pid;

		if (!play_process(pass, runner, process, child->inherited_ops))
			return;
		pid = fork();
		if (!pid) {
			prctl(PR_SET_PDEATHSIG, SIGKILL);
			play_family(pass, runner, child);
			_exit(FORK_RETURNED);
		}
		await_fork(pid);
		if (!has_served_all(pass))
			return;
	}
	play_process(pass, runner, process, process->nr_ops);
}

void try_family_pass(void *context)
{
	struct pass *pass = context;
	const struct workload *workload = pass->workload;
	/*
	 * A fork shares a pool that is in the kernel, so there each process is run from its start.
	 */
	const bool forks = pass->allocator->backend != Z88_DEVICE;
	struct runner runner;
	size_t i;

	for (i = 0; i < workload->family_size; i++)
		pass->setup.nr_ids = MAX(pass->setup.nr_ids, workload->family[i]->nr_ids);
	for (i = 0; i < workload->family_size && has_served_all(pass); i++) {
		const struct process *process = workload->family[i];

		if (forks && process->parent)
			break;
		pass_open(pass, &runner);
		if (forks)
			play_family(pass, &runner, process);
		else
			play_process(pass, &runner, process, process->nr_ops);
		runner_close(&runner, &pass->error);
	}
}

/*
 * Return how many runs of consecutive pages the second pool of the "assembler" workload holds. The
 * more there are, the more the pool under test has fragmented it. Return 0 if @runner has no
 * second pool.
 */
static uint32_t count_neighbour_runs(const struct runner *runner)
{
	struct z88_pool_info neighbour = { runner->neighbour };

	if (runner->neighbour)
		must(z88_call(runner->z, Z88_IOC_POOL, &neighbour), "pool");
	return neighbour.runs;
}

/*
 * Run the ops that follow the timed ones in the plan of @pass, one at a time, until a request
 * fails. They allocate more and more, so that failure is intended, and is not left in the
 * statistics.
 */
static void play_until_full(const struct pass *pass, struct runner *runner)
{
	const uint64_t failed = runner->stats.failed_allocs;

	while (!runner->stats.failed_allocs && !runner->error.kind &&
	       runner->done < pass->plan.count)
		play_until(pass, runner, runner->done + 1, false);
	runner->stats.failed_allocs = failed;
}

/* Run a synthetic plan until the memory is full. Return z88mem's metadata at that point. */
static uint64_t measure_fill(struct pass *pass, struct runner *runner)
{
	const struct plan *plan = &pass->plan;

	play_until(pass, runner, plan->nr_setup, false);
	pass->ns = play_until(pass, runner, plan->nr_setup + plan->nr_timed, false);
	pass->neighbour_runs = count_neighbour_runs(runner);
	play_until_full(pass, runner);
	/* plan_attack() has already found the fill of the adversary, which is its peak. */
	if (pass->workload->kind != WORKLOAD_ADVERSARY)
		pass->filled = live_bytes_after(plan, runner->stats.first_failure);
	pass->at_peak = runner_stats(runner);
	return pass->at_peak.metadata;
}

/* Run a trace, and read the statistics now and then. Return the most metadata that z88mem had. */
static uint64_t measure_trace(struct pass *pass, struct runner *runner)
{
	const struct plan *plan = &pass->plan;
	const uint64_t step = MIN(howmany(plan->count, MIN_SAMPLES), OPS_AT_ONCE);
	uint64_t metadata = 0;

	do {
		const uint64_t end = runner->done < plan->peak_op ? plan->peak_op : plan->count;
		struct z88_stats stats;

		pass->ns += play_until(pass, runner, MIN(end, runner->done + step), false);
		stats = runner_stats(runner);
		metadata = MAX(metadata, stats.metadata);
		if (runner->done == plan->peak_op)
			pass->at_peak = stats;
	} while (runner->done < plan->count && !runner->error.kind);
	return metadata;
}

void measure_pass(void *context)
{
	struct pass *pass = context;
	struct runner runner;
	uint64_t metadata;

	pass->setup.mode = RUN_TRACKED;
	pass_open(pass, &runner);
	pass->setup.mode = RUN_IN_POOL;
	metadata = pass->plan.process ? measure_trace(pass, &runner) : measure_fill(pass, &runner);
	if (pass->maps)
		page_maps_snapshot(pass->maps, &runner);
	pass->peak_held = runner_stats(&runner).peak_held;
	pass->stats = runner.stats;
	if (!runner.error.kind)
		pass->external_metadata = runner_external_metadata(&runner, metadata);
	runner_close(&runner, &pass->error);
}

static void play_for_inspection(struct runner *runner, const void *context)
{
	const struct pass *pass = context;

	play_until(pass, runner, pass->plan.nr_setup + pass->plan.nr_timed, false);
	play_until_full(pass, runner);
}

void inspect_pass(struct pass *pass)
{
	struct pass plain = pass_like(pass);

	plain.setup.nr_ids = pass->plan.nr_ids;
	inspect(pass->allocator, plain.setup, play_for_inspection, &plain, &pass->error);
	identify_call(pass);
}

uint64_t count_cycles(const struct pass *pass)
{
	struct pass counted = pass_like(pass);
	const struct plan *plan = &pass->plan;
	struct runner runner;
	uint64_t before, after;

	counted.setup.counts_cycles = true;
	pass_open(&counted, &runner);
	play_until(&counted, &runner, plan->nr_setup, false);
	before = plan->nr_setup ? runner_tstates(&runner) : 0;
	play_until(&counted, &runner, plan->nr_setup + plan->nr_timed, false);
	after = runner_tstates(&runner);
	runner_close(&runner, &counted.error);
	return after - before;
}

double time_runs(double (*run)(void *context), void *context)
{
	const uint64_t end = now_ns() + SHORTEST_TIMING_NS;
	const double first = run(context);
	struct series runs = {};

	while (first >= 0 && now_ns() < end && runs.count < MAX_REPEATS) {
		const double ns = run(context);

		if (ns < 0)
			break;
		series_add(&runs, ns);
	}
	return runs.count ? quantile(&runs, 0.5) : first;
}

struct warm_run {
	const struct pass *pass;
	struct runner runner;
	uint64_t failed;	/* the number of allocations that failed in the first run */
};

/*
 * Free the blocks that any previous run left in @context, a struct warm_run. Then play its plan,
 * and return the ns that the timed ops took.
 *
 * Return -1 if more allocations failed than in the first run. That happens if the allocator does
 * not reuse all freed memory. A failed call is quick, so such a run would make the allocator look
 * faster than it is.
 */
static double play_again(void *context)
{
	struct warm_run *run = context;
	const struct plan *plan = &run->pass->plan;
	struct runner *runner = &run->runner;
	const bool first = !runner->done;
	uint64_t ns;

	if (!first)
		runner_rewind(runner);
	play_until(run->pass, runner, plan->nr_setup, false);
	ns = play_until(run->pass, runner, plan->nr_setup + plan->nr_timed, false);
	if (first)
		run->failed = runner->stats.failed_allocs;
	return runner->stats.failed_allocs > run->failed ? -1 : (double)ns;
}

/*
 * A synthetic workload warms the pool by allocating its working set. A trace has no such phase, so
 * it is run again and again on the same pool.
 */
void time_pass(void *context)
{
	struct pass *pass = context;
	struct warm_run run = { pass };

	pass_open(pass, &run.runner);
	pass->ns = (uint64_t)(pass->plan.process ? time_runs(play_again, &run) : play_again(&run));
	runner_close(&run.runner, &pass->error);
}
