// SPDX-License-Identifier: GPL-2.0
/* Finding a size of region that a user's allocator takes, and inspecting it at work. */
#include "direct.h"
#include "plugin.h"

/* In shared memory. */
struct visit {
	const struct allocator *allocator;
	struct setup setup;
	void (*play)(struct runner *runner, const void *context);
	const void *context;
	struct run_error error;
	bool refused;
};

static void open_and_play(void *context)
{
	struct visit *visit = context;
	struct runner runner;

	runner_open(&runner, visit->allocator, &visit->setup);
	visit->refused = runner.stats.open_failed;
	if (visit->play) {
		visit->play(&runner, visit->context);
		inspect_all(&runner);
	}
	runner_close(&runner, &visit->error);
}

static struct visit pay_visit(struct visit request)
{
	struct visit *visit = shared_alloc(sizeof(*visit));

	*visit = request;
	run_guarded(visit->allocator, open_and_play, visit, &visit->error);
	request = *visit;
	shared_free(visit, sizeof(*visit));
	return request;
}

/* Any fault but a crash counts as yes, for the run that follows to meet again. */
static bool takes(const struct allocator *subject, struct setup setup, uint32_t size,
		  struct run_error *crash)
{
	struct visit visit;

	setup.pool_size = size;
	setup.nr_ids = 0;
	visit = pay_visit((struct visit) { subject, setup });
	if (is_crash(&visit.error) && !crash->kind) {
		*crash = visit.error;
		crash->heap = size;
	}
	return !visit.refused && !is_crash(&visit.error);
}

/* Ever rounder sizes suit one that wants a multiple or a power of two; bisection, a limit. */
void fit_pool_size(const struct allocator *subject, struct setup *setup, struct run_error *crash)
{
	uint32_t size = setup->pool_size, refused = size;

	if (subject->kind != ALLOCATOR_LOADED || (subject->functions && !is_plugin(subject)))
		return;
	while (size && !takes(subject, *setup, size, crash)) {
		refused = size;
		size = size & (size - 1) ?: size / 2 / Z88_PAGE_SIZE * Z88_PAGE_SIZE;
	}
	while (size && refused - size >= 2 * Z88_PAGE_SIZE) {
		const uint32_t middle = (size + refused) / 2 / Z88_PAGE_SIZE * Z88_PAGE_SIZE;

		*(takes(subject, *setup, middle, crash) ? &size : &refused) = middle;
	}
	setup->pool_size = size ?: setup->pool_size;
}

void inspect(const struct allocator *subject, struct setup setup,
	     void (*play)(struct runner *runner, const void *context), const void *context,
	     struct run_error *fault)
{
	struct visit visit = { subject, setup, play, context };

	if (fault->kind || !is_plugin(subject))
		return;
	visit.setup.mode = RUN_INSPECTED;
	visit.setup.pool_size = setup.pool_size ?: largest_region(&setup.memory, 1);
	*fault = pay_visit(visit).error;
	visit.setup.watch_offset = fault->offset;
	if (fault->kind == ERROR_OVERWROTE || fault->kind == ERROR_STRAYED)
		*fault = pay_visit(visit).error;
}
