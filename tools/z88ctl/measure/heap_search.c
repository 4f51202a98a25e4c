// SPDX-License-Identifier: GPL-2.0
/*
 * Finding the smallest heap in which a trace runs on an allocator.
 *
 * Where blocks go can depend on the heap's size, so a trace that runs in one heap may fail in a
 * larger one. Bisection therefore only finds a start. Smaller heaps are then tried page by page,
 * for the true minimum. Larger ones are tried for a size that is safe to round up: one above which
 * no heap fails for another quarter of its size.
 *
 * Most tries are made on one process, the one that is so far known to need most. The others are
 * tried in the sizes that might be the answer, and any that fails takes its place.
 */
#include "heap_search.h"
#include "oom_report.h"
#include "play/plugin.h"

/* A scan of heap sizes that need not be complete makes about this many allocator calls at most. */
#define SCAN_CALLS	2000000
/* Opening a pool takes about as long as this many calls, so it counts as that many. */
#define OPENING_CALLS	2000
/*
 * If SCAN_CALLS allows fewer heap sizes than this, skip the scan below: it would seldom find any.
 */
#define MIN_SCANS_BELOW	32
#define MIN_SCANS_ABOVE	8
/* Above a heap of up to this size, every step is tried. */
#define SMALL_HEAP	(128 * 1024)
/* A family of up to this many processes is tried in every size above the smallest heap. */
#define SMALL_FAMILY	32

#define STEP		Z88_PAGE_SIZE
#define STEP_GROWTH	4

struct search {
	struct run *run;
	struct allocator allocator;
	struct plan plan;	/* of the process that is known to need most */
};

/*
 * Keep the error of @pass in @run. A crash only rules one size out; any other error ends the run.
 */
static void keep_error(struct run *run, const struct pass *pass)
{
	if (pass->error.kind && !is_crash(&pass->error))
		run->pass.error = pass->error;
	else if (pass->error.kind && !run->crash.kind)
		run->crash = pass->error;
}

/*
 * Return a pass with the allocator and the plan of @search, and the setup of its run. It has the
 * run's error too, so that nothing more is tried after one.
 */
static struct pass new_pass(const struct search *search)
{
	struct pass pass = pass_like(&search->run->pass);

	pass.allocator = &search->allocator;
	pass.plan = search->plan;
	pass.setup.batch = 0;
	pass.error = search->run->pass.error;
	return pass;
}

/* Do the pass @job in a heap of @heap bytes, and return the results. */
static struct pass run_in(struct search *search, uint32_t heap, void (*job)(void *pass))
{
	struct pass pass = new_pass(search);

	if (pass.error.kind)
		return pass;
	pass.setup.memory = memory_of_heap(heap);
	pass.setup.pool_size = size_parameter(pass.allocator) < 0 ? 0 : heap;
	/* A textbook allocator needs no checking, and is several times as quick without it. */
	if (pass.allocator->functions && !is_plugin(pass.allocator))
		pass.setup.mode = RUN_DIRECT;
	fit_pool_size(pass.allocator, &pass.setup, &search->run->crash);
	run_pass(job, &pass);
	pass.setup.mode = RUN_IN_POOL;
	pass.error.heap = heap;
	keep_error(search->run, &pass);
	return pass;
}

static bool runs_in(struct search *search, uint32_t heap)
{
	const struct pass pass = run_in(search, heap, try_pass);

	return has_served_all(&pass);
}

/*
 * Return true if the trace's other processes run in @heap too. If one does not, the search goes on
 * with that one.
 */
static bool family_runs_in(struct search *search, uint32_t heap)
{
	struct pass pass;

	if (!search->run->demand.workload->family)
		return true;
	pass = run_in(search, heap, try_family_pass);
	if (!has_served_all(&pass))
		search->plan = pass.plan;
	return has_served_all(&pass);
}

