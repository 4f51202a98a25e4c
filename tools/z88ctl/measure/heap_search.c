// SPDX-License-Identifier: GPL-2.0
/*
 * Finding the smallest heap in which a trace runs on an allocator.
 *
 * Bisection finds a heap in which the trace runs, although it fails in one page less. That need
 * not be the minimum: where blocks go can depend on the heap's size, so the trace may run again in
 * a still smaller heap. Smaller heaps are therefore tried too, page by page. Each try replays the
 * trace, so that scan gives up after about SCAN_CALLS allocator calls in all.
 */
#include "oom_report.h"
#include "pass.h"
#include "play/plugin.h"
#include "replay/replay.h"
#include "heap_search.h"

/* scan_below() makes about this many allocator calls at most, over all the sizes it tries. */
#define SCAN_CALLS	2000000
/* Opening a pool takes about as long as this many calls, so it counts as that many. */
#define OPENING_CALLS	2000
/* If SCAN_CALLS allows fewer heap sizes than this, skip the scan: it would seldom find any. */
#define MIN_SCANS	32
#define STEP_GROWTH	4

struct search {
	struct outcome *outcome;
	struct allocator allocator;
};

/*
 * Run the trace in a heap of @heap bytes, and return the results. @job does the run, and is
 * try_pass() or measure_pass().
 *
 * If the allocator crashes, only this size is ruled out and the search goes on; the first such
 * crash is recorded in outcome.crash. Any other error ends the search. It is stored in
 * outcome.main_pass.error, and later calls return it without running anything.
 */
static struct pass run_in(struct search *search, uint32_t heap, void (*job)(void *pass))
{
	struct outcome *outcome = search->outcome;
	struct pass pass = {
		&search->allocator, outcome->main_pass.log, outcome->main_pass.process,
		outcome->main_pass.setup
	};

	pass.setup.memory = memory_of_heap(heap);
	pass.setup.pool_size = size_parameter(pass.allocator) < 0 ? 0 : heap;
	pass.setup.batch = 0;
	pass.error = outcome->main_pass.error;
	if (pass.error.kind)
		return pass;
	fit_pool_size(pass.allocator, &pass.setup, &outcome->crash);
	run_pass(job, &pass);
	pass.error.heap = heap;
	if (pass.error.kind && !is_crash(&pass.error))
		outcome->main_pass.error = pass.error;
	else if (pass.error.kind && !outcome->crash.kind)
		outcome->crash = pass.error;
	return pass;
}

static bool runs_in(struct search *search, uint32_t heap)
{
	const struct pass pass = run_in(search, heap, try_pass);

	return !pass.error.kind && !pass.stats.failed_allocs;
}

/*
 * Return a lower bound for the search: a heap size in which the trace is certain to fail. That is
 * the largest multiple of @unit below the trace's peak of live bytes, but at most Z88_ARENA_SIZE.
 */
static uint32_t too_small(const struct search *search, uint32_t unit)
{
	const uint64_t peak = search->outcome->main_pass.process->peak_live_bytes;

	return MIN(roundup(peak ?: 1, unit) - unit, Z88_ARENA_SIZE);
}

/*
 * Search for the heap size at which the trace starts to fit. Return a multiple of @unit, at most
 * @limit, such that the trace runs in that size and fails in one @unit less. Return 0 if no such
 * size was found.
 *
 * The search starts at @guess and moves away from it in growing steps, so that a good guess needs
 * few runs. Once it has sizes on both sides, it bisects.
 */
static uint32_t bisect(struct search *search, uint32_t unit, uint32_t guess, uint32_t limit)
{
	uint32_t fails = too_small(search, unit), runs = limit + unit, step = unit;
	uint32_t heap = MIN(MAX(roundup(guess, unit), fails + unit), limit);

	for (; runs - fails > unit; step = MIN(step * STEP_GROWTH, Z88_ARENA_SIZE)) {
		const bool ran = runs_in(search, heap);
		uint32_t middle;

		if (ran)
			runs = heap;
		else
			fails = heap;
		middle = (fails + runs) / 2 / unit * unit;
		heap = ran ? MAX(middle, runs - MIN(runs, step)) : MIN(middle, fails + step);
	}
	return runs > limit ? 0 : runs;
}

