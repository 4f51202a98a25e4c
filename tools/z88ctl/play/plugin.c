// SPDX-License-Identifier: GPL-2.0
/* Finding a region size that a user's allocator accepts, and checking it for corruption. */
#include "direct.h"
#include "plugin.h"

/*
 * The inputs and results of a short run that tests a user's allocator before it is measured.
 * run_probe() copies this to shared memory, because the run may be in a child process.
 */
struct probe {
	const struct allocator *allocator;
	struct setup setup;
	/* Runs the ops. If this is NULL, the probe only opens the pool. */
	void (*play)(struct runner *runner, const void *context);
	const void *context;
	struct run_error error;
	bool refused;	/* the allocator did not accept the region */
};

static void open_and_play(void *context)
{
	struct probe *probe = context;
	struct runner runner;

	runner_open(&runner, probe->allocator, &probe->setup);
	probe->refused = runner.stats.open_failed;
	if (probe->play) {
		probe->play(&runner, probe->context);
		inspect_all(&runner);
	}
	runner_close(&runner, &probe->error);
}

static struct probe run_probe(struct probe request)
{
	struct probe *probe = shared_alloc(sizeof(*probe));

	*probe = request;
	run_guarded(is_plugin(probe->allocator), open_and_play, probe, &probe->error);
	request = *probe;
	shared_free(probe, sizeof(*probe));
	return request;
}

/*
 * Return false if @allocator refuses a region of @size bytes or crashes on it. The first crash is
 * recorded in @crash. Any other error returns true, so that the real run meets and reports it.
 */
static bool accepts_size(const struct allocator *allocator, struct setup setup, uint32_t size,
			 struct run_error *crash)
{
	struct probe probe;

	setup.pool_size = size;
	setup.nr_ids = 0;
	probe = run_probe((struct probe) { allocator, setup });
	if (is_crash(&probe.error) && !crash->kind) {
		*crash = probe.error;
		crash->heap = size;
	}
	return !probe.refused && !is_crash(&probe.error);
}

/*
 * Return the next region size to try after an allocator has refused @size. That is @size with its
 * lowest set bit cleared, or half of @size if it is a power of two. Return 0 if halving would
 * leave less than a page.
 */
static uint32_t next_rounder_size(uint32_t size)
{
	if (size & (size - 1))
		return size & (size - 1);
	return size / 2 / Z88_PAGE_SIZE * Z88_PAGE_SIZE;
}

/*
 * Search for the largest region that the allocator accepts, in two stages. First try ever smaller
 * and rounder sizes until one is accepted, which suits an allocator that needs a multiple of some
 * unit, or a power of two. Then bisect between that size and the last one that was refused, which
 * finds the limit of an allocator that has a maximum size.
 */
void fit_pool_size(const struct allocator *allocator, struct setup *setup, struct run_error *crash)
{
	uint32_t size = setup->pool_size, refused = size;

	if (allocator->kind != ALLOCATOR_LOADED || allocator->load_error ||
	    (allocator->functions && !is_plugin(allocator)))
		return;
	while (size && !accepts_size(allocator, *setup, size, crash)) {
		refused = size;
		size = next_rounder_size(size);
	}
	while (size && refused - size >= 2 * Z88_PAGE_SIZE) {
		const uint32_t middle = (size + refused) / 2 / Z88_PAGE_SIZE * Z88_PAGE_SIZE;

		if (accepts_size(allocator, *setup, middle, crash))
			size = middle;
		else
			refused = middle;
	}
	setup->pool_size = size ?: setup->pool_size;
}

void inspect(const struct allocator *allocator, struct setup setup,
	     void (*play)(struct runner *runner, const void *context), const void *context,
	     struct run_error *error)
{
	struct probe probe = { allocator, setup, play, context };

	if (error->kind || !is_plugin(allocator))
		return;
	probe.setup.mode = RUN_INSPECTED;
	probe.setup.pool_size = setup.pool_size ?: largest_region(&setup.memory, 1);
	*error = run_probe(probe).error;
	/* If a byte was overwritten, run again and watch that byte, to find the call at fault. */
	probe.setup.watch_offset = error->offset;
	if (error->kind == ERROR_OVERWROTE || error->kind == ERROR_STRAYED)
		*error = run_probe(probe).error;
}
