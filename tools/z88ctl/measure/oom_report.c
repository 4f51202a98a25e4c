// SPDX-License-Identifier: GPL-2.0
/*
 * Explaining why a request in a trace failed for lack of memory.
 *
 * Only an allocator knows which of its memory it can still use, so this file asks it. The trace
 * is replayed up to the failure twice. The first run adds up the allocator's holes. The second
 * frees the blocks that seem to be in the way, and retries the request to confirm that they were.
 */
#include "oom_report.h"

#define BLOCKERS_NAMED	5
/* After each refusal, probe_holes() makes its request smaller by 1/PROBE_STEPS. */
#define PROBE_STEPS	128

/* A live block of the trace, and the offset in the arena at which the allocator put it. */
struct placed_block {
	uint64_t op;		/* the index of the op that allocated or last resized it */
	uint32_t id, size, addr;
};

/* A runner that has been stopped just before the request that fails, and its live blocks. */
struct heap_state {
	struct pass *pass;
	struct runner runner;
	struct op request;	/* the op that fails */
	struct placed_block *blocks;	/* the @count live blocks, sorted by address */
	size_t count;
	uint32_t start, end;	/* the range of addresses in which blocks may lie */
};

/* A range of adjacent live blocks that might be freed to make room for the failed request. */
struct window {
	size_t first, end;	/* indexes into heap_state.blocks; @end is exclusive */
	size_t nr_freed;	/* the blocks in the range, less any that is being resized */
	uint32_t room;		/* the size of the hole that freeing them would make */
};

static int by_addr(const void *a, const void *b)
{
	const struct placed_block *first = a, *second = b;

	return (first->addr > second->addr) - (first->addr < second->addr);
}

/*
 * Recreate the heap as it was just before the first failed request of @pass. Open a runner in
 * @state, replay the trace up to that request, and list the live blocks by address. Also record in
 * @pass->oom how many bytes are live, and how many more the request needs.
 */
static void reach_failure(struct heap_state *state, struct pass *pass)
{
	struct oom_report *oom = &pass->oom;
	struct runner *runner = &state->runner;
	struct live_op *live;
	size_t id;

	*state = (struct heap_state) { pass };
	state->blocks = xcalloc(pass->plan.nr_ids, sizeof(*state->blocks));
	state->request = *plan_ops(&pass->plan, pass->stats.first_failure, 1, &state->request);
	pass_open(pass, runner);
	state->end = memory_start(&pass->setup.memory) + oom->heap;
	/* Whatever lies below the first block is taken to be the allocator's own state. */
	play_until(pass, runner, MIN(1, pass->stats.first_failure), false);
	state->start = holds_block(runner, 0) ? block_addr(runner, 0) : state->end;
	play_until(pass, runner, pass->stats.first_failure, false);

	live = op_log_live_after(pass->plan.log, pass->plan.process, pass->stats.first_failure);
	oom->more = op_bytes(state->request);
	if (pass->allocator->can_resize)
		oom->more -= MIN(oom->more, live[state->request.id].size);
	for (id = 0, oom->live = 0; id < pass->plan.nr_ids; id++) {
		if (!live[id].size || !holds_block(runner, id))
			continue;
		oom->live += live[id].size;
		state->start = MIN(state->start, block_addr(runner, id));
		state->blocks[state->count++] = (struct placed_block) {
			live[id].number, id, live[id].size, block_addr(runner, id)
		};
	}
	free(live);
	qsort(state->blocks, state->count, sizeof(*state->blocks), by_addr);
}

/*
 * Close the runner of @state and free its list of blocks. Discard any error that the runner has. To
 * find out why a request ran out of memory, this file makes extra calls that are not in the trace,
 * and the allocator is not blamed for an error in those.
 */
static void close_heap_state(struct heap_state *state)
{
	runner_close(&state->runner, &(struct run_error) {});
	free(state->blocks);
}

/*
 * Add up a loaded allocator's holes in @oom->holes. Such an allocator keeps no statistics, so find
 * them by using them up: allocate as large a block as it will give, again and again, and sum the
 * sizes.
 */
static void probe_holes(struct runner *runner, struct oom_report *oom)
{
	uint32_t size = oom->heap - oom->live;
	struct z88_ptr ptr;

	while (size) {
		if (z88_mal(runner->z, runner->pool, size, 0, &ptr) > 0)
			oom->holes += size;
		else
			size -= size / PROBE_STEPS ?: 1;
		/* Show the watchdog in run_guarded() that this is no hang. */
		++*runner->current_call;
	}
}

