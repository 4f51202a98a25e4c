// SPDX-License-Identifier: GPL-2.0
/* Setting runs up, and taking their measurements in the right order. */
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <unistd.h>

#include "../../allocators/textbook.h"
#include "adversary.h"
#include "base/progress.h"
#include "describe.h"
#include "heap_search.h"
#include "load.h"
#include "play/plugin.h"
#include "schedule.h"
#include "yardstick.h"

/* Without --repeat, a run alone that has been timed for this long is not timed again. */
#define TIME_ALLOWED_NS	500000000

/*
 * If the pass that measures an allocator's memory takes this long, the allocator is too slow to run
 * again, so that pass serves as its only timing unless --repeat asks for more.
 */
#define SLOW_PASS_NS	3000000000

/* The bytes that a pool of fixed size leaves free for the second pool of "assembler". */
#define ASSEMBLER_ROOM	(10 * Z88_BANK_SIZE)

/* malloc() serves requests of up to this size from its heap, and not by mmap(). */
#define KEPT_BLOCK	(16 << 20)

static const char *skip_reason_of(const struct run *run)
{
	const struct workload *workload = run->demand.workload;
	const struct allocator *allocator = run->allocator;

	if (run->demand.clients && needs_solitude(workload))
		return "not applicable: assembler and adversary have one client";
	if (workload->kind == WORKLOAD_ADVERSARY && is_system(run))
		return "not applicable: has no arena to run out of";
	return allocator_skip_reason(allocator, workload->sizes.high, run->method->batch) ?:
	       run->demand.clients ? load_skip_reason(run) : NULL;
}

/* Return how the one client of @run is to open its pool in @memory. */
static struct setup setup_alone(const struct run *run, struct memory memory)
{
	const struct workload *workload = run->demand.workload;
	const uint32_t leave = is_of_kind(run, WORKLOAD_ASSEMBLER) ?
			       MIN(ASSEMBLER_ROOM, memory.bytes / 2) : 0;

	/* Only an allocator that manages a region of its own can use a part of a page. */
	if (run->allocator->kind != ALLOCATOR_LOADED)
		memory = in_whole_pages(memory);
	return (struct setup) {
		memory, pool_size_for(run->allocator, &memory, 1, leave),
		.batch = run->method->batch,
		.flat = workload->trace || workload->sizes.high > Z88_BANK_SIZE,
	};
}

/* Fill in all that can be known of @run before it is measured, and allocate its shared buffers. */
static void prepare(struct run *run, const struct memory *memory)
{
	struct pass *pass = &run->pass;

	*pass = (struct pass) { run->allocator, run->demand.workload, *run->plans };
	pass->setup = run->demand.clients ? setup_under_load(run, memory) :
					    setup_alone(run, *memory);
	if (run->allocator->load_error)
		pass->error.kind = ERROR_NOT_LOADED;
	run->skip_reason = skip_reason_of(run);
	run->neediest = pass->plan.process;
	if (!has_run(run) || is_system(run) || run->demand.clients)
		return;
	if (is_of_kind(run, WORKLOAD_ADVERSARY))
		pass->plan.ops = attack_new(run->demand.workload);
	if (run->method->draws_maps)
		pass->maps = shared_alloc(sizeof(*pass->maps));
}

/*
 * Before @run is put under load, find a size of region that its allocator accepts. If the allocator
 * will be called directly, first run one client through z88mem's checks, in a private arena.
 */
static void check_before_load(struct run *run)
{
	struct pass alone;

	fit_pool_size(run->allocator, &run->pass.setup, &run->crash);
	if (!run->allocator->functions)
		return;
	alone = pass_like(&run->pass);
	alone.setup.memory.is_shared = false;
	alone.setup.pool_size = alone.setup.pool_size ?: largest_region(&alone.setup.memory, 1);
	run_pass(measure_pass, &alone);
	inspect_pass(&alone);
	run->pass.error = alone.error;
	run->pass.stats.address_bits = alone.stats.address_bits;
}

/*
 * Take the untimed measurements of run @number in @runs: its use of memory, the check for
 * corruption, and any search for the smallest heap. This is called in a worker process.
 */
static void measure(void *runs, size_t number)
{
	struct run *run = (struct run *)runs + number;
	struct pass *pass = &run->pass;

	run->has_room = true;
	if (!has_run(run) || is_system(run))
		return;
	if (run->demand.clients) {
		check_before_load(run);
		return;
	}
	fit_pool_size(run->allocator, &pass->setup, &run->crash);
	if (is_of_kind(run, WORKLOAD_ADVERSARY))
		plan_attack(pass);
	run_pass(measure_pass, pass);
	inspect_pass(pass);
	if (pass->error.kind)
		return;

	/* The adversary always ends with one failed request, which is the point of it. */
	run->has_room = pass->stats.failed_allocs <= is_of_kind(run, WORKLOAD_ADVERSARY);
	if (run->method->z88_time && is_oz(run->allocator))
		result_set(&run->result, "tstates", (double)count_cycles(pass));
	if (pass->ns > SLOW_PASS_NS && run->method->repeat <= 1) {
		series_add(&run->in_pool, (double)pass->ns / (double)pass->plan.nr_timed);
		run->spent_ns = pass->ns;
	}
	if (run->method->sizes_heap)
		size_heap(run);
}

/* Time @context, a struct pass, on a new pool. Return ns per call, or -1 if it had an error. */
static double time_new_pool(void *context)
{
	struct pass *pass = context;

	run_pass(time_pass, pass);
	return pass->error.kind ? -1 : (double)pass->ns / (double)(pass->plan.nr_timed ?: 1);
}