/*
 * Look for a smaller heap than the one that bisection found, since a trace that fails in one size
 * may still run in a smaller one. Go down from outcome.heap a page at a time, and lower
 * outcome.heap to each size in which the trace runs.
 *
 * To limit the time, stop after about SCAN_CALLS allocator calls in all. Never stop straight after
 * a success, though: the trace must be known to fail in one page less than the result.
 */
static void scan_below(struct search *search)
{
	struct outcome *outcome = search->outcome;
	const uint32_t first_failure = outcome->heap - Z88_PAGE_SIZE;
	const uint32_t scans = SCAN_CALLS / (outcome->main_pass.process->nr_ops + OPENING_CALLS);
	uint32_t heap = first_failure, tried = 0;

	if (scans < MIN_SCANS || outcome->crash.kind)
		return;
	while (heap > too_small(search, Z88_PAGE_SIZE) + Z88_PAGE_SIZE &&
	       (tried++ < scans || heap == outcome->heap)) {
		heap -= Z88_PAGE_SIZE;
		if (runs_in(search, heap)) {
			outcome->heap = heap;
			outcome->fails_again = first_failure;
		}
	}
}

/*
 * Run the trace once more in the smallest heap that the search found. Set outcome.need to that
 * heap's size plus the metadata that the allocator keeps outside it. Also check a plugin for
 * memory corruption in this heap, since it places blocks differently when memory is tight.
 */
static void measure_min_heap(struct search *search)
{
	struct outcome *outcome = search->outcome;
	struct pass pass = run_in(search, outcome->heap, measure_pass);

	outcome->need = outcome->heap + pass.external_metadata;
	outcome->main_pass.stats.address_bits |= pass.stats.address_bits;
	inspect_pass(&pass);
	pass.error.heap = outcome->heap;
	if (pass.error.kind && !outcome->main_pass.error.kind)
		outcome->main_pass.error = pass.error;
}

/*
 * Find out why the trace needs as large a heap as it does. Run it in one page less than the
 * minimum, and store the state of the heap at the first failed request in outcome.why. The blocks
 * that were in the request's way are looked for only if @options will show them.
 */
static void explain_min_heap(struct search *search, const struct lab_options *options)
{
	struct outcome *outcome = search->outcome;
	struct pass pass = run_in(search, outcome->heap - Z88_PAGE_SIZE, try_pass);

	if (!pass.error.kind && pass.stats.failed_allocs)
		explain_failure(&pass, prints_data(&options->common) || options->verbose || options->report);
	outcome->why = pass.oom;
}

/*
 * Find the smallest Z88 that runs the trace. A Z88's RAM comes in whole banks, so this repeats the
 * search for the smallest heap in steps of 16K. Store the size, and z88mem's metadata at that
 * size, in the outcome.
 */
static void find_min_machine(struct search *search)
{
	struct outcome *outcome = search->outcome;

	outcome->machine_bytes = bisect(search, Z88_BANK_SIZE, outcome->heap, Z88_ARENA_SIZE);
	if (outcome->machine_bytes)
		outcome->machine_metadata =
			run_in(search, outcome->machine_bytes, measure_pass).metadata;
}

void find_min_heap(struct outcome *outcome, const struct lab_options *options)
{
	const struct pass *main_pass = &outcome->main_pass;
	const struct memory *given = &main_pass->setup.memory;
	struct search search = { outcome, *main_pass->allocator };

	/*
	 * A built-in policy gives the same addresses in-process, where arenas are cheaper to
	 * make.
	 */
	if (search.allocator.kind != ALLOCATOR_LOADED)
		search.allocator.backend = Z88_EMBEDDED;
	outcome->heap = bisect(&search, Z88_PAGE_SIZE, main_pass->peak_held, Z88_ARENA_SIZE);
	/* If the trace ran in the size that --heap gave, do not report a larger minimum. */
	if (given->is_heap && !main_pass->stats.failed_allocs && outcome->heap > given->bytes)
		outcome->heap = bisect(&search, Z88_PAGE_SIZE, given->bytes, given->bytes) ?:
				outcome->heap;
	if (!outcome->heap)
		return;
	scan_below(&search);
	measure_min_heap(&search);
	if (outcome->heap > Z88_PAGE_SIZE)
		explain_min_heap(&search, options);
	if (prints_data(&options->common) && wants_min_heap(options))
		find_min_machine(&search);
}