/* Return the largest multiple of STEP that is below the peak of live bytes, and so must fail. */
static uint32_t too_small(const struct search *search)
{
	const uint64_t peak = search->plan.process->peak_live_bytes;

	return MIN(roundup(peak ?: 1, STEP) - STEP, Z88_ARENA_SIZE);
}

/*
 * Return a heap above @fails and at most @limit, such that the trace runs in it and fails in one
 * STEP less. Return 0 if none was found.
 *
 * The search starts at @guess and moves away from it in growing steps, so that a good guess needs
 * few runs. Once it has sizes on both sides, it bisects.
 */
static uint32_t bisect(struct search *search, uint32_t fails, uint32_t guess, uint32_t limit)
{
	uint32_t heap = MIN(MAX(roundup(guess, STEP), fails + STEP), limit);
	uint32_t runs = limit + STEP, step = STEP;

	for (; runs > fails + STEP; step = MIN(step * STEP_GROWTH, Z88_ARENA_SIZE)) {
		const bool ran = runs_in(search, heap);
		uint32_t middle;

		if (ran)
			runs = heap;
		else
			fails = heap;
		middle = (fails + runs) / 2 / STEP * STEP;
		heap = ran ? MAX(middle, runs - MIN(runs, step)) : MIN(middle, fails + step);
	}
	return runs > limit ? 0 : runs;
}

/* Return a heap above @fails in which every process runs, and one fails in a STEP less; or 0. */
static uint32_t next_heap(struct search *search, uint32_t fails)
{
	do
		fails = bisect(search, fails, fails, Z88_ARENA_SIZE);
	while (fails && !family_runs_in(search, fails));
	return fails;
}

static uint32_t affordable_scans(const struct search *search)
{
	return SCAN_CALLS / (search->plan.count + OPENING_CALLS);
}

/*
 * Go down from @smallest, in which the trace runs, a STEP at a time. Return the last size in which
 * it runs too. To limit the time, stop after about SCAN_CALLS calls, but never straight after a
 * success: the trace must be known to fail in one STEP less than the result.
 */
static uint32_t scan_below(struct search *search, uint32_t smallest)
{
	const uint32_t scans = affordable_scans(search);
	uint32_t heap = smallest - STEP, tried = 0;

	if (scans < MIN_SCANS_BELOW || search->run->crash.kind)
		return smallest;
	while (heap > too_small(search) + STEP && (tried++ < scans || heap == smallest)) {
		heap -= STEP;
		if (runs_in(search, heap))
			smallest = heap;
	}
	return smallest;
}

/*
 * Return the smallest heap in which every process of the trace runs, or 0 if 4 MiB is too little.
 */
static uint32_t find_smallest(struct search *search)
{
	const struct pass *pass = &search->run->pass;
	const uint32_t given = pass->setup.memory.bytes / STEP * STEP;
	uint32_t heap = bisect(search, too_small(search), pass->peak_held, Z88_ARENA_SIZE);

	/* If the trace ran in the size that --heap gave, do not report a larger minimum. */
	if (pass->setup.memory.is_heap && has_served_all(pass) && heap > given)
		heap = bisect(search, too_small(search), given, given) ?: heap;
	if (!heap)
		return 0;
	heap = scan_below(search, heap);
	return family_runs_in(search, heap) ? heap : next_heap(search, heap);
}

/*
 * Return the smallest heap from @safe up, in which the trace runs, that is safe to round up. Return
 * 0 if there is none within 4 MiB.
 */
static uint32_t find_safe(struct search *search, uint32_t safe)
{
	const bool tries_family = search->run->demand.workload->family_size <= SMALL_FAMILY;
	uint32_t heap = safe;

	while (safe && !search->run->crash.kind) {
		const uint32_t top = MIN(roundup(safe + safe / 4, STEP), Z88_ARENA_SIZE);
		const uint32_t scans = MAX(affordable_scans(search) / 2, MIN_SCANS_ABOVE);
		/* An odd number of steps, so that the sizes do not all line up with the banks. */
		const uint32_t stride = safe <= SMALL_HEAP ? 1 : safe / 4 / STEP / scans | 1;

		if (heap >= top)
			break;
		heap = MIN(heap + stride * STEP, top);
		if (runs_in(search, heap) &&
		    (!(tries_family || heap == top) || family_runs_in(search, heap)))
			continue;
		safe = next_heap(search, heap);
		heap = safe;
	}
	return safe;
}

