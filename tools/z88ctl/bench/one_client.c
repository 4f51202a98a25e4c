// SPDX-License-Identifier: GPL-2.0
/* A trial of one client in a private arena. */
#include "trial.h"

#define OPS_AT_ONCE	4096
#define NEIGHBOUR_ROOM	(10 * Z88_BANK_SIZE)
#define SLOT_SIZE	(Z88_ARENA_SIZE / Z88_SLOTS)

static const struct z88_machine
	full_machine = { { SLOT_SIZE, SLOT_SIZE, SLOT_SIZE, SLOT_SIZE } },
	assembler_machine = { { SLOT_SIZE / 2, SLOT_SIZE, SLOT_SIZE, SLOT_SIZE } };

struct run {
	struct trial *trial;
	struct plan plan;
	struct setup setup;
};

static bool is_adversary(const struct trial *trial)
{
	return trial->workload->kind == WORKLOAD_ADVERSARY;
}

static struct run run_begin(struct trial *trial)
{
	const bool assembler = trial->workload->kind == WORKLOAD_ASSEMBLER;
	struct run run = { trial, trial->plans[0], setup_of(trial, &trial->plans[0]) };
	struct attack result;

	run.setup.machine = assembler ? &assembler_machine : &full_machine;
	/* A pool of fixed size must leave the neighbour some room. */
	run.setup.leave = assembler ? NEIGHBOUR_ROOM : 0;
	trial->ram = Z88_ARENA_SIZE - (SLOT_SIZE - run.setup.machine->ram[0]);
	if (is_adversary(trial)) {
		trial->budget = trial->budget ?: least_budget(trial, run.setup);
		result = attack(trial, run.setup, trial->budget);
		trial->fill = (double)result.peak_live / Z88_ARENA_SIZE;
		trial->metadata = result.metadata;
		run.plan = result.plan;
		run.setup.nr_slots = run.plan.nr_slots;
	}
	trial->nr_ops = run.plan.count;
	trial->nr_slots = run.plan.nr_slots;
	return run;
}

static void run_end(const struct run *run)
{
	if (is_adversary(run->trial))
		free(run->plan.ops);
}

/* Returns ns a call. */
static double open_and_run(const struct run *run, struct runner *runner)
{
	const struct plan *plan = &run->plan;
	const size_t step = run->trial->may_stop ? OPS_AT_ONCE : plan->nr_timed;
	size_t done = 0, count;
	uint64_t ns = 0;

	runner_open(runner, run->trial->subject, &run->setup);
	runner_run(runner, plan->ops, plan->nr_setup);
	for (; done < plan->nr_timed && ns < SLOW_RUN_NS; done += count) {
		count = MIN(step, plan->nr_timed - done);
		ns += runner_run(runner, plan->ops + plan->nr_setup + done, count);
	}
	run->trial->stopped |= done < plan->nr_timed;
	return (double)ns / (double)(done ?: 1);
}

static void measure_memory(const struct run *run, struct runner *runner)
{
	struct z88_pool_info neighbour = { runner->neighbour };
	const struct plan *plan = &run->plan;
	struct trial *trial = run->trial;

	if (runner->neighbour)
		must(z88_call(runner->z, Z88_IOC_POOL, &neighbour), "pool");
	trial->neighbour_runs = neighbour.runs;
	while (!runner->tally.failed && runner->done < plan->count)
		runner_run_singly(runner, plan->ops + runner->done, 1);
	trial->fill = (double)live_bytes_after(plan, runner->tally.first_failure) / trial->ram;
	trial->metadata = runner_stats(runner).metadata;
}

/* A trace has no fill, and its bookkeeping is taken at its peak. */
static void measure_trace(const struct run *run)
{
	struct runner runner;

	runner_open(&runner, run->trial->subject, &run->setup);
	runner_run(&runner, run->plan.ops, run->trial->workload->trace->log.peak_op);
	run->trial->metadata = runner_stats(&runner).metadata;
	runner_close(&runner, &run->trial->fault);
}

void trial_measure(void *context)
{
	struct trial *trial = context;
	const struct run run = run_begin(trial);
	struct runner runner;
	const double ns = open_and_run(&run, &runner);
	const uint64_t in_all = (uint64_t)(ns * (double)run.plan.nr_timed);

	/* A slow subject has had its first timing. */
	if (in_all > SHORTEST_TIMING_NS) {
		series_add(&trial->timings.checked, ns);
		trial->timings.spent_ns = in_all;
	}
	trial->failed = runner.tally.failed;
	if (runner.z && !trial->stopped && run.plan.count > run.plan.nr_setup + run.plan.nr_timed)
		measure_memory(&run, &runner);
	runner_close(&runner, &trial->fault);
	if (trial->workload->trace && !trial->fault.kind)
		measure_trace(&run);
	run_end(&run);
}

static double run_once(void *context)
{
	const struct run *run = context;
	struct runner runner;
	const double ns = open_and_run(run, &runner);

	runner_close(&runner, &run->trial->fault);
	return ns;
}

void trial_time(void *context)
{
	struct trial *trial = context;
	struct timings *timings = &trial->timings;
	const uint64_t start = now_ns();
	struct run run = run_begin(trial);

	if (wants_another(timings, trial->options))
		series_add(&timings->checked, time_runs(run_once, &run));
	run.setup.unchecked = true;
	if (trial->subject->allocator)
		series_add(&timings->unchecked, time_runs(run_once, &run));
	run_end(&run);
	timings->spent_ns += now_ns() - start;
}

/* A run of its own, so that the snapshots disturb no timing. */
void trial_record(void *context)
{
	struct trial *trial = context;
	const struct run run = run_begin(trial);
	struct runner runner;

	runner_open(&runner, trial->subject, &run.setup);
	timeline_run(trial->timeline, &runner, run.plan.ops, run.plan.nr_setup + run.plan.nr_timed);
	while (!runner.tally.failed && runner.done < run.plan.count)
		timeline_run(trial->timeline, &runner, run.plan.ops + runner.done, 1);
	timeline_snapshot(trial->timeline, &runner);
	runner_close(&runner, &trial->fault);
	run_end(&run);
}
