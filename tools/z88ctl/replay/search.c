// SPDX-License-Identifier: GPL-2.0
/*
 * Bisection finds a heap that runs the trace where a page less does not. But placement can
 * depend on a heap's size, so that a still smaller one runs it again. Smaller ones are
 * therefore tried too, one by one, as far as a fixed number of calls allows.
 */
#include "passes.h"
#include "play/plugin.h"
#include "search.h"
#include "oom_report.h"

#define SCAN_CALLS	2000000
/* Opening a pool costs about as much as so many calls. */
#define OPENING_CALLS	2000
/* So few would seldom find anything. */
#define FEWEST_SCANS	32
#define STEP_GROWTH	4

struct search {
	struct outcome *outcome;
	struct allocator allocator;
};

/* A crash here is reported, but the size only counts as one that will not do. */
static struct pass run_in(struct search *search, uint32_t heap, void (*job)(void *pass))
{
	struct outcome *outcome = search->outcome;
	struct pass pass = { &search->allocator, outcome->asked.log, outcome->asked.setup };

	pass.setup.memory = memory_of_heap(heap);
	pass.setup.pool_size = size_parameter(pass.allocator) < 0 ? 0 : heap;
	pass.setup.batch = 0;
	pass.error = outcome->asked.error;
	if (pass.error.kind)
		return pass;
	fit_pool_size(pass.allocator, &pass.setup, &outcome->crash);
	run_pass(job, &pass);
	pass.error.heap = heap;
	if (pass.error.kind && !is_crash(&pass.error))
		outcome->asked.error = pass.error;
	else if (pass.error.kind && !outcome->crash.kind)
		outcome->crash = pass.error;
	return pass;
}

static bool runs_in(struct search *search, uint32_t heap)
{
	const struct pass pass = run_in(search, heap, try_pass);

	return !pass.error.kind && !pass.stats.failed_allocs;
}

/* The largest multiple of @unit that cannot hold what is live. */
static uint32_t too_small(const struct search *search, uint32_t unit)
{
	const uint64_t peak = search->outcome->asked.log->peak_live_bytes;

	return MIN(roundup(peak ?: 1, unit) - unit, Z88_ARENA_SIZE);
}

/* A multiple of @unit that runs where one less does not, or 0. It is sought around @guess. */
static uint32_t bisect(struct search *search, uint32_t unit, uint32_t guess)
{
	uint32_t fails = too_small(search, unit), runs = Z88_ARENA_SIZE + unit, step = unit;
	uint32_t heap = MIN(MAX(roundup(guess, unit), fails + unit), Z88_ARENA_SIZE);

	for (; runs - fails > unit; step = MIN(step * STEP_GROWTH, Z88_ARENA_SIZE)) {
		const bool ran = runs_in(search, heap);
		uint32_t middle;

		*(ran ? &runs : &fails) = heap;
		middle = (fails + runs) / 2 / unit * unit;
		heap = ran ? MAX(middle, runs - MIN(runs, step)) : MIN(middle, fails + step);
	}
	return runs > Z88_ARENA_SIZE ? 0 : runs;
}

/* The least is never one that has not been tried with a page less. */
static void scan_below(struct search *search)
{
	struct outcome *outcome = search->outcome;
	const uint32_t first_failure = outcome->heap - Z88_PAGE_SIZE;
	const uint32_t scans = SCAN_CALLS / (outcome->asked.log->nr_ops + OPENING_CALLS);
	uint32_t heap = first_failure, tried = 0;

	if (scans < FEWEST_SCANS || outcome->crash.kind)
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

void find_least_heap(struct outcome *outcome, bool in_banks_too)
{
	struct search search = { outcome, *outcome->asked.allocator };
	struct pass pass;

	/* The same code gives the same addresses in-process, where an arena costs less. */
	if (search.allocator.kind != ALLOCATOR_LOADED)
		search.allocator.backend = Z88_EMBEDDED;
	outcome->heap = bisect(&search, Z88_PAGE_SIZE, outcome->asked.peak_held);
	if (!outcome->heap)
		return;
	scan_below(&search);

	pass = run_in(&search, outcome->heap, measure_pass);
	outcome->need = outcome->heap + pass.outside;
	outcome->asked.stats.address_bits |= pass.stats.address_bits;
	inspect_pass(&pass);
	pass.error.heap = outcome->heap;
	if (pass.error.kind && !outcome->asked.error.kind)
		outcome->asked.error = pass.error;

	if (outcome->heap > Z88_PAGE_SIZE) {
		pass = run_in(&search, outcome->heap - Z88_PAGE_SIZE, try_pass);
		if (!pass.error.kind && pass.stats.failed_allocs)
			explain_failure(&pass, true);
		outcome->why = pass.shortage;
	}
	outcome->machine_bytes = in_banks_too ? bisect(&search, Z88_BANK_SIZE, outcome->heap) : 0;
	if (outcome->machine_bytes)
		outcome->machine_metadata =
			run_in(&search, outcome->machine_bytes, measure_pass).metadata;
}