/*
 * Add up the free bytes that the allocator had left when a request first failed. @context is a
 * struct pass, whose trace is replayed up to that request. The result goes in its oom.holes.
 */
static void count_holes(void *context)
{
	struct pass *pass = context;
	struct z88_stats stats;
	struct heap_state state;

	reach_failure(&state, pass);
	stats = runner_stats(&state.runner);
	if (pass->allocator->kind == ALLOCATOR_LOADED)
		probe_holes(&state.runner, &pass->oom);
	else
		pass->oom.holes = stats.spare + (pass->setup.pool_size ? 0 : stats.free);
	close_heap_state(&state);
}

/*
 * Return the size of the largest hole that freeing some neighbouring blocks would leave.
 * @state->blocks lists the live blocks by address, and those to be freed have the indexes from
 * @first up to, but not including, @end. If @first equals @end, no block is freed, and the result
 * is the existing gap just below block @first.
 *
 * Some allocators' blocks cannot cross a bank or a slot, so for them a hole ends at such a
 * boundary.
 */
static uint32_t room_without(const struct heap_state *state, size_t first, size_t end)
{
	const uint32_t boundary = state->pass->allocator->boundary ?: 2 * Z88_ARENA_SIZE;
	const struct placed_block *before = first ? &state->blocks[first - 1] : NULL;
	uint32_t from = before ? before->addr + before->size : state->start, longest = 0;
	const uint32_t to = end < state->count ? state->blocks[end].addr : state->end;

	for (; from < to; from = roundup(from + 1, boundary))
		longest = MAX(longest, MIN(to, roundup(from + 1, boundary)) - from);
	return longest;
}

/*
 * Estimate the size of the header that the allocator puts before each block. Return the smallest
 * gap between two neighbouring live blocks, but no more than 16 bytes.
 */
static uint32_t guess_header_size(const struct heap_state *state)
{
	uint32_t least = 16;
	size_t i;

	for (i = 1; i < state->count; i++)
		least = MIN(least, room_without(state, i, i));
	return least;
}

static bool is_being_resized(const struct heap_state *state, size_t index)
{
	return state->blocks[index].id == state->request.id;
}

/*
 * If the failed request is a realloc, return the index in @state->blocks of the block that it
 * resizes. Otherwise return @state->count.
 */
static size_t find_resized_block(const struct heap_state *state)
{
	size_t i = 0;

	while (i < state->count && !is_being_resized(state, i))
		i++;
	return i;
}

/*
 * Return true if @a is a better range of blocks to free than @b, to make room for the failed
 * request. Fewer blocks are better, and a larger hole breaks a tie.
 */
static bool is_better_window(const struct window *a, const struct window *b)
{
	if (a->nr_freed != b->nr_freed)
		return a->nr_freed < b->nr_freed;
	return a->room > b->room;
}

/*
 * Find the fewest adjacent live blocks that, if freed, would leave a hole large enough for the
 * failed request. Put that range of blocks (a "window") in @best and return true, or return false
 * if there is none.
 *
 * If the request is a realloc, the block being resized cannot be freed, so normally a window must
 * not contain it. The exception is an allocator that can grow a block in place. The window may then
 * start with that block, since it can grow into the space that the others leave.
 */
static bool choose_window(const struct heap_state *state, struct window *best)
{
	/* Allow for a header on each side of the new block. */
	const uint32_t wanted = op_bytes(state->request) + 2 * guess_header_size(state);
	const size_t resized = find_resized_block(state);
	size_t first, end = 0;
	bool found = false;

	/* A window that starts later cannot end earlier, so @end never has to move back. */
	for (first = 0; first < state->count; first++) {
		size_t first_freed = first, max_end = state->count;
		uint32_t needed = wanted;
		struct window window;

		if (first == resized && state->pass->allocator->can_resize) {
			/* The block stays and grows upwards, so the hole below it is no help. */
			first_freed++;
			needed += room_without(state, first, first);
		} else if (first <= resized) {
			max_end = resized;
		}

		end = MAX(end, first_freed + 1);
		while (end <= max_end && room_without(state, first, end) < needed)
			end++;
		if (end > max_end)
			continue;

		window = (struct window) {
			.first = first,
			.end = end,
			.nr_freed = end - first_freed,
			.room = room_without(state, first, end),
		};
		if (!found || is_better_window(&window, best))
			*best = window;
		found = true;
	}
	return found;
}