/* Time @run once more, by direct calls if @directly is set and otherwise through a pool. */
static void add_timing(struct run *run, bool directly)
{
	struct pass pass = pass_like(&run->pass);

	if (!has_run(run))
		return;
	if (run->demand.clients) {
		time_under_load(run, directly);
		return;
	}
	pass.setup.mode = directly ? RUN_DIRECT : RUN_IN_POOL;
	series_add(directly ? &run->direct : &run->in_pool,
		   pass.plan.process ? time_new_pool(&pass) : time_runs(time_new_pool, &pass));
	run->pass.error = pass.error;
}

static enum yardstick_kind yardstick_for(const struct run *run)
{
	/* Starting threads in a process that has none would change how glibc is timed. */
	if (run->demand.clients < 2 || uses_processes(run))
		return ONE_THREAD;
	return is_called_directly(run) || is_system(run) ? TWO_THREADS : TWO_CONTENDING;
}

/* Return the most rounds of timing that any run like @run takes. */
static size_t count_rounds(const struct run *run)
{
	if (run->method->duration_ns || run->method->lockstep || is_too_short(run))
		return 1;
	return run->method->repeat ?: ENOUGH_REPEATS;
}

/*
 * Return true if @run, which is alone, can do without more timings: it has had its share of time,
 * or it is a trace that did not fit, which is not ranked and is often slow.
 */
static bool is_timed_enough(const struct run *run)
{
	const size_t count = compared_times(run)->count;

	if (run->method->repeat)
		return count >= run->method->repeat;
	return count && (run->spent_ns >= TIME_ALLOWED_NS ||
			 (run->method->sizes_heap && run->pass.stats.failed_allocs));
}

/*
 * Give @run its timing of round number @round. An allocator that can be called both directly and
 * through a pool is ranked by only one of those times. It gets the other once, or with --repeat in
 * every round.
 */
static void time_round(struct run *run, size_t round)
{
	const bool directly = is_called_directly(run);
	const bool has_two_times = run->demand.clients ? directly : !!run->allocator->functions;
	uint64_t start;
	double pace;

	if (!run->demand.clients && is_timed_enough(run))
		return;
	if (has_two_times && (!round || run->method->repeat))
		add_timing(run, !directly);
	pace = time_yardstick(yardstick_for(run));
	start = now_ns();
	add_timing(run, directly);
	run->spent_ns += now_ns() - start;
	series_add(&run->yardstick, (pace + time_yardstick(yardstick_for(run))) / 2);
}

/*
 * Take the untimed measurements of the @count @runs, several at once. Then time them in rounds, one
 * timing each per round, so that a period in which the machine is slow affects them all alike. They
 * are part number @done of the @total that the progress bar shows.
 */
static void measure_all(struct run *runs, size_t count, size_t done, size_t total)
{
	const size_t steps = count_rounds(runs) * count;
	/* On the bar the untimed part is one more step, except under load, where it is instant. */
	const size_t untimed = runs->demand.clients ? 0 : 1, length = untimed + steps;
	size_t n;

	progress_step("measuring", done * length, total * length);
	run_in_parallel(measure, runs, count);
	for (n = 0; n < steps; n++) {
		struct run *run = &runs[n % count];
		char *label = xasprintf("%.20s on %.20s", run->allocator->label,
					run->demand.workload->label);

		progress_step(label, done * length + untimed + n, total * length);
		time_round(run, n / count);
		free(label);
	}
}

/* Free the buffers that prepare() allocated for @run, and forget its plans. */
static void release(struct run *run)
{
	struct pass *pass = &run->pass;

	if (is_of_kind(run, WORKLOAD_ADVERSARY) && pass->plan.ops)
		attack_free(pass->plan.ops, run->demand.workload);
	pass->plan.ops = NULL;
	run->plans = NULL;
}

void measure_runs(struct run *runs, const struct allocators *allocators,
		  const struct demand *demand, const struct memory *memory,
		  const struct method *method, size_t done, size_t total)
{
	const struct trace *trace = demand->workload->trace;
	struct plan *plans = make_plans(demand, memory->bytes);
	struct run *run, *end = runs + allocators->count;

	textbook_alignment = 2 * (trace && trace->pointer_bytes ? trace->pointer_bytes :
								  sizeof(void *));
	for (run = runs; run < end; run++) {
		run->method = method;
		run->allocator = &allocators->at[run - runs];
		run->demand = *demand;
		run->plans = plans;
		prepare(run, memory);
	}
	measure_all(runs, allocators->count, done, total);
	for (run = runs; run < end; run++) {
		finish_load(run);
		describe_run(run);
		release(run);
	}
	plans_free(plans, demand);
}

static void *sleep_for_ever(void *unused)
{
	while (pause())
		;
	return NULL;
}

void prepare_for_timing(bool threaded)
{
	pthread_t thread;

	/*
	 * Stop malloc() from returning memory to the kernel. A system allocator keeps its pages
	 * from one run to the next. The embedded backend gets its bookkeeping from malloc(), and
	 * would otherwise be alone in paying for page faults on every run.
	 */
	mallopt(M_MMAP_THRESHOLD, KEPT_BLOCK);
	mallopt(M_TRIM_THRESHOLD, INT_MAX);

	if (!threaded)
		return;
	if (pthread_create(&thread, NULL, sleep_for_ever, NULL))
		errx(EXIT_FAILED, "cannot start a thread");
	pthread_detach(thread);
}

void run_free(struct run *run)
{
	if (run->pass.maps)
		shared_free(run->pass.maps, sizeof(*run->pass.maps));
	row_free(&run->result.row);
	free(run->neighbours);
	free(run->alone);
	free(run->remark);
}