/*
 * Run the trace once more in @heap, and return the metadata that the allocator keeps outside it.
 * Also check a plugin for corruption there, since it places blocks differently when memory is
 * tight.
 */
static uint64_t measure_in(struct search *search, uint32_t heap)
{
	struct pass pass = run_in(search, heap, measure_pass);

	search->run->pass.stats.address_bits |= pass.stats.address_bits;
	inspect_pass(&pass);
	pass.error.heap = heap;
	if (pass.error.kind && !search->run->pass.error.kind)
		search->run->pass.error = pass.error;
	return pass.external_metadata;
}

/* Find out why the trace fails in one STEP less than @smallest, and store that in the run. */
static void explain_smallest(struct search *search, uint32_t smallest)
{
	struct pass pass = run_in(search, smallest - STEP, try_pass);

	if (!pass.error.kind && pass.stats.failed_allocs)
		explain_failure(&pass, true);
	search->run->why = pass.oom;
}

/* Search for the heaps that the trace needs, and return its "need_bytes", or NAN if it has none. */
static double find_need(struct search *search)
{
	const uint32_t smallest = find_smallest(search);
	struct run *run = search->run;
	double need = NAN;
	uint32_t safe;

	if (smallest > STEP)
		explain_smallest(search, smallest);
	if (smallest && is_plugin(run->allocator))
		measure_in(search, smallest);
	safe = find_safe(search, smallest);
	if (safe) {
		run->outside = measure_in(search, safe);
		need = (double)(safe + run->outside);
	}
	run->neediest = search->plan.process;
	if (!run->method->finds_heap)
		return need;

	result_set(&run->result, "heap_bytes", smallest ? (double)smallest : NAN);
	result_set(&run->result, "need_bytes", need);
	result_set(&run->result, "utilisation", (double)run->pass.plan.process->peak_demand / need);
	if (safe > smallest)
		result_set(&run->result, "fails_again_bytes", safe - STEP);
	return need;
}

/* Set @search->run->misfit to a pass of the first process that does not fit in the run's memory. */
static void find_misfit(struct search *search)
{
	struct run *run = search->run;
	struct pass pass = new_pass(search);

	if (run->pass.stats.failed_allocs) {
		pass.stats = run->pass.stats;
	} else if (run->demand.workload->family) {
		run_pass(try_family_pass, &pass);
		/* That pass stopped early, so it has not counted every failure. */
		if (pass.stats.failed_allocs)
			run_pass(measure_pass, &pass);
		run->pass.error = pass.error;
	}
	if (pass.error.kind || !pass.stats.failed_allocs)
		return;
	explain_failure(&pass, false);
	run->misfit = pass;
	run->misfit.allocator = run->allocator;
	run->neediest = pass.plan.process;
	run->has_room = false;
}

void size_heap(struct run *run)
{
	struct search search = { run, *run->allocator, run->pass.plan };
	const uint32_t limit = run->method->heap;
	bool must_shrink;
	double need;

	if (!search.plan.count)
		return;
	/* A built-in policy gives the same addresses in-process, where arenas are cheaper. */
	if (search.allocator.kind != ALLOCATOR_LOADED)
		search.allocator.backend = Z88_EMBEDDED;
	find_misfit(&search);

	/*
	 * The size in --heap must also hold the allocator's external metadata. The run gave all of
	 * it to the heap, so the trace fits only if a smaller heap is enough.
	 */
	must_shrink = limit && run->has_room &&
		      run->pass.setup.memory.bytes + run->pass.external_metadata > limit;
	if (!must_shrink && !run->method->finds_heap)
		return;
	need = find_need(&search);
	if (must_shrink)
		run->has_room = need <= limit;
}