/*
 * Free @state->blocks[@index], and list it in the pass's oom_report as a block that was in the way
 * of the failed request. Do nothing if it is the block that the request resizes.
 */
static void free_blocker(struct heap_state *state, size_t index)
{
	struct oom_report *oom = &state->pass->oom;

	if (is_being_resized(state, index))
		return;
	if (oom->nr_blockers < MAX_BLOCKERS)
		oom->blockers[oom->nr_blockers] =
			plan_source(&state->pass->plan, state->blocks[index].op);
	oom->nr_blockers++;
	runner_run(&state->runner, &(struct op) { state->blocks[index].id }, 1);
}

/* Make the failed request again, and return true if it succeeds. */
static bool retry_request(struct heap_state *state)
{
	state->runner.stats.failed_allocs = 0;
	runner_run(&state->runner, &state->request, 1);
	return !state->runner.stats.failed_allocs;
}

/*
 * Free live blocks until the failed request succeeds. Start with @window, the range of adjacent
 * blocks that is expected to be enough. While the request still fails, free the blocks above that
 * range one by one, and then those below it. Return false if it fails even when all are freed.
 */
static bool free_until_served(struct heap_state *state, struct window window)
{
	size_t i;

	for (i = window.first; i < window.end; i++)
		free_blocker(state, i);
	while (!retry_request(state)) {
		if (window.end < state->count)
			free_blocker(state, window.end++);
		else if (window.first)
			free_blocker(state, --window.first);
		else
			return false;
	}
	return true;
}

/*
 * Find the live blocks that were in the way of the first failed request of @context, a struct
 * pass. Replay the trace up to that request, and free neighbouring blocks until it succeeds. List
 * those blocks in the pass's oom.blockers, or leave the list empty if the request never succeeds.
 */
static void find_blockers(void *context)
{
	struct pass *pass = context;
	struct window window = {};
	struct heap_state state;
	bool served = false;

	reach_failure(&state, pass);
	if (op_bytes(state.request) <= state.runner.largest && choose_window(&state, &window))
		served = free_until_served(&state, window);
	if (!served)
		pass->oom.nr_blockers = 0;
	close_heap_state(&state);
}

void explain_failure(struct pass *pass, bool blockers)
{
	struct pass probe = pass_like(pass);

	if (pass->stats.open_failed)
		return;
	probe.stats = pass->stats;
	probe.oom.heap = pass->setup.pool_size ?: pass->setup.memory.bytes;
	probe.oom.request = plan_source(&pass->plan, pass->stats.first_failure);
	run_pass(count_holes, &probe);
	if (blockers && is_fragmented(&probe.oom))
		run_pass(find_blockers, &probe);
	if (!probe.error.kind)
		pass->oom = probe.oom;
}

char *describe_oom(const struct op_log *log, const struct oom_report *oom)
{
	const uint32_t named = MIN(oom->nr_blockers, BLOCKERS_NAMED);
	char *text = xasprintf("in %s, the request for %s at line %llu fails",
			       in_bytes(oom->heap).text,
			       counted(oom->request.size, "byte").text,
			       (unsigned long long)oom->request.line);
	uint32_t i;

	append_text(&text, ", with %s live, %s of overhead and %s in holes",
		    counted(oom->live, "byte").text,
		    with_commas(oom->heap - oom->live - oom->holes).text,
		    with_commas(oom->holes).text);
	if (!named && is_fragmented(oom))
		append_text(&text, ", none of which the allocator would use for it");
	if (!named)
		return text;
	append_text(&text, ". In its way %s %s, from line%s", named > 1 ? "are" : "is",
		    counted(oom->nr_blockers, "live block").text, named > 1 ? "s" : "");
	for (i = 0; i < named; i++) {
		char *caller = op_log_caller(log, &oom->blockers[i]);

		append_text(&text, "%s %llu",
			    !i ? "" : i + 1 < oom->nr_blockers ? "," : " and",
			    (unsigned long long)oom->blockers[i].line);
		if (caller)
			append_text(&text, " (%s)", caller);
		free(caller);
	}
	if (named < oom->nr_blockers)
		append_text(&text, " and others");
	return text;
}
